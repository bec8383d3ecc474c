// A change says what the new code would do if it ran. Where that code has a new mistake, the advice must start there.

import { type Dataset, isIntermediate } from "../compiler/lineage/graph.ts";
import { inputsOf, reachable, readersOf } from "../compiler/lineage/walk.ts";
import type { Finding } from "../diagnostics/finding.ts";
import type { EnvironmentChange } from "./draft.ts";
import type { ChangeKind } from "./kinds.ts";
import { flowgroupId, type SideModel } from "./side-model.ts";
import { code } from "./wording.ts";

/** Warnings that most often mean a typo. */
const SLIPS = new Set(["missing-column", "misspelt-table", "sql-not-understood", "unknown-function"]);
/** What a misspelt name looks like to the review. */
const MAY_BE_TYPO = new Set<ChangeKind>([
  ...(["stream-source-changed", "stream-state-changed", "column-renamed", "column-retyped"] as const),
  ...(["cdc-keys-changed", "cdc-sequence-changed", "cdc-history-changed", "partitioning-changed"] as const),
]);

/** The changes of one environment, in the light of the findings that the base does not have. */
export function withNewMistakes(
  changes: readonly EnvironmentChange[],
  environment: string,
  head: SideModel,
  findings: readonly Finding[],
): readonly EnvironmentChange[] {
  const mistakes = findings.filter(
    ({ introduced, severity, code: id, environments }) =>
      introduced &&
      (severity === "error" || SLIPS.has(id)) &&
      (environments.length === 0 || environments.includes(environment)),
  );
  if (mistakes.length === 0) return changes;
  const errors = mistakes.filter(({ severity }) => severity === "error");
  const own = spread(head, [...errors, ...mistakes], (dataset) => (isIntermediate(dataset) ? readersOf(dataset) : []));
  // A new column can break a reader, as by making a name ambiguous.
  const read = spread(head, errors, (dataset) => inputsOf(dataset).map((input) => input.dataset));
  return changes.map((change) => {
    const find = (reach: Map<Dataset, Finding>) => change.datasets.map((dataset) => reach.get(dataset)).find(Boolean);
    const mistake = find(own);
    if (change.severity !== "safe") return mistake && MAY_BE_TYPO.has(change.kind) ? asTypo(change, mistake) : change;
    const error =
      (mistake?.severity === "error" ? mistake : find(read)) ??
      errors.find(({ file }) => file === change.edit.site.file);
    if (!error) return change;
    const consequence = "It comes with a new error, so it cannot be called safe.";
    return { ...change, severity: "review", consequence, nextStep: fixFirst(error) };
  });
}

const placeOf = ({ file, line }: Finding): string => code(`${file}:${line}`);
const fixFirst = (error: Finding): string => `Fix the error at ${placeOf(error)} first.`;

function asTypo(change: EnvironmentChange, mistake: Finding): EnvironmentChange {
  // A warning may be wrong, so the table stays among those that need a refresh.
  if (mistake.severity !== "error")
    return { ...change, nextStep: `See the warning at ${placeOf(mistake)} first: this may be a typo.` };
  return { ...change, nextStep: `${fixFirst(mistake)} This change may go away with it.`, refreshReason: undefined };
}

/** The first finding in the flowgroup of each dataset, handed on to the datasets that `next` gives. */
function spread(
  head: SideModel,
  findings: readonly Finding[],
  next: (dataset: Dataset) => Dataset[],
): Map<Dataset, Finding> {
  const byFlowgroup = new Map(findings.toReversed().flatMap((it) => it.flowgroups.map((id) => [id, it] as const)));
  const reach = new Map<Dataset, Finding>();
  for (const { flowgroup, output } of head.lineage.steps) {
    const finding = byFlowgroup.get(flowgroupId(flowgroup));
    if (finding) reach.set(output, finding);
  }
  reachable([...reach.keys()], (dataset) => {
    const further = next(dataset).filter((other) => !reach.has(other));
    for (const other of further) reach.set(other, reach.get(dataset) as Finding);
    return further;
  });
  return reach;
}
