import type { ProjectRule, Rule } from "../compiler/rule.ts";
import { backslashChanges } from "./code/backslashes.ts";
import { HANDLER_BODY_RULES } from "./code/handler-bodies.ts";
import { handlerSyntax } from "./code/handler-syntax.ts";
import { METADATA_EXPRESSION_RULES } from "./code/metadata-expressions.ts";
import { MODULE_BODY_RULES } from "./code/module-bodies.ts";
import { MODULE_CALL_RULES } from "./code/module-calls.ts";
import { MODULE_NAME_RULES } from "./code/module-names.ts";
import { SNAPSHOT_FUNCTION_RULES } from "./code/snapshot-functions.ts";
import { SQL_RULES } from "./code/sql.ts";
import { DELTA_TABLE_RULES } from "./delta/tables.ts";
import { fileFunction, UNITY_CATALOG_RULES } from "./delta/unity-catalog.ts";
import { GENERATE_RULES } from "./generate-rules.ts";
import { BUNDLE_RULES } from "./project/bundle.ts";
import { CDC_SCHEMA_RULES } from "./project/cdc-schemas.ts";
import { CYCLE_RULES } from "./project/cycles.ts";
import { DUPLICATE_RULES } from "./project/duplicates.ts";
import { FLOWGROUP_STRUCTURE_RULES } from "./project/flowgroup-structure.ts";
import { missingHistoryColumns } from "./project/history-columns.ts";
import { ignoredEnforcement } from "./project/ignored-enforcement.ts";
import { ignoredSource } from "./project/ignored-sources.ts";
import { unmatchedInclude } from "./project/include-patterns.ts";
import { inheritedBatchMode } from "./project/inherited-read-mode.ts";
import { tagFailuresDiffer } from "./project/lhp-version.ts";
import { misspeltTable } from "./project/misspelt-tables.ts";
import { OUTPUT_NAME_RULES } from "./project/output-names.ts";
import { invalidOutsideTables } from "./project/outside-tables.ts";
import { privateTableRead } from "./project/private-tables.ts";
import { changedMetadataColumn } from "./project/protected-columns.ts";
import { materializedViewAsStream, READ_MODE_RULES } from "./project/read-modes.ts";
import { idleRowLimit } from "./project/row-limits.ts";
import { UNDEFINED_VIEW_RULES } from "./project/undefined-views.ts";
import { invalidUnitTest } from "./project/unit-tests.ts";
import { unreadFile } from "./project/unread-files.ts";
import { alsoInBrokenFlowgroups } from "./project/unresolved.ts";
import { expectationsBeforeSink, featureBeyondEdition } from "./project/unsupported.ts";
import { unreadLoad, unusedFile } from "./project/unused-definitions.ts";
import { ignoresSettings, looksOnlyUpstream, onceForAShape } from "./sharing.ts";
import { schemaMismatch } from "./sql/declared-schemas.ts";
import { BINDING_RULES } from "./sql/problems.ts";
import { STREAM_OPERATION_RULES } from "./streams/operations.ts";
import { STREAM_TABLE_RULES } from "./streams/tables.ts";
import { historyJoin } from "./suspicious/history-joins.ts";
import { impossibleValue } from "./suspicious/impossible-values.ts";
import { nullComparison } from "./suspicious/null-comparisons.ts";
import { otherEnvironment } from "./suspicious/other-environments.ts";
import { outerJoinMadeInner } from "./suspicious/outer-joins.ts";
import { untaggedPersonalData } from "./suspicious/personal-data.ts";

const local = (rule: ProjectRule): ProjectRule => looksOnlyUpstream(onceForAShape(rule));
const ofQueries = (rule: ProjectRule): ProjectRule => ignoresSettings(local(rule));
/** What the rules of `generate` share. It resolves one environment of one version, so its own list need not say that. */
const SHARED = new Map<Rule, Rule>([
  ...[...OUTPUT_NAME_RULES, tagFailuresDiffer].map((rule) => [rule, onceForAShape(rule)] as const),
  ...[
    ...[...FLOWGROUP_STRUCTURE_RULES, ...MODULE_NAME_RULES, ...SNAPSHOT_FUNCTION_RULES],
    ...[changedMetadataColumn, handlerSyntax, missingHistoryColumns, inheritedBatchMode],
  ].map((rule) => [rule, ignoresSettings(onceForAShape(rule))] as const),
]);

/** Every rule. Findings of one severity at one place are shown in this order. */
export const RULES: readonly Rule[] = [
  ...GENERATE_RULES.map((rule) => SHARED.get(rule) ?? rule),
  ...DUPLICATE_RULES.map(alsoInBrokenFlowgroups).map(onceForAShape),
  ...UNDEFINED_VIEW_RULES.map(onceForAShape),
  local(alsoInBrokenFlowgroups(privateTableRead)),
  looksOnlyUpstream(ignoredSource),
  misspeltTable,
  ...CYCLE_RULES.map(onceForAShape),
  onceForAShape(alsoInBrokenFlowgroups(materializedViewAsStream)),
  ...READ_MODE_RULES.map(alsoInBrokenFlowgroups).map(ofQueries),
  ...[...BINDING_RULES, schemaMismatch].map(ofQueries),
  invalidOutsideTables,
  ignoredEnforcement,
  ...STREAM_OPERATION_RULES.map(ofQueries),
  ...[...STREAM_TABLE_RULES, ...DELTA_TABLE_RULES, fileFunction].map(local),
  ...UNITY_CATALOG_RULES,
  ...[historyJoin, outerJoinMadeInner, nullComparison, impossibleValue].map(ofQueries),
  otherEnvironment,
  local(untaggedPersonalData),
  ...[...MODULE_CALL_RULES, ...MODULE_BODY_RULES, ...HANDLER_BODY_RULES].map(onceForAShape),
  ...METADATA_EXPRESSION_RULES,
  ...SQL_RULES.map(onceForAShape),
  backslashChanges,
  unmatchedInclude,
  invalidUnitTest,
  idleRowLimit,
  local(unreadLoad),
  unusedFile,
  ...CDC_SCHEMA_RULES.map(local),
  alsoInBrokenFlowgroups(featureBeyondEdition),
  local(alsoInBrokenFlowgroups(expectationsBeforeSink)),
  ...BUNDLE_RULES,
  unreadFile,
];
