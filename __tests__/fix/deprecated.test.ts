import { describe, expect, test } from "vitest";
import { edited } from "../support/shop.ts";
import { FILE, fix, generated, ORDERS, TOKENS } from "./project.ts";

const NAMES = "      catalog: ${catalog}\n      schema: clean\n";
const withTarget = (lines: string) => edited(ORDERS, NAMES, `      ${lines.replaceAll("\n", "\n      ")}\n`);

async function safelyFixed(files) {
  const result = fix(files, { unsafe: false });
  expect(await generated(result.files)).toEqual(await generated(files));
  expect(fix(result.files).made).toEqual([]);
  return result;
}

describe("database", () => {
  test.each([
    ["database: main.clean", "catalog: main\nschema: clean"],
    ['database: "${catalog}.clean"  # moved', 'catalog: "${catalog}"  # moved\nschema: "clean"'],
    ["'database': '{catalog}.{layer}'", "'catalog': '${catalog}'\nschema: '${layer}'"],
    ["database: main.{layer}", 'catalog: main\nschema: "${layer}"'],
    ["database: main.no", 'catalog: main\nschema: "no"'],
    ["schema: id INT\ndatabase: main.clean", "table_schema: id INT\ncatalog: main\nschema: clean"],
  ])("%s", async (before, after) => {
    expect(await safelyFixed({ [FILE]: withTarget(before) })).toMatchObject({
      files: { [FILE]: withTarget(after) },
      left: [],
    });
  });

  test("beside a load's catalog, and between braces", async () => {
    const flow = (names) =>
      edited(ORDERS.slice(0, ORDERS.indexOf("    write_target")), "schema: raw", names[0]) + names[1];
    const before = flow(["database: raw", "    write_target: {type: streaming_table, database: a.b, table: orders}"]);
    const after = flow([
      "schema: raw",
      "    write_target: {type: streaming_table, catalog: a, schema: b, table: orders}",
    ]);
    expect((await safelyFixed({ [FILE]: before })).files[FILE]).toBe(after);
  });

  test("in one token gets two new tokens in every environment", async () => {
    const { files, left } = await safelyFixed({
      "substitutions/dev.yaml": "global:\n  catalog: c\ndev:\n  db: ${catalog}.clean # ours\n",
      "substitutions/prod.yaml": 'prod: {catalog: c, db: "shop.clean"}\n',
      [FILE]: withTarget("database: ${db}"),
    });
    expect(left).toEqual([]);
    expect(files).toEqual({
      "substitutions/dev.yaml":
        "global:\n  catalog: c\ndev:\n  db: ${catalog}.clean # ours\n  db_catalog: ${catalog}\n  db_schema: clean\n",
      "substitutions/prod.yaml": 'prod: {catalog: c, db: "shop.clean", db_catalog: "shop", db_schema: "clean"}\n',
      [FILE]: withTarget("catalog: ${db_catalog}\nschema: ${db_schema}"),
    });
  });

  test("stays where a preset's other user would get other names", async () => {
    const preset = "name: p\ndefaults:\n  write_actions:\n    streaming_table:\n      database: main.clean\n";
    const user = (name, target) =>
      edited(withTarget(target), "actions:", "presets: [p]\nactions:").replaceAll("orders", name);
    const files = { "presets/p.yaml": preset, "pipelines/a.yaml": user("a", "comment: a") };
    expect((await safelyFixed(files)).files["presets/p.yaml"]).toContain("catalog: main\n      schema: clean");
    // With `database` the preset's names win; with `catalog` this action's own would.
    const shared = { ...files, "pipelines/b.yaml": user("b", "catalog: other") };
    expect((await safelyFixed(shared)).files).toEqual(shared);
  });

  test("stays where an environment that was not chosen would change", () => {
    const files = {
      "substitutions/prod.yaml": "prod:\n  catalog: shop\n  first: a.b\n",
      "substitutions/dev.yaml": "dev:\n  catalog: shop\n  first: a\n",
      [FILE]: withTarget("database: ${first}.clean"),
    };
    expect(fix(files, { options: { env: ["dev"] } })).toMatchObject({ files, left: ["LHP-DEPR-002"] });
  });
});

describe("bare tokens", () => {
  const query = (table) => `pipeline: main
flowgroup: totals
variables: {layer: gold}
actions:
  - name: load_totals # reads {catalog}
    type: load
    source: {type: sql, sql_path: sql/totals.sql}
    target: v_totals
  - name: write_totals
    type: write
    source: v_totals
    write_target:
      type: materialized_view
      catalog: "${table}"
      schema: "%{layer}"
      table: totals
`;
  const sql = (table) => `-- from {catalog}\nSELECT '--', '[0-9]{4}' AS p FROM ${table}.clean.orders\n`;

  test("get their sign in every value and SQL file, and not in comments or variables", async () => {
    const all = (token) => ({
      ...TOKENS,
      "substitutions/prod.yaml": `prod:\n  catalog: shop\n  layer: "${token}_clean"\n`,
      [FILE]: ORDERS.replaceAll("${catalog}", `"${token}"`),
      "pipelines/totals.yaml": query(token),
      "sql/totals.sql": sql(token),
    });
    expect(await safelyFixed(all("{catalog}"))).toMatchObject({ files: all("${catalog}"), left: [] });
  });

  test("get it where only a SQL file has one, but a comment there is no finding", async () => {
    const all = (token) => ({ "pipelines/totals.yaml": query("main"), "sql/totals.sql": sql(token) });
    expect(await safelyFixed(all("{catalog}"))).toMatchObject({ files: all("${catalog}"), left: [] });
    expect(fix(all("${catalog}"))).toMatchObject({ made: [], left: [] });
  });

  test("get it after a wildcard of SQL", async () => {
    const all = (token) => ({
      "pipelines/totals.yaml": query("main"),
      "sql/totals.sql": `SELECT * FROM a.b.c WHERE name LIKE '%${token}%'\n`,
    });
    expect(await safelyFixed(all("{catalog}"))).toMatchObject({ files: all("${catalog}"), left: [] });
  });

  test("stay in a pipeline config if an environment lacks them, as they are passed on there", () => {
    const config = (token) => `project_defaults:\n  catalog: "${token}"\n  tags: {team: "{team}"}\n`;
    const { files } = fix({
      "substitutions/dev.yaml": "dev: {catalog: shop_dev, team: data}\n",
      "config/pipeline_config.yaml": config("{catalog}"),
      [FILE]: ORDERS.replace("${catalog}", '"{catalog}"'),
    });
    expect(files["config/pipeline_config.yaml"]).toBe(config("${catalog}"));
  });

  test("one file in which the sign would change something does not hold up the others", async () => {
    const template = edited(ORDERS, "pipeline: main\nflowgroup: orders", "name: t\nparameters: [{name: note}]");
    const files = {
      "templates/t.yaml": `${template}      comment: "{{ note | length }} letters"\n`,
      "pipelines/a.yaml": 'pipeline: a\nflowgroup: a\nuse_template: t\ntemplate_parameters: {note: "{catalog}"}\n',
      "pipelines/totals.yaml": query("{catalog}"),
      "sql/totals.sql": sql("main"),
    };
    expect((await safelyFixed(files)).files).toEqual({ ...files, "pipelines/totals.yaml": query("${catalog}") });
  });
});
