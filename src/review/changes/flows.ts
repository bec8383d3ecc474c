import type { Step } from "../../compiler/lineage/graph.ts";
import { sqlOf } from "../../compiler/lineage/mentions.ts";
import { columnsOfSql } from "../../compiler/lineage/text-columns.ts";
import { type Fix, replacing } from "../../diagnostics/fix.ts";
import { blame } from "../../diagnostics/site.ts";
import { quarantineNames } from "../../language/model/names.ts";
import type { Edit } from "../edit.ts";
import type { EnvironmentDiff } from "../environment-diff.ts";
import { findEdit } from "../find-edit.ts";
import { type Flow, isSameStream, type Stream } from "../pairing/flows.ts";
import { Matching } from "../pairing/match.ts";
import type { Pair, Target } from "../side-model.ts";
import { stepFinder } from "../upstream.ts";
import { code, codeList, sentenceList } from "../wording.ts";

/** Flows that came, went, or lost their checkpoint. */
export function compareFlows(diff: EnvironmentDiff, pair: Pair<Target>, flows: Matching<Flow>): void {
  const renamed = flows.pairs.filter(({ before, after }) => before.name !== after.name);
  if (renamed[0]) flowsRenamed(diff, pair, renamed);
  else flows.pairs.some((flow) => compareQuarantines(diff, pair, flow));
  const withOtherSources = flows.pairs.filter(
    ({ before, after }) => before.name === after.name && !haveSameStreams(before, after),
  );
  if (withOtherSources[0]) sourcesChanged(diff, pair, withOtherSources);

  const presence = (flow: Flow, others: Target, side: "base" | "head"): Edit => {
    const other = others.writes.find(({ action }) => action.name === flow.step.action.name);
    const steps =
      other && (side === "base" ? { before: flow.step, after: other } : { before: other, after: flow.step });
    return steps ? diff.blamer.field(steps, ["source"]) : diff.blamer.presence(flow.step, side);
  };
  const table = code(pair.before.name);
  const named = (list: readonly Flow[]) =>
    `the flow${list.length > 1 ? "s" : ""} ${codeList(list.map(({ name }) => name))}`;
  if (flows.removed[0]) {
    diff.addForTarget(pair, {
      kind: "flow-removed",
      message: `${table} loses ${named(flows.removed)}.`,
      edit: presence(flows.removed[0], pair.after, "base"),
    });
  }
  if (flows.added[0]) {
    diff.addForTarget(pair, {
      kind: "flow-added",
      message: `${table} gains ${named(flows.added)}.`,
      edit: presence(flows.added[0], pair.before, "head"),
    });
  }
}

/** The first stream of one flow that the other lacks. */
function only(one: Flow, other: Flow): Stream | undefined {
  return one.streams.find((stream) => !other.streams.some((it) => isSameStream(stream, it)));
}

/** A stream that is on one side only may be opened by the other side's Python, which is not analysed. */
export function haveSameStreams(before: Flow, after: Flow): boolean {
  const [lost, gained] = [only(before, after), only(after, before)];
  if (lost && gained) return false;
  if (!lost && !gained) return !isReordered(before, after);
  return (lost ? after : before).behind.some(
    ({ action }) =>
      action.spec.kind === "load.python" || (action.spec.kind === "transform.python" && action.sources.length === 0),
  );
}

function isReordered(before: Flow, after: Flow): boolean {
  if (before.streamsInOrder.every(({ id }, at) => id === after.streamsInOrder[at]?.id)) return false;
  // Common table expressions can be declared in any order, so the order of the text says nothing once theirs changes.
  const expressions = ({ behind }: Flow) =>
    String(
      behind.flatMap(({ action }) =>
        columnsOfSql(sqlOf(action.spec)?.text ?? "").cteLabels.map(({ text }) => text.toLowerCase()),
      ),
    );
  return expressions(before) === expressions(after);
}

const quarantinesBehind = stepFinder(({ action }) => action.spec.kind === "transform.quarantine");

/** A quarantine has flows of its own, named after the view that it reads. Returns whether they are renamed. */
function compareQuarantines(diff: EnvironmentDiff, pair: Pair<Target>, flows: Pair<Flow>): boolean {
  const namesOf = ({ action }: Step) => quarantineNames(action.sources[0] ?? "");
  const [steps] = new Matching(quarantinesBehind(flows.before.reads), quarantinesBehind(flows.after.reads))
    .by((step) => namesOf(step).quarantineFlow)
    .where(() => true)
    .pairs.filter(({ before, after }) => namesOf(before).quarantineFlow !== namesOf(after).quarantineFlow);
  if (!steps) return false;
  const [old, now] = [namesOf(steps.before), namesOf(steps.after)];
  diff.addForTarget(pair, {
    kind: "flow-renamed",
    message: `In the quarantine before ${code(pair.before.name)}, the flow ${code(old.quarantineFlow)} is renamed to ${code(now.quarantineFlow)}.`,
    consequence: `Its flows are named after the view that it reads, ${code(old.recycleFlow)} too. They lose their checkpoints, so all rows are checked and all fixes are read again.`,
    nextStep: `Keep the view's name ${code(steps.before.action.sources[0] ?? "")}.`,
    edit: diff.blamer.field(steps, ["source"]),
    // The table's own flow keeps its checkpoint, so emptying the table would mend nothing.
    refreshReason: "",
  });
  return true;
}

