import { groupBy } from "../base/group.ts";
import { PROJECT_FILE } from "../compiler/files/discovery.ts";
import { lineageOf } from "../compiler/lineage/lineage.ts";
import { reachable, readersOf } from "../compiler/lineage/walk.ts";
import type { Finding } from "../diagnostics/finding.ts";
import { changedFlowgroups } from "../fix/behaviour.ts";
import type { Project } from "../language/model/project.ts";
import { flowgroupId } from "../review/side-model.ts";
import { type Files, repairsOf } from "./repairs.ts";

/**
 * An error in the base hides the other findings of its flowgroups, and whoever repairs it did not cause those. So a
 * finding counts as old if the base could not resolve its flowgroups, neither its line nor their sources changed,
 * and they used its file before.
 */
export function withUncoveredAsOld(
  findings: readonly Finding[],
  before: readonly Project[],
  after: readonly Project[],
  files: Files,
): readonly Finding[] {
  const unresolved = before.filter(({ broken }) => broken.length > 0);
  if (unresolved.length === 0) return findings;
  const hidden = new Map(unresolved.map((project) => [project.env, hiddenIn(project)]));
  const fed = new Set(
    unresolved.flatMap((project) =>
      belowEdits(
        project,
        after.find(({ env }) => env === project.env),
      ),
    ),
  );
  const keptLines = new Map<string, boolean[]>();
  const isUnchanged = ({ file, line }: Finding): boolean => {
    if (!keptLines.has(file)) keptLines.set(file, linesKept(files.base.text(file), files.head.text(file)));
    return keptLines.get(file)?.[line - 1] ?? false;
  };
  const repairs = repairsOf(unresolved, after, files);
  const wasHidden = (finding: Finding): boolean =>
    finding.environments.every((env) => hidden.get(env)?.(finding)) &&
    !finding.flowgroups.some((id) => fed.has(id) || repairs.turnsTo(id, finding.file));
  return findings.map((finding) =>
    finding.introduced && !finding.blocking && wasHidden(finding) && isUnchanged(finding)
      ? { ...finding, introduced: false }
      : finding,
  );
}

function hiddenIn({ flowgroups, broken }: Project): (finding: Finding) => boolean {
  const ids = new Set(broken.map(flowgroupId));
  const unread = new Set(broken.filter(({ name }) => name === undefined).map(({ site }) => site.file));
  return (finding) =>
    (flowgroups.length === 0 && unread.has(PROJECT_FILE)) ||
    unread.has(finding.file) ||
    (finding.flowgroups.length > 0 && finding.flowgroups.every((id) => ids.has(id)));
}

/** The flowgroups that read, directly or not, from one that the base could resolve and that now does something else. */
function belowEdits(before: Project, after: Project | undefined): string[] {
  if (!after) return [];
  const edited = new Set(changedFlowgroups(before, after).map(({ origin }) => origin.flowgroup));
  const outputs = lineageOf(after).steps.flatMap(({ flowgroup, output }) =>
    edited.has(flowgroup.origin.flowgroup) ? output : [],
  );
  const reads = [...reachable(outputs, readersOf)].flatMap(({ readers }) => readers);
  return reads.flatMap(({ step }) => step.flowgroup.origin.flowgroup ?? []);
}

/** For each line of `now`, whether `old` has that line at least as often. */
function linesKept(old: string | undefined, now: string | undefined): boolean[] {
  const [before = [], after = []] = [old, now].map((text) => text?.split("\n"));
  const [had, has] = [before, after].map((lines) => groupBy(lines, (line) => line));
  return after.map((line) => (had?.get(line)?.length ?? 0) >= (has?.get(line)?.length ?? 0));
}
