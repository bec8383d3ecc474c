// Columns, layouts and properties that Delta refuses when it creates a table.

import { memoizeWeak } from "../../base/memoize.ts";
import { pythonStr } from "../../base/python-text.ts";
import { quoted, wordSet } from "../../base/text.ts";
import { asMapping, type Mapping } from "../../base/value.ts";
import { columnNamed } from "../../compiler/bind/columns.ts";
import type { DatasetColumn, DatasetColumns } from "../../compiler/bind/model.ts";
import { boundProjectOf } from "../../compiler/bind/project.ts";
import { siteIn } from "../../compiler/bind/texts.ts";
import type { Step } from "../../compiler/lineage/graph.ts";
import { lineageOf } from "../../compiler/lineage/lineage.ts";
import { type ProjectMistake, projectRule } from "../../compiler/rule.ts";
import { siteOf } from "../../diagnostics/site.ts";
import { IF_DEPLOYED } from "../../diagnostics/suggest.ts";
import { foldName, tableOf } from "../../language/model/names.ts";
import type { Project } from "../../language/model/project.ts";
import type { TableSettings } from "../../language/model/specs.ts";
import { CHANGE_FEED_COLUMNS } from "../../syntax/sql/binder/relations.ts";
import { describeType, type Field, isNested, type SqlType } from "../../syntax/sql/typing/types.ts";

export const DELTA_TABLE_RULES = [
  projectRule({
    id: "refused-by-delta",
    code: "refused-by-delta",
    summary: "A table has partition or cluster columns that Delta refuses, or a column that its change feed reserves.",
    check: (project, report) => refusalsIn(project).certain.forEach(report),
  }),
  projectRule({
    id: "likely-refused-by-delta",
    code: "refused-by-delta",
    severity: "warning",
    summary:
      "Delta refuses a column's name or type, or a property's value, unless the workspace or a later runtime allows it.",
    check: (project, report) => refusalsIn(project).likely.forEach(report),
  }),
];

const MAX_CLUSTER_COLUMNS = 4;
const COLUMNS_WITH_STATISTICS = 32;
const NO_STATISTICS = wordSet("boolean binary variant interval");
const FLAGS = "appendOnly enableChangeDataFeed enableDeletionVectors enableRowTracking enableTypeWidening".split(" ");
/** By property, in lower case, as Delta compares both. */
const PROPERTY_VALUES = new Map([
  ...FLAGS.map((name): [string, string[]] => [`delta.${name.toLowerCase()}`, ["true", "false"]]),
  ["delta.columnmapping.mode", ["none", "name", "id"]],
]);
const NEEDS_MAPPING = /[ ,;{}()\n\t=]/;

interface Table {
  readonly creator: Step;
  readonly settings: TableSettings;
  readonly columns: DatasetColumns;
}

type Found = Record<"certain" | "likely", ProjectMistake[]>;

const refusalsIn = memoizeWeak((project: Project) => {
  const found: Found = { certain: [], likely: [] };
  const { columnsOf } = boundProjectOf(project);
  for (const creator of lineageOf(project).steps) {
    const settings = tableOf(creator.action);
    if (!settings?.create) continue;
    const table = { creator, settings, columns: columnsOf(creator.output) };
    checkClustering(table, found);
    checkPartitioning(table, found);
    checkColumns(table, found);
    checkProperties(table, found);
  }
  return found;
});

/** A table property in lower case, or else the default for new tables that a Spark setting gives. */
function propertyOf({ creator: { project, flowgroup }, settings }: Table, name: string): string | undefined {
  const among = (mapping: Mapping, key: string) =>
    Object.entries(mapping).find(([written]) => written.toLowerCase() === key.toLowerCase())?.[1];
  const fallback = `spark.databricks.delta.properties.defaults.${name}`;
  const pipeline = asMapping(project.pipelines.get(flowgroup.pipeline)?.settings?.values.configuration);
  const value =
    among(settings.properties, `delta.${name}`) ?? among(settings.sparkConf, fallback) ?? among(pipeline, fallback);
  return value === undefined ? undefined : pythonStr(value).toLowerCase();
}

