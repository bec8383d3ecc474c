import { createHash } from "node:crypto";
import type { Related } from "../diagnostics/site.ts";
import type { Change, ChangeGroup } from "./change.ts";
import type { Observation } from "./comparison.ts";
import { SEVERITIES } from "./kinds.ts";
import { code } from "./wording.ts";

/** A change as one environment shows it. */
export interface Sighting {
  readonly environment: string;
  readonly observation: Observation;
  downstream(): readonly string[];
}

/** Tells once what is the same in several environments: the same subject, with the same cause or the same effect. */
export function mergeEnvironments(sightings: readonly Sighting[]): Change[] {
  const merged: Sighting[][] = [];
  const byAnchor = new Map<string, Sighting[][]>();
  for (const sighting of sightings) {
    const { anchor } = sighting.observation;
    const candidates = byAnchor.get(anchor);
    const same = candidates && findSame(candidates, sighting);
    if (same) {
      same.push(sighting);
    } else {
      const group = [sighting];
      merged.push(group);
      if (candidates) candidates.push(group);
      else byAnchor.set(anchor, [group]);
    }
  }
  const changes = merged.map(toChange);
  return SEVERITIES.flatMap((severity) => changes.filter((change) => change.severity === severity));
}

function findSame(groups: readonly Sighting[][], { environment, observation }: Sighting): Sighting[] | undefined {
  const effect = ({ message, subject }: Observation) => message.replace(code(subject), "");
  const find = (fits: (other: Observation) => boolean) =>
    groups.find((group) => {
      const { environment: seenIn, observation: other } = group.at(-1) as Sighting;
      return (
        seenIn !== environment &&
        other.kind === observation.kind &&
        other.severity === observation.severity &&
        fits(other)
      );
    });
  return (
    find(({ edit }) => edit.cause.id === observation.edit.cause.id) ??
    find((other) => effect(other) === effect(observation))
  );
}

function toChange(same: readonly Sighting[]): Change {
  const { observation, downstream } = same[0] as Sighting;
  const { kind, severity, subject, message, consequence, nextStep, edit, readers = [] } = observation;
  const told = same.map(({ environment, observation: it }) => [environment, it.subject, it.message, it.particulars]);
  return {
    kind,
    severity,
    subject,
    subjects: Object.fromEntries(same.map((it) => [it.environment, it.observation.subject])),
    message,
    consequence,
    nextStep,
    ...edit,
    environments: same.map(({ environment }) => environment),
    pipelines: [...new Set(same.flatMap((it) => it.observation.pipelines))],
    downstream: downstream(),
    readers: readers.length > 1 ? distinct(readers) : readers,
    fingerprint: createHash("sha256")
      .update(JSON.stringify([kind, severity, told]))
      .digest("hex")
      .slice(0, 16),
  };
}

/** One for each line. */
function distinct(readers: readonly Related[]): Related[] {
  const keyOf = ({ site, note }: Related) => JSON.stringify([site.file, site.doc, site.path, site.line, note]);
  return [...new Map(readers.toReversed().map((reader) => [keyOf(reader), reader])).values()].reverse();
}

/** Gathers the changes that one edit caused, keeping their order. */
export function groupByCause(changes: readonly Change[]): ChangeGroup[] {
  const groups = new Map<string, [Change, ...Change[]]>();
  for (const change of changes) {
    const key = [change.kind, change.severity, change.environments, change.cause.id].join("\n");
    const group = groups.get(key);
    if (group) group.push(change);
    else groups.set(key, [change]);
  }
  return [...groups.values()].map((group) => {
    const [{ kind, message, cause }] = group;
    if (group.length === 1) return { message, changes: group };
    const noun = /^(column|rule|test|sink|pipeline|environment)-/.exec(kind)?.[1] ?? "table";
    const edit = cause.shared ? `One edit to ${cause.shared}` : "One edit";
    const example = message.charAt(0).toLowerCase() + message.slice(1);
    return { message: `${edit} reaches ${group.length} ${noun}s. For example, ${example}`, changes: group };
  });
}
