// Most edits of a preset change only the settings of tables. They reach much of a project, but not its graph or its SQL.

import { isEqual, type Tolerance } from "../../base/equal.ts";
import { valueAt } from "../../base/value.ts";
import { tableOf } from "../../language/model/names.ts";
import { type Action, everyAction, type Project } from "../../language/model/project.ts";
import type { SettingValues } from "../../language/table-settings.ts";
import { haveSameFlowgroups } from "./same-shape.ts";
import { differOnlyInPipelines, onceForAPair, pipelinesWithOtherHelpers, type Side } from "./sides.ts";

/** No dataset, read or column depends on these. */
const SETTINGS = ["properties", "comment", "tags"] as const satisfies (keyof SettingValues)[];
const TAGS_FILE = ["write_target", "tags_file"];

const isSetting: Tolerance = (key, _ours, _theirs, holder) => holder === "table" && SETTINGS.some((it) => it === key);

/** Whether two sides have the same actions in the same places, but for the properties, comments and tags of tables. */
export const isSettingsEdit = onceForAPair(differOnlyInSettings);

function differOnlyInSettings(base: Side, head: Side): boolean {
  const [before, after] = [base.project, head.project];
  if (!differOnlyInPipelines(base, head) || !haveSameFlowgroups(before, after)) return false;
  if (!isEqual(pipelineSettingsOf(before), pipelineSettingsOf(after))) return false;
  const old = everyAction(before);
  return (
    everyAction(after).every((action, at) => isAlike(old[at] as Action, action)) &&
    pipelinesWithOtherHelpers(base, head).size === 0
  );
}

/** Whether two environments of one version give each table the same settings, from the same files. */
export function haveSameSettings(first: Project, other: Project): boolean {
  const [ours, theirs] = [everyAction(first), everyAction(other)];
  const isSame = (action: Action, at: number): boolean => {
    const table = tableOf(action);
    if (!table) return true;
    const counterpart = theirs[at] as Action;
    const settings = tableOf(counterpart);
    return (
      SETTINGS.every((key) => isEqual(table[key], settings?.[key])) &&
      (!table.tags || valueAt(action.raw, TAGS_FILE) === valueAt(counterpart.raw, TAGS_FILE))
    );
  };
  return ours.length === theirs.length && ours.every(isSame);
}

function pipelineSettingsOf({ pipelines }: Project): unknown[] {
  return [...pipelines.values()].map(({ settings }) => settings);
}

function isAlike(before: Action, after: Action): boolean {
  if (before === after) return true;
  const { raw, origin } = after;
  const table = tableOf(after);
  // By identity, since users' own mappings may have any key.
  const isApart: Tolerance = (_key, _ours, part) => part === raw || part === origin || (!!table && part === table);
  return (
    isEqual(before, after, isApart) &&
    isEqual(tableOf(before), table, isSetting, "table") &&
    // Its own definition is as it was, so a finding in it has the same place.
    isEqual(before.origin.layers.at(-1), origin.layers.at(-1)) &&
    isEqual(before.origin.via, origin.via)
  );
}
