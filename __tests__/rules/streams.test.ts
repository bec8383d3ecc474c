// What one query may do with a stream is held to Spark in __tests__/spark/test_stream_rules.py.
import { describe, expect, test } from "vitest";
import { fix } from "../fix/project.ts";
import { flowgroup, load, transform, write } from "../support/flowgroups.ts";
import { compileFiles } from "../support/project.ts";

const FILE = "pipelines/a.yaml";
const sql = (source, target, text) => transform("sql", source, target, { sql: text });
const found = (actions, files = {}) =>
  compileFiles({ [FILE]: flowgroup("a", actions), ...files })
    .findings.filter(({ severity }) => severity !== "notice")
    .map(({ severity, code }) => `${severity} ${code}`);
const config = (settings) => ({
  "databricks.yml": "bundle: {name: a}\ninclude: [resources/lhp/*.yml]",
  "config/pipeline_config.yaml": { project_defaults: { catalog: "main", schema: "clean", ...settings } },
});
const CDC = { mode: "cdc", cdc_config: { keys: ["at"], sequence_by: "at" } };
const ERROR = ["error invalid-stream"];

describe("a streaming view read without STREAM", () => {
  const actions = [load(), sql("v_in", "v_out", "SELECT * FROM v_in ORDER BY id"), write("v_out")];

  test("is one warning, with a fix", () => {
    expect(found(actions)).toEqual(["warning LHP-VAL-070"]);
    const text = (from) =>
      JSON.stringify(flowgroup("a", [load(), sql("v_in", "v_out", `SELECT * FROM ${from}`), write("v_out")]), null, 1);
    expect(fix({ [FILE]: text("v_in") })).toMatchObject({ files: { [FILE]: text("stream(v_in)") }, left: [] });
  });

  test("is none where the pipeline turns the check off", () => {
    expect(found(actions, config({ configuration: { "pipelines.incompatibleViewCheck.enabled": "false" } }))).toEqual(
      [],
    );
  });
});

describe("an aggregate of a stream", () => {
  const total = (source) => sql(source, "v_sum", `SELECT at, count(*) AS n FROM STREAM(${source}) GROUP BY at`);

  test.each([
    ["an append", [write("v_sum")], ERROR],
    ["an append after another view", [sql("v_sum", "v_last", "SELECT * FROM STREAM(v_sum)"), write("v_last")], ERROR],
    ["CDC", [write("v_sum", "output", CDC)], ["warning invalid-stream"]],
    [
      "a temporary table",
      [transform("temp_table", "v_sum", "t", { readMode: "stream" }), write("t", "b", { type: "materialized_view" })],
      [],
    ],
  ])("before %s", (_, rest, codes) => {
    expect(found([load(), total("v_in"), ...rest])).toEqual(codes);
  });

  test.each([
    ["return df.withWatermark('at', '1 hour')", []],
    ["import helpers\n    return helpers.tidy(df)", []],
    ["return df.where('id > 0')", ERROR],
  ])("after the Python %s", (body, codes) => {
    const python = transform("python", "v_in", "v_py", { module_path: "m.py", function_name: "f", readMode: "stream" });
    const files = { "m.py": `def f(df, spark, parameters):\n    ${body}\n` };
    expect(found([load(), python, total("v_py"), write("v_sum")], files)).toEqual(codes);
  });

  test("is judged by the inputs of each use of one text", () => {
    const group = (pipeline, watermark) => {
      const marked = sql("v_in", "v_w", `SELECT * FROM STREAM(v_in) ${watermark}`);
      return flowgroup(pipeline, [load(), marked, total("v_w"), write("v_sum", pipeline)], { pipeline });
    };
    const { problems } = compileFiles({
      "pipelines/a.yaml": group("a", "WATERMARK at DELAY OF INTERVAL 1 HOUR"),
      "pipelines/b.yaml": group("b", ""),
    });
    expect(problems).toEqual([expect.stringMatching(/^pipelines\/b.yaml:\d+ invalid-stream$/)]);
  });
});

