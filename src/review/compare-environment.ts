// How little of an environment has to be compared: the edit's reach, or one graph for both sides, or nothing at all.

import { reachOf } from "../compiler/sharing/reach.ts";
import { likenessOf } from "../compiler/sharing/same-shape.ts";
import { haveSameSettings, isSettingsEdit } from "../compiler/sharing/settings-edit.ts";
import type { Side } from "../compiler/sharing/sides.ts";
import type { Project } from "../language/model/project.ts";
import { compareSides } from "./compare.ts";
import type { EnvironmentChange } from "./draft.ts";
import type { EnvironmentDiff } from "./environment-diff.ts";
import { sideModelOf, withGraphOf } from "./side-model.ts";
import { code } from "./wording.ts";

export interface ComparedEnvironment {
  /** It has the datasets of `changes`. */
  readonly diff: EnvironmentDiff;
  readonly changes: readonly EnvironmentChange[];
  /** Set where `diff` is that of another environment: what each of its tables is called in this one. */
  readonly names?: ReadonlyMap<string, string>;
}

/** Gives a function for the environments of one review. A later one may take its changes from an earlier one. */
export function environmentComparer(): (base: Side, head: Side) => ComparedEnvironment {
  const settingsEdits = new Map<Project, EnvironmentDiff>();
  const own = (diff: EnvironmentDiff): ComparedEnvironment => ({ diff, changes: diff.changes });
  return (base, head) => {
    const reach = reachOf(base, head);
    if (reach) return own(compareSides(sideModelOf(reach.before, base.files), sideModelOf(reach.after, head.files)));
    if (!isSettingsEdit(base, head))
      return own(compareSides(sideModelOf(base.project, base.files), sideModelOf(head.project, head.files)));

    const likeness = likenessOf(head.files)(head.project);
    const first = likeness && settingsEdits.get(likeness.first);
    if (first && holdsIn(first, base.project, head.project)) return renamed(first, head.project.env, likeness.names);
    const after = sideModelOf(head.project, head.files);
    const diff = compareSides(withGraphOf(after, base.project, base.files), after);
    settingsEdits.set(head.project, diff);
    return own(diff);
  };
}

/** It names no table but its own, and was not made in the file of one environment, as a secret's new scope is. */
function isPortable({ kind, edit }: EnvironmentChange): boolean {
  return kind === "properties-changed" && !edit.site.file.startsWith("substitutions/");
}

/** Whether another environment of its shape has the same changes. */
function holdsIn({ base, head, changes, gaps }: EnvironmentDiff, before: Project, after: Project): boolean {
  return (
    gaps.length === 0 &&
    changes.every(isPortable) &&
    haveSameSettings(base.project, before) &&
    haveSameSettings(head.project, after)
  );
}

function renamed(diff: EnvironmentDiff, environment: string, names: ReadonlyMap<string, string>): ComparedEnvironment {
  const changes = diff.changes.map((change) => {
    const name = names.get(change.subject) as string;
    const message = change.message.replace(code(change.subject), () => code(name));
    return { ...change, environment, subject: name, table: name, message };
  });
  return { diff, changes, names };
}
