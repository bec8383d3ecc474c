import { describe, expect, it } from "vitest";
import { bindProject, boundProjectOf } from "../../src/compiler/bind/project.ts";
import { lineageOf } from "../../src/compiler/lineage/lineage.ts";
import { describeType } from "../../src/syntax/sql/typing/types.ts";
import { flowgroup, load, transform, write } from "../support/flowgroups.ts";
import { compileFiles } from "../support/project.ts";

const filesOf = (...actions) => ({
  "substitutions/dev.yaml": "dev: {c: main}\n",
  "pipelines/a.yaml": flowgroup("a", actions),
});
const view = (table, sql, more = {}) => write(null, table, { type: "materialized_view", sql, ...more });
const typed = (target, items) =>
  load(target, { source: { type: "sql", sql: `SELECT ${items} FROM STREAM(main.raw.input)` } });
const ORDERS = typed("v_in", "int(a) AS id, CAST(b AS decimal(9,2)) AS total, timestamp(c) AS at, string(d) AS op");
const HISTORY = {
  mode: "cdc",
  cdc_config: { keys: ["id"], sequence_by: "at", scd_type: 2, except_column_list: ["op"] },
};

function outputOf(...actions) {
  const { project } = compileFiles(filesOf(...actions));
  const { columns, more } = boundProjectOf(project).columnsOf(lineageOf(project).datasets.get("main.clean.output"));
  return columns.map(({ name, type }) => `${name} ${describeType(type)}`).join(", ") + (more ? ", ..." : "");
}

const codesOf = (files) => compileFiles(files).diagnostics.map(({ code, severity }) => `${severity} ${code}`);

describe("the columns of a table", () => {
  it("follow CDC", () => {
    expect(outputOf(ORDERS, write("v_in", "output", HISTORY))).toBe(
      "id int, total decimal(9,2), at timestamp, __START_AT timestamp, __END_AT timestamp",
    );
  });

  it("follow a schema transform", () => {
    const schema = { enforcement: "strict", schema_inline: "total: DOUBLE\nid -> order_id" };
    expect(outputOf(ORDERS, transform("schema", "v_in", "v_s", schema), write("v_s"))).toBe(
      "order_id int, total double",
    );
  });

  it("are those of all its flows, with no type where they disagree", () => {
    expect(outputOf(typed("v_a", "1 AS a, 1 AS b"), typed("v_b", "'x' AS b, 1 AS c"), write(["v_a", "v_b"]))).toBe(
      "a int, b ?, c int",
    );
  });

  it("may have more fields where a flow is unknown", () => {
    expect(outputOf(typed("v_a", "struct(1 AS x) AS a"), load("v_b"), write(["v_a", "v_b"]))).toBe(
      "a struct<x:int,?>, ...",
    );
  });

  it("are open after hints, and have the metadata", () => {
    const source = {
      type: "cloudfiles",
      path: "/in",
      format: "json",
      options: { "cloudFiles.schemaHints": "id BIGINT" },
    };
    expect(outputOf(load("v_in", { source, operational_metadata: ["_ingestion_timestamp"] }), write())).toBe(
      "id bigint, _ingestion_timestamp timestamp, ...",
    );
  });

  it("can come from a declared outside table", () => {
    const { project } = compileFiles(filesOf(load(), write()));
    const bound = bindProject(project, () => ({ columns: [{ name: "id", type: { kind: "int" } }] }));
    expect(bound.columnsOf(lineageOf(project).datasets.get("main.clean.output"))).toMatchObject({
      columns: [{ name: "id" }],
    });
  });

  it("are bound once for two versions with the same text and inputs", () => {
    const boundWith = (items) => {
      const { project } = compileFiles(
        filesOf(typed("v_in", items), write(), view("report", "SELECT a FROM main.clean.output")),
      );
      return [...boundProjectOf(project).steps.values()].at(-1).texts[0].bound;
    };
    expect(boundWith("1 AS a")).toBe(boundWith("2 AS a"));
    expect(boundWith("1 AS a")).not.toBe(boundWith("'x' AS a"));
  });
});