test.each([
  [{}, "stream", ["warning stream-from-changing-table"]],
  [{ ignoreDeletes: true }, "stream", ["warning stream-from-changing-table"]],
  [{ skipChangeCommits: true }, "stream", []],
  [{ readChangeFeed: "true" }, "stream", []],
  [{}, "batch", []],
])("a CDC table read with %j as a %s", (options, readMode, codes) => {
  const source = { type: "delta", catalog: "main", schema: "clean", table: "output", options };
  const end = write("v_b", "b", readMode === "batch" ? { type: "materialized_view" } : {});
  expect(found([load(), write("v_in", "output", CDC), load("v_b", { source, readMode }), end])).toEqual(codes);
});

describe("what Delta or Databricks refuses", () => {
  const selecting = (items, target = {}) => [
    load(),
    sql("v_in", "v_out", `SELECT id, ${items} FROM STREAM(v_in)`),
    write("v_out", "output", target),
  ];
  const MAPPING = { "spark.databricks.delta.properties.defaults.columnMapping.mode": "name" };
  const UNSUPPORTED = ["warning unsupported-by-databricks"];

  test.each([
    ["a call with no alias", selecting("upper(city)"), {}, ["warning refused-by-delta"]],
    ["the same with mapping by default", selecting("upper(city)"), config({ configuration: MAPPING }), []],
    ["a NULL with no type", selecting("NULL AS note"), {}, ["warning refused-by-delta"]],
    [
      "an inferred array as a cluster column",
      selecting("array(1) AS a", { cluster_columns: ["a"] }),
      {},
      ["error refused-by-delta"],
    ],
    [
      "a flag that is neither true nor false",
      selecting("a", { table_properties: { "delta.appendOnly": "on" } }),
      {},
      ["warning refused-by-delta"],
    ],
    ["a flag that YAML reads as true", selecting("a", { table_properties: { "delta.appendOnly": true } }), {}, []],
    ["a cluster column of unknown type", selecting("a", { cluster_columns: ["a"] }), {}, []],
    ["input_file_name in SQL", selecting("input_file_name() AS file"), {}, UNSUPPORTED],
    ["the same in a string", selecting("'input_file_name()' AS file"), {}, []],
    ["the built-in column", [load("v_in", { operational_metadata: ["_source_file"] }), write()], {}, UNSUPPORTED],
    [
      "a table in the Hive metastore",
      [load(), write("v_in", "t", { catalog: "hive_metastore" })],
      config({}),
      UNSUPPORTED,
    ],
  ])("%s", (_, actions, files, codes) => {
    expect(found(actions, files)).toEqual(codes);
  });

  test.each([
    ['return df.withColumn("f", F.input_file_name())', UNSUPPORTED],
    ["return df  # not F.input_file_name()", []],
    [`"""Adds no file.\n\n    Unity Catalog lacks input_file_name().\n    """\n    return df`, []],
    [`"""Adds the file."""\n    return df.withColumn("f", F.input_file_name())`, UNSUPPORTED],
  ])("the Python %s", (body, codes) => {
    const python = transform("python", "v_in", "v_py", { module_path: "m.py", function_name: "f", readMode: "stream" });
    const files = { "m.py": `from pyspark.sql import functions as F\ndef f(df, spark, parameters):\n    ${body}\n` };
    expect(found([load(), python, write("v_py")], files)).toEqual(codes);
  });

  test.each([
    [{}, ["warning misplaced-key"]],
    [{ enforcement: "strict" }, []],
  ])("enforcement in an inline schema, with %j on the action", (more, codes) => {
    const settings = { schema_inline: 'enforcement: strict\ncolumns: ["id: INT"]', readMode: "stream", ...more };
    expect(found([load(), transform("schema", "v_in", "v_out", settings), write("v_out")])).toEqual(codes);
  });
});
