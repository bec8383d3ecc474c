import type { Masker } from "../base/masker.ts";
import { byCodePoint } from "../base/transform.ts";
import type { Compilation, Compiler } from "../compiler/compiler.ts";
import { acceptsEnvironment } from "../compiler/files/discovery.ts";
import { runRules } from "../compiler/rule.ts";
import { reachOf } from "../compiler/sharing/reach.ts";
import { isSettingsEdit } from "../compiler/sharing/settings-edit.ts";
import type { Side } from "../compiler/sharing/sides.ts";
import { generateProject } from "../generate/generate-project.ts";
import type { Content } from "../generate/output.ts";
import { patchOf } from "../generate/patch.ts";
import type { Project } from "../language/model/project.ts";
import type { Change } from "../review/change.ts";
import { environmentsOf, hasProject, resolveForReview } from "./comparison.ts";
import type { CodeDiff, FileDiff } from "./report.ts";

type Files = ReadonlyMap<string, Content>;

/**
 * How the generated code differs from the base's. Environments mostly differ in names alone, so once one shows a
 * difference, another is generated only if it has a change or a token of its own. Those with errors are left out.
 */
export async function diffGenerated(
  base: Compiler,
  head: Compiler,
  changes: readonly Change[],
  masker: Masker,
): Promise<CodeDiff[]> {
  const diffs: CodeDiff[] = [];
  let notShown = changes;
  for (const environment of environmentsOf(head).toSorted((a, b) => +(b === "dev") - +(a === "dev"))) {
    const isNew = !hasProject(base) || !acceptsEnvironment(base.files, environment);
    const hasOwnChange = notShown.some((change) => change.environments.includes(environment));
    const tokensOf = (side: Compiler) => JSON.stringify([...resolveForReview(side, environment).tokens]);
    if (diffs.some(({ total }) => total > 0) && !hasOwnChange && (isNew || tokensOf(base) === tokensOf(head))) continue;
    const sideOf = (side: Compiler) => ({ project: resolveForReview(side, environment), files: side.files });
    const reach = isNew ? undefined : reachOf(sideOf(base), sideOf(head));
    const chosen = head.options.pipelines;
    const only = reach?.edited.filter((name) => chosen?.includes(name) ?? true) ?? chosen;
    if (isStopped(head.compile(environment, { allPipelines: true, rules: "blocking" }))) continue;
    if (!isNew && isBaseStopped(base, sideOf(head))) continue;
    const after = await generated(resolveForReview(head, environment), only);
    const before = isNew ? new Map() : await generated(resolveForReview(base, environment), only);
    const files = worstFirst(fileDiffs(before, after, masker), changes);
    diffs.push({ environment, total: files.length, files });
    notShown = notShown.filter((change) => !change.environments.includes(environment));
  }
  return diffs;
}

function isStopped({ project, diagnostics }: Compilation): boolean {
  return project.broken.length > 0 || diagnostics.some(({ blocking }) => blocking);
}

/** The head has no error, so the base can have one only in what the edit changes. */
function isBaseStopped(base: Compiler, head: Side): boolean {
  const resolved = base.compile(head.project.env, { allPipelines: true, rules: "none" });
  if (isStopped(resolved)) return true;
  const side = { project: resolved.project, files: base.files };
  const reach = reachOf(side, head);
  const blockers = base.options.rules.filter((rule) => rule.on === "project").filter(({ blocking }) => blocking);
  const rules = !reach && isSettingsEdit(side, head) ? blockers.filter((rule) => !rule.ignoresSettings) : blockers;
  return [...runRules(rules, reach?.before ?? side.project, side.files).values()].some((found) => found.length > 0);
}

async function generated(project: Project, only: readonly string[] | undefined): Promise<Files> {
  // A wheel's sources can be read; its bytes cannot.
  const unpacked = [...project.pipelines].map(([name, pipeline]) => {
    const settings = pipeline.settings && { ...pipeline.settings, packaging: "source" as const };
    return [name, { ...pipeline, settings }] as const;
  });
  const hasWheel = [...project.pipelines.values()].some(({ settings }) => settings?.packaging === "wheel");
  const readable = hasWheel ? { ...project, pipelines: new Map(unpacked) } : project;
  return (await generateProject(readable, only)).files;
}

function fileDiffs(before: Files, after: Files, masker: Masker): FileDiff[] {
  const paths = [...new Set([...before.keys(), ...after.keys()])].filter(
    (path) => before.get(path) !== after.get(path),
  );
  return paths.sort(byCodePoint).map((path) => {
    const [actual, expected] = [before, after].map((files) => files.get(path)?.toString());
    let patch: string | undefined;
    return {
      path,
      status: actual === undefined ? "added" : expected === undefined ? "removed" : "changed",
      get patch() {
        patch ??= patchOf({ path, actual, expected }, masker)
          .filter((line, index) => index > 1 || !/^(---|\+\+\+) /.test(line))
          .join("\n");
        return patch;
      },
    };
  });
}

/** The files of the pipelines with the worst changes come first, since only the first fit in a comment. */
function worstFirst(files: FileDiff[], changes: readonly Change[]): FileDiff[] {
  const order = new Map(
    [...new Set(changes.flatMap(({ pipelines }) => pipelines))].map((name, index) => [name, index]),
  );
  const rank = ({ path }: FileDiff) => order.get(path.split("/")[2] ?? "") ?? order.size;
  return files.sort((a, b) => rank(a) - rank(b));
}