/** Whether a flow reads more, fewer or other kinds of streams. Its query then differs too, for that reason alone. */
export function hasOtherStreamKinds({ before, after }: Pair<Flow>): boolean {
  const kinds = ({ streams }: Flow) => String(streams.map(({ id }) => id.split(" ")[0]));
  return kinds(before) !== kinds(after) && !haveSameStreams(before, after);
}

function flowsRenamed(diff: EnvironmentDiff, pair: Pair<Target>, renamed: readonly Pair<Flow>[]): void {
  const { before, after } = renamed[0] as Pair<Flow>;
  const steps = { before: before.step, after: after.step };
  const { name, sources, spec } = before.step.action;
  const numbered = String(sources) !== String(after.step.action.sources) && name === after.step.action.name;
  const outcome =
    spec.kind === "write.cdc" || spec.kind === "write.replace"
      ? "every change is applied again"
      : `every row is ${pair.after.table ? "appended" : "sent"} again`;
  const remedy = numbered
    ? "Flows are numbered by their place in `source`: keep that list as it was, and give a new source a write action of its own"
    : `Keep the action's name ${code(name)}`;
  const names = renamed.map((flow) => `${code(flow.before.name)} is renamed to ${code(flow.after.name)}`);
  diff.addForTarget(pair, {
    kind: "flow-renamed",
    message: `In ${code(pair.before.name)}, the flow ${sentenceList(names)}.`,
    consequence: `The checkpoint belongs to the name, so the source is read from the start and ${outcome}.`,
    nextStep: pair.after.table ? `${remedy}, or plan a full refresh.` : `${remedy}.`,
    fix: keepingName(steps),
    edit: diff.blamer.field(steps, ["name"], ["source"]),
  });
}

/** By the names as they are written, which in a template hold parameters. */
function keepingName({ before, after }: Pair<Step>): Fix | undefined {
  const [old, now] = [blame(before.action.origin, ["name"]), blame(after.action.origin, ["name"])];
  if (typeof old.written !== "string" || typeof now.written !== "string" || old.written === now.written)
    return undefined;
  const fix = replacing(now.written, old.written, [now.site]);
  return fix && { ...fix, title: `Keep the action's name "${old.written}"` };
}

function sourcesChanged(diff: EnvironmentDiff, pair: Pair<Target>, changed: readonly Pair<Flow>[]): void {
  const flows = changed[0] as Pair<Flow>;
  const labels = (flow: Flow, other: Flow) => {
    const streams = (only(flow, other) ?? only(other, flow)) ? flow.streams : flow.streamsInOrder;
    const named = streams.map(({ id, label, format }) =>
      format && other.streams.some((it) => it.id === id && it.format !== format)
        ? `${label} as ${code(format)}`
        : label,
    );
    return named.length > 0 ? sentenceList(named) : "no known source";
  };
  const sources = changed.map(({ before, after }) => ({ old: labels(before, after), now: labels(after, before) }));
  const clauses = sources.map(({ old, now }) => `from ${now} instead of ${old}`);
  const isOnlyPath = changed.every(({ before, after }) => {
    const [old, now] = [only(before, after), only(after, before)];
    const isSingle = before.streams.length === 1 && after.streams.length === 1;
    return isSingle && old?.id.startsWith("files ") && now?.id.startsWith("files ") && old.format === now.format;
  });
  // A label leaves out the credentials and parameters in a path.
  const looksSame = isOnlyPath && sources.every(({ old, now }) => old === now);
  diff.addForTarget(pair, {
    kind: "stream-source-changed",
    details: looksSame ? () => ["only the credentials or parameters in the path differ"] : undefined,
    consequence: isOnlyPath
      ? "The checkpoint describes the old folder, so the flow may fail, skip files or read them again. We are not sure: Auto Loader may accept a new path when it lists directories."
      : undefined,
    message: `${code(pair.before.name)} streams ${sentenceList(clauses)}.`,
    nextStep: isOnlyPath
      ? "Read the new path in a flow with a new name, or try the change on a copy. A full refresh loses what the new path does not hold."
      : "Plan a full refresh, which loses what the source no longer holds, or read the new source in a flow with a new name.",
    edit: editOfSource(diff, flows),
  });
}

function editOfSource({ blamer, base, logicIds }: EnvironmentDiff, flows: Pair<Flow>): Edit {
  const [old, now] = [only(flows.before, flows.after), only(flows.after, flows.before)];
  if (old && now && old.step.action.name === now.step.action.name) {
    if (old.read && now.read && old.read.dataset.key !== now.read.dataset.key)
      return blamer.read({ before: old.read, after: now.read });
    if (now.fields.length > 0) return blamer.field({ before: old.step, after: now.step }, ...now.fields, ["source"]);
  }
  logicIds.before.of(flows.before);
  logicIds.after.of(flows.after);
  return findEdit(flows, logicIds, base, blamer);
}
