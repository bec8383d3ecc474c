import { existsSync, realpathSync } from "node:fs";
import { relative, resolve } from "node:path";
import { UsageError } from "../diagnostics/failure.ts";
import { type Diagnostic, Report } from "../diagnostics/report.ts";
import { generateProject, type Selection } from "../generate/generate-project.ts";
import { separateCode } from "../generate/relocate.ts";
import type { Destination } from "../hosts/output-survey.ts";
import type { Project } from "../model/project.ts";
import type { Finding } from "../report/finding.ts";
import type { GenerateOptions } from "./options/generate.ts";
import { visibleFindings } from "./validate/verdict.ts";
import { compile, type Workspace } from "./workspace.ts";

export type PlanOptions = Pick<GenerateOptions, "include-tests" | "output" | "sandbox" | "strict">;

/** What `generate` would write for one environment, and where. */
export interface OutputPlan {
  readonly project: Project;
  readonly findings: readonly Finding[];
  /** The findings as text, with their code frames. */
  readonly findingsText: string;
  /** Absent when a finding stops generation. */
  readonly destinations?: readonly Destination[];
}

export async function planOutput(
  workspace: Workspace,
  env: string,
  options: PlanOptions,
  onFiles?: Selection["onFiles"],
): Promise<OutputPlan> {
  const { strict = false, sandbox = false } = options;
  const pipelines = workspace.options.pipeline?.length ? workspace.options.pipeline : undefined;
  if (sandbox && pipelines) throw new UsageError("--sandbox takes its pipelines from the profile, so leave out -p.");
  const includeTests = options["include-tests"] ?? false;
  const { project, diagnostics } = compile(workspace, env, {
    includeTests,
    sandbox,
    rules: strict ? "all" : "blocking",
  });

  const report = new Report();
  report.environment = env;
  report.include(diagnostics);
  const generated = report.refusals === 0 ? await generateProject(project, report, { pipelines, onFiles }) : undefined;
  const plan = { project, ...(await locate(workspace, env, report.diagnostics)) };
  const failsStrict = strict && plan.findings.some(({ severity }) => severity !== "notice");
  if (!generated || report.refusals > 0 || failsStrict) return plan;
  if (project.broken.length > 0) throw new Error("A flowgroup could not be resolved, and no finding says why.");

  const { root, host } = workspace;
  if (!options.output) return { ...plan, destinations: [{ base: root, generated }] };
  const output = resolve(host.cwd, options.output);
  const { code, rest } = separateCode(generated, env, pipelines);
  const base = existsSync(output) ? realpathSync(output) : output;
  return {
    ...plan,
    destinations: [
      { base, generated: code },
      { base: root, generated: rest },
    ],
  };
}

/** Turns a path in a destination into one relative to the project. */
export function pathInProject(root: string, { base }: Destination): (path: string) => string {
  const prefix = relative(root, base).replaceAll("\\", "/");
  return (path) => (prefix === "" ? path : `${prefix}/${path}`);
}

/** Finding lines needs a second YAML parser, which a clean project never loads. */
async function locate(
  workspace: Workspace,
  env: string,
  diagnostics: readonly Diagnostic[],
): Promise<Pick<OutputPlan, "findings" | "findingsText">> {
  const none = { findings: [], findingsText: "" };
  if (diagnostics.length === 0) return none;
  const { findings } = await visibleFindings(workspace, diagnostics);
  if (findings.length === 0) return none;
  const { formatFindings } = await import("../report/terminal.ts");
  const text = formatFindings(findings, workspace.files.tree, { color: workspace.host.color, environments: [env] });
  return { findings, findingsText: `${text}\n\n` };
}
