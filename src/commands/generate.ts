import { codeFolder } from "../generate/output.ts";
import { type Written, writeOutput } from "../hosts/output.ts";
import { WriteAhead } from "../hosts/output-ahead.ts";
import { describeCounts, type Finding, findingJson } from "../report/finding.ts";
import { inert } from "../report/terminal-text.ts";
import { sortByCodePoint } from "../values/transform.ts";
import type { CommandResult, Host } from "./command.ts";
import type { GenerateOptions } from "./options/generate.ts";
import { type OutputPlan, type PlanOptions, pathInProject, planOutput } from "./output-plan.ts";
import { openWorkspace, soleEnvironment, type Workspace } from "./workspace.ts";

const FILES_WORTH_A_THREAD = 500;

/** Paths are relative to the project. */
export interface GenerateResult extends CommandResult, Written {
  readonly env: string;
  readonly findings: readonly Finding[];
  readonly pipelines: readonly string[];
}

export async function runGenerate(options: GenerateOptions, host: Host): Promise<GenerateResult> {
  const workspace = openWorkspace(options, host);
  return generateEnvironment(workspace, soleEnvironment(workspace), options);
}

/** Writes the output of one environment, unless a finding stops that. */
export async function generateEnvironment(
  workspace: Workspace,
  env: string,
  options: PlanOptions & Pick<GenerateOptions, "show-details">,
): Promise<GenerateResult> {
  const { project, findings, findingsText, destinations, results } = await planAndWrite(workspace, env, options);
  const paths = (change: "created" | "updated" | "removed"): string[] =>
    sortByCodePoint(
      (destinations ?? []).flatMap(
        (to, index) => results[index]?.[change].map(pathInProject(workspace.root, to)) ?? [],
      ),
    );
  const written = {
    created: paths("created"),
    updated: paths("updated"),
    removed: paths("removed"),
    unchanged: results.reduce((sum, { unchanged }) => sum + unchanged, 0),
  };
  const ok = destinations !== undefined;
  const pipelines = ok ? [...project.pipelines.keys()] : [];
  return {
    ok,
    env,
    findings,
    pipelines,
    ...written,
    json: () => ({ ok, env, pipelines, ...written, diagnostics: findings.map(findingJson) }),
    text: () => {
      if (!ok) return `${findingsText}Nothing was generated for ${env}: ${describeCounts(findings)}.`;
      return findingsText + (options["show-details"] ? fileLines(written) : "") + summary(env, pipelines, written);
    },
  };
}

async function planAndWrite(
  workspace: Workspace,
  env: string,
  options: PlanOptions,
): Promise<OutputPlan & { results: Written[] }> {
  const isLarge = workspace.files.tree.list("pipelines").length >= FILES_WORTH_A_THREAD;
  const ahead = isLarge && !options.output ? WriteAhead.start(workspace.root, codeFolder(env)) : undefined;
  try {
    const plan = await planOutput(workspace, env, options, (files) => ahead?.add(files));
    return { ...plan, results: plan.destinations ? await writeOutput(plan.destinations, await ahead?.finish()) : [] };
  } finally {
    await ahead?.close();
  }
}

function fileLines({ created, updated, removed }: Written): string {
  const lines = (mark: string, paths: readonly string[]): string =>
    paths.map((path) => `${mark} ${inert(path)}\n`).join("");
  return lines("+", created) + lines("~", updated) + lines("-", removed);
}

function summary(env: string, pipelines: readonly string[], { created, updated, removed, unchanged }: Written): string {
  const counts = Object.entries({
    created: created.length,
    updated: updated.length,
    removed: removed.length,
    unchanged,
  })
    .filter(([, count]) => count > 0)
    .map(([change, count], index) => `${count}${index > 0 ? "" : count === 1 ? " file" : " files"} ${change}`);
  const what = pipelines.length === 1 ? "1 pipeline" : `${pipelines.length} pipelines`;
  return `Generated ${what} for ${env}: ${counts.join(", ") || "no files"}.`;
}