describe("a Spark setting that changes types", () => {
  const INPUT = typed("v_in", "CAST(a AS decimal(30,10)) AS n, CAST(b AS binary) AS b, date(c) AS d");
  const query = (sql) => view("output", sql.replaceAll("$input", "main.clean.input"));
  const compiled = (sql, configuration) =>
    compileFiles(
      {
        ...filesOf(INPUT, write("v_in", "input"), query(sql)),
        "config/p.yaml": { pipeline: "main", configuration },
      },
      { options: { "pipeline-config": "config/p.yaml" } },
    );
  const typesOf = (sql, configuration) => {
    const { project } = compiled(sql, configuration);
    const { columns } = boundProjectOf(project).columnsOf(lineageOf(project).datasets.get("main.clean.output"));
    return columns.map(({ type }) => describeType(type)).join(" | ");
  };
  const PRECISION = "spark.sql.decimalOperations.allowPrecisionLoss";
  const INTERVALS = "spark.sql.legacy.interval.enabled";
  const CONCAT = "spark.sql.function.concatBinaryAsString";

  it.each([
    [
      PRECISION,
      false,
      "n * n AS x, n, CAST(n * n AS decimal(9,2)) AS y",
      "decimal(38,6)",
      " | decimal(30,10) | decimal(9,2)",
    ],
    [INTERVALS, true, "d - d AS x, d", "interval day", " | date"],
    [INTERVALS, true, "d + INTERVAL 1 HOUR AS x", "timestamp", ""],
    [CONCAT, true, "concat(b, b) AS x, b, length(b) AS y", "binary", " | binary | int"],
  ])("%s = %s leaves only the first of %s unknown", (key, value, items, usual, others) => {
    for (const sql of [`SELECT ${items} FROM $input`, `SELECT * FROM (SELECT ${items} FROM $input)`]) {
      expect(typesOf(sql, { [key]: String(value) })).toBe(`?${others}`);
      expect(typesOf(sql, { [key]: String(!value) })).toBe(usual + others);
    }
  });

  it("is followed through an alias and a union", () => {
    expect(typesOf("SELECT x AS y FROM (SELECT b || b AS x FROM $input)", { [CONCAT]: "true" })).toBe("?");
    expect(typesOf("SELECT b FROM $input UNION ALL SELECT b || b FROM $input", { [CONCAT]: "true" })).toBe("?");
  });

  it("may be made on a table, and then holds for the views before it", () => {
    const product = typed("v_in", "CAST(a AS decimal(30,10)) * CAST(b AS decimal(30,10)) AS x");
    expect(outputOf(product, write("v_in", "output", { spark_conf: { [PRECISION]: "false" } }))).toBe("x ?");
  });

  it("silences only the findings that it may change", () => {
    const codes = (items, value) =>
      compiled(`SELECT ${items} FROM $input`, { [INTERVALS]: String(value) }).diagnostics.map(({ code }) => code);
    const sum = "d + (INTERVAL 1 MONTH + INTERVAL 1 DAY) AS x";
    expect(codes(sum, false)).toEqual(["type-mismatch"]);
    expect(codes(sum, true)).toEqual([]);
    expect(codes(`${sum}, d * d AS y, nope`, true).sort()).toEqual(["missing-column", "type-mismatch"]);
  });
});

describe("SQL in a project", () => {
  it.each([
    ["a column that CDC leaves out", view("report", "SELECT op FROM ${c}.clean.output")],
    ["a row filter", view("report", "SELECT 1 AS a", { row_filter: "ROW FILTER a.b.f ON (region)" })],
    ["a cluster column", view("report", "SELECT 1 AS a", { cluster_columns: ["b"] })],
    [
      "a test",
      {
        name: "t",
        type: "test",
        test_type: "uniqueness",
        source: "main.clean.output",
        columns: ["id"],
        filter: "op = 1",
      },
    ],
  ])("is checked in %s", (_, action) => {
    expect(codesOf(filesOf(ORDERS, write("v_in", "output", HISTORY), action))).toEqual(["error missing-column"]);
  });

  it("may fill a string column with what is a string only without ANSI mode", () => {
    const codesFor = (value) => codesOf(filesOf(view("output", `SELECT ${value} AS a`, { table_schema: "a STRING" })));
    expect(codesFor("coalesce(1, 'none')")).toEqual([]);
    expect(codesFor("coalesce(1, 2)")).toEqual(["warning schema-mismatch"]);
  });

  it("may call the functions that the team declares", () => {
    const files = filesOf(view("output", "SELECT Tidy(1) AS a"));
    expect(codesOf(files)).toEqual(["warning unknown-function"]);
    expect(codesOf({ ...files, ".lhp-action.yaml": "functions: [tidy]" })).toEqual([]);
  });
});