function checkProperties({ creator, settings: { properties } }: Table, found: Found): void {
  for (const key in properties) {
    const allowed = PROPERTY_VALUES.get(key.toLowerCase());
    if (!allowed) continue;
    const value = pythonStr(properties[key] ?? null);
    // A secret's value is not known.
    if (allowed.includes(value.toLowerCase()) || value.includes("{")) continue;
    found.likely.push({
      origin: creator.action.origin,
      path: ["write_target", "table_properties", key],
      culprit: value,
      message: `Delta refuses "${value}" as the value of "${key}".`,
      hint: `Write ${quoted(allowed, "or")}.`,
    });
  }
}

function typeAt(columns: DatasetColumns, written: string): SqlType | undefined {
  const name = foldName(written);
  const whole = columnNamed(columns, name);
  if (whole) return whole.type;
  let type: SqlType | undefined = { kind: "struct", fields: columns.columns };
  for (const part of name.split(".")) {
    const fields: readonly Field[] = type?.kind === "struct" ? type.fields : [];
    type = fields.find((field) => field.name.toLowerCase() === part)?.type;
  }
  return type;
}

function atEntry({ creator }: Table, key: string, index: number, name: string) {
  return { origin: creator.action.origin, path: ["write_target", key, index], culprit: name };
}

function checkRepeats(table: Table, key: string, names: readonly string[], found: Found): void {
  for (const [index, name] of names.entries()) {
    if (names.findIndex((other) => foldName(other) === foldName(name)) === index) continue;
    found.certain.push({ ...atEntry(table, key, index, name), message: `"${key}" has "${name}" twice.` });
  }
}

function checkClustering(table: Table, found: Found): void {
  const names = table.settings.clusterColumns;
  checkRepeats(table, "cluster_columns", names, found);
  for (const [index, name] of names.entries()) {
    const at = atEntry(table, "cluster_columns", index, name);
    const type = typeAt(table.columns, name);
    if (index === MAX_CLUSTER_COLUMNS) {
      const message = `Delta clusters by at most ${MAX_CLUSTER_COLUMNS} columns, but "cluster_columns" has ${names.length}.`;
      found.certain.push({ ...at, message, hint: `Leave out ${quoted(names.slice(index), "and")}, or others.` });
    } else if (type && (isNested(type) || NO_STATISTICS.has(type.kind))) {
      const message = `Delta cannot cluster by "${name}", which is of type ${describeType(type)}.`;
      const hint = "Cluster by numbers, strings, dates or timestamps. A field of a struct will do.";
      (isNested(type) ? found.certain : found.likely).push({ ...at, message, hint });
    } else if (isPastStatistics(table, name)) {
      const message = `Delta cannot cluster by "${name}", since it keeps statistics only for the first ${COLUMNS_WITH_STATISTICS} columns.`;
      const hint = 'Move the column forward, or list it in the table property "delta.dataSkippingStatsColumns".';
      found.likely.push({ ...at, message, hint });
    }
  }
}

function isPastStatistics(table: Table, name: string): boolean {
  const { columns, more } = table.columns;
  // Only a declared schema makes the order of the stored columns certain.
  if (more || !table.settings.tableSchema) return false;
  if (columns.findIndex((column) => column.name.toLowerCase() === foldName(name)) < COLUMNS_WITH_STATISTICS)
    return false;
  return !propertyOf(table, "dataSkippingStatsColumns") && !propertyOf(table, "dataSkippingNumIndexedCols");
}

function checkPartitioning(table: Table, found: Found): void {
  const names = table.settings.partitionColumns;
  if (names.length === 0) return;
  checkRepeats(table, "partition_columns", names, found);
  for (const [index, name] of names.entries()) {
    const at = atEntry(table, "partition_columns", index, name);
    const type = typeAt(table.columns, name);
    if (type && !columnNamed(table.columns, foldName(name))) {
      const hint = "Select it as a column of its own.";
      found.certain.push({
        ...at,
        message: `Delta cannot partition by "${name}", which is a field of a struct.`,
        hint,
      });
    } else if (type && (isNested(type) || type.kind === "variant")) {
      found.certain.push({
        ...at,
        message: `Delta cannot partition by "${name}", which is of type ${describeType(type)}.`,
      });
    }
  }
  const { columns, more } = table.columns;
  const keys = names.map(foldName);
  // A CDC table has hidden columns besides.
  const isPlain = ["write.streaming_table", "write.materialized_view"].includes(table.creator.action.spec.kind);
  if (isPlain && !more && columns.length > 0 && columns.every(({ name }) => keys.includes(name.toLowerCase()))) {
    const message = `Delta cannot partition a table by all its columns, here ${quoted(names, "and")}.`;
    found.likely.push({ origin: table.creator.action.origin, path: ["write_target", "partition_columns"], message });
  }
}

/** The name, or that of a field inside it, that Parquet cannot hold. */
function unmappedName({ name, type }: Field): string | undefined {
  // A token that was not replaced is reported as that.
  if (NEEDS_MAPPING.test(name) && !/\{\w+\}/.test(name)) return name;
  if (type.kind === "struct") return type.fields.map(unmappedName).find((inner) => inner !== undefined);
  const inner = type.kind === "array" ? type.element : type.kind === "map" ? type.value : undefined;
  return inner && unmappedName({ name: "", type: inner });
}

function atColumn({ creator }: Table, { origins: [origin] }: DatasetColumn) {
  const site = siteOf(creator.action.origin, ["write_target", "table"]);
  const { flowgroup, via } = creator.action.origin;
  // A column that another flowgroup made is at fault only in this table.
  if (origin?.step.flowgroup !== creator.flowgroup) return { site, flowgroup, related: via };
  const related = [{ site, note: "it is written to this table" }, ...via];
  return { site: siteIn(origin.step, origin.place, origin.offset), flowgroup, related };
}

function checkColumns(table: Table, found: Found): void {
  const { creator, settings } = table;
  const isStreaming = creator.output.kind === "streaming_table";
  for (const column of table.columns.columns) {
    const { name, type } = column;
    const unmapped = isStreaming ? unmappedName(column) : undefined;
    if (unmapped !== undefined && (propertyOf(table, "columnMapping.mode") ?? "none") === "none") {
      const message = `Delta refuses the name "${unmapped}" in a table that has no column mapping.`;
      const hint = `Rename it, or set the table property "delta.columnMapping.mode" to "name". ${IF_DEPLOYED}`;
      found.likely.push({ ...atColumn(table, column), message, hint });
    } else if (isStreaming && (type.kind === "interval" || (type.kind === "void" && !settings.tableSchema))) {
      const what = type.kind === "void" ? "a NULL with no type" : "an interval";
      const message = `"${name}" is ${what}, which Delta cannot store.`;
      found.likely.push({ ...atColumn(table, column), message, hint: `Cast it to another type. ${IF_DEPLOYED}` });
    } else if (isReserved(name) && propertyOf(table, "enableChangeDataFeed") === "true") {
      const hint = 'Rename it or leave it out, as with "except_column_list" in a CDC write.';
      const names = table.columns.columns.map((each) => each.name).filter(isReserved);
      if (name !== names[0]) continue;
      const message = `A table with a change feed cannot have ${quoted(names, "or")} as a column.`;
      found.certain.push({ origin: creator.action.origin, path: ["write_target", "table_properties"], message, hint });
    }
  }
}

function isReserved(name: string): boolean {
  return name[0] === "_" && CHANGE_FEED_COLUMNS.some((reserved) => reserved.name === name.toLowerCase());
}
