import { describe, expect, test } from "vitest";
import { fix } from "./project.ts";

const MARK = /«(.*?)¦(.*?)»/gs;

/** Each `«wrong¦right»` in the files is a mistake and its correction. */
function expectMended(marked: Record<string, string>, left: string[] = []): void {
  const version = (side: string) =>
    Object.fromEntries(Object.entries(marked).map(([file, text]) => [file, text.replace(MARK, side)]));
  expect(fix(version("$1"))).toMatchObject({ files: version("$2"), left });
}

const view = (name: string, sql: string) => `  - name: write_${name}
    type: write
    write_target:
      type: materialized_view
      catalog: \${catalog}
      schema: gold
      table: ${name}
      sql: ${sql}
`;
const flowgroup = (name: string, actions: string) => `pipeline: main\nflowgroup: ${name}\nactions:\n${actions}`;
const REVENUE = "${catalog}.gold.revenue";
const querying = (sql: string) => ({
  "pipelines/revenue.yaml": flowgroup(
    "revenue",
    view("revenue", "SELECT region, sum(a) AS total FROM a.b.c GROUP BY 1"),
  ),
  "pipelines/top.yaml": flowgroup("top", view("top", sql)),
});

describe("a word that is written more than once", () => {
  test.each([
    `SELECT «totl¦total» FROM ${REVENUE} WHERE «totl¦total» > 1`,
    `'SELECT ''😀 totl'' AS a FROM ${REVENUE} r WHERE r.\`«totl¦total»\` > 1'`,
    `|\n        SELECT region FROM ${REVENUE} WHERE «totl¦total» > 1 -- totl is large`,
    `SELECT region FROM ${REVENUE} WHERE total «= NULL¦IS NULL» OR region «= NULL¦IS NULL»`,
    "SELECT * FROM ${catalog}.gold.«revenu¦revenue» UNION SELECT * FROM ${catalog}.gold.«revenu¦revenue»",
  ])("is corrected after a token in %s", (sql) => expectMended(querying(sql)));

  test("is left if a token supplies one of them", () => {
    const tokens = (env: string) => `${env}:\n  catalog: ${env}\n  limit: totl > 1\n`;
    const files = querying(`SELECT region FROM ${REVENUE} WHERE \${limit} AND totl < 9 AND region <> 'totl'`);
    expectMended({ ...files, "substitutions/dev.yaml": tokens("dev"), "substitutions/prod.yaml": tokens("prod") }, [
      "missing-column",
    ]);
  });
});

test.each([
  `SELECT «coalese¦coalesce»(region, 'a') AS a, «coalese¦coalesce»(total, 0) AS b FROM ${REVENUE}`,
  `SELECT if(total «= NULL¦IS NULL», 1, 2) AS a, if(total «<> NULL¦IS NOT NULL», 3, 4) AS b FROM ${REVENUE}`,
])("a line that has the same finding twice is corrected: %s", (sql) => expectMended(querying(sql)));

describe("a comparison with NULL", () => {
  const where = (condition: string) => querying(`|\n        SELECT region FROM ${REVENUE} WHERE ${condition}`);

  test.each([
    "«NULL = total¦total IS NULL»",
    "NOT «null<>total + 1¦total + 1 IS NOT NULL» AND «NULL != region¦region IS NOT NULL»",
    "«NULL = (total)¦(total) IS NULL »OR total > 1",
    "total «=\n          NULL¦IS NULL»",
    "total «=\tNULL¦IS NULL»",
  ])("is corrected in %j", (condition) => expectMended(where(condition)));

  test.each([
    "NULL < total",
    "NULL >= total",
    "total = NULL = true",
    "total = NULL IN (true)",
    "NULL = total IS TRUE",
    "NULL = '${layer}'",
  ])("is left in %s", (condition) => expectMended(where(condition), ["suspicious-null-comparison"]));
});

const onStream = (sql: string) => ({
  "pipelines/orders.yaml": flowgroup(
    "orders",
    `  - {name: load, type: load, readMode: stream, source: {type: delta, catalog: a, schema: b, table: c}, target: v_orders}
  - name: tidy
    type: transform
    transform_type: sql
    source: v_orders
    target: v_tidy
    sql: ${sql}
  - {name: write, type: write, source: v_tidy, write_target: {type: streaming_table, catalog: a, schema: b, table: d}}
`,
  ),
});

describe("a misspelt view", () => {
  test("is also corrected where it qualifies a column", () => {
    const name = "«v_ordres¦v_orders»";
    expectMended(onStream(`SELECT ${name}.id, 'v_ordres.' AS a FROM stream(${name}) WHERE \`${name}\`.id > 0`));
  });

  test("keeps an alias of the same name", () => {
    expectMended(onStream("SELECT v_ordres.id FROM stream(«v_ordres¦v_orders») AS v_ordres"));
  });
});

test.each([
  "SELECT o.* FROM a.b.e d JOIN @ o ON o.id = d.id",
  "SELECT o.* FROM ${catalog}.b.e d, @ o WHERE o.id = d.id",
  "SELECT id FROM @ UNION ALL SELECT id FROM @",
  `SELECT "it's" AS a FROM @ WHERE b = 'v_orders'`,
])("stream() is put around a streaming view in %s", (sql) => {
  expectMended(onStream(sql.replaceAll("@", "«v_orders¦stream(v_orders)»")));
});

const templated = (actions: string, ...entities: string[]) => ({
  "templates/t.yaml": `name: t\nparameters: [{name: entity}]\nactions:\n${actions}`,
  ...Object.fromEntries(
    entities.map((entity) => [
      `pipelines/${entity}.yaml`,
      `pipeline: main\nflowgroup: ${entity}\nuse_template: t\ntemplate_parameters: {entity: ${entity}}\n`,
    ]),
  ),
});

test("a misspelt parameter is corrected in each Jinja tag of a template's string", () => {
  const name = "«entiy¦entity»";
  const sql = `SELECT '{{ ${name} }}' AS entiy, '{{ ${name} }}' AS b, '{{${name} ~ "entiy"}}' AS c`;
  expectMended(templated(view("all_{{ entity }}", sql), "orders", "items"));
});

describe("a name that a parameter supplies in part", () => {
  const landing = (target: string, source: string) => `  - name: load_{{ entity }}
    type: load
    source: {type: sql, sql: SELECT * FROM stream(a.b.c)}
    target: ${target}
  - name: write_{{ entity }}
    type: write
    source: ${source}
    write_target: {type: streaming_table, catalog: a, schema: b, table: "{{ entity }}"}
`;

  test("is corrected in its written part, for every user of the template", () => {
    expectMended(templated(landing("v_{{ entity }}_files", "v_{{ entity }}_«fiels¦files»"), "orders", "items"));
  });

  test("is corrected in a query, beside tokens", () => {
    const table = "${catalog}.gold.{{ entity }}_«totlas¦totals»";
    const writer = flowgroup("totals", view("orders_totals", "SELECT 1 AS a"));
    const files = templated(view("top_{{ entity }}", `SELECT * FROM ${table}`), "orders");
    expectMended({ ...files, "pipelines/totals.yaml": writer });
  });

  test.each([
    ["v_orders_files", "v_{{ entity }}_files"],
    ["v_order_1_files", "v_{{ entity }}_files"],
  ])("is left if the parameter may be what is wrong: %s", (target, source) => {
    const files = templated(landing(target, source), "order");
    expectMended(files, ["undefined-view", "unused-definition"]);
  });
});

test.each(["net total", "net-total"])("the column %s is written in backticks", (column) => {
  const mapped = "      table_properties: {delta.columnMapping.mode: name}\n";
  const writer = flowgroup("revenue", view("revenue", `SELECT 1 AS \`${column}\``) + mapped);
  const [bare, quoted] = [`«net_total¦\`${column}\`»`, `\`«net_total¦${column}»\``];
  for (const sql of [
    `SELECT ${bare} AS a FROM ${REVENUE}`,
    `SELECT ${quoted} AS a FROM ${REVENUE} r WHERE r.${bare} > 0`,
  ])
    expectMended({ ...querying(sql), "pipelines/revenue.yaml": writer });
});

describe("a finding that stands for several places is corrected at all of them", () => {
  test("for a variable", () => {
    const sql = "SELECT '%{«entiy¦entity»}' AS a, '%{«entiy¦entity»}' AS b";
    expectMended({ "pipelines/a.yaml": `variables: {entity: a}\n${flowgroup("a", view("a", sql))}` });
  });

  test("for another environment's catalog", () => {
    const read = "SELECT * FROM «shop¦${catalog}».gold.revenue";
    expectMended(querying(`${read} UNION ${read}`));
  });

  test("for a view that is written in two cases", () => {
    const read = (name: string) => `SELECT * FROM stream(«${name}¦v_orders»)`;
    expectMended(onStream(`${read("v_ordres")} UNION ALL ${read("V_ORDRES")}`));
  });
});

test("a database that actions share through an anchor is split where it is written", () => {
  const actions = `  - name: a
    type: write
    write_target: &shared
      type: materialized_view
      «database: main.gold¦catalog: main\n      schema: gold»
      table: a
      sql: SELECT 1 AS a
  - name: b
    type: write
    write_target: {<<: *shared, table: b}
`;
  expectMended({ "pipelines/a.yaml": flowgroup("a", actions) });
});

test("a column that is misspelt upstream is corrected there, and not copied into its readers", () => {
  expectMended({
    ...querying(`SELECT total FROM ${REVENUE}`),
    "pipelines/sums.yaml": flowgroup("sums", view("sums", "SELECT 1 AS total")),
    "pipelines/revenue.yaml": `variables: {name: «totl¦total»}\n${flowgroup("revenue", view("revenue", "SELECT %{name} FROM ${catalog}.gold.sums"))}`,
  });
});

describe("a name that is as close to two others is left", () => {
  const TWO = view("two", "SELECT 1 AS total_a, 2 AS total_b, named_struct('part_a', 1, 'part_b', 2) AS parts");
  const loaded = (target: string) =>
    `  - {name: ${target}, type: load, target: ${target}, source: {type: sql, sql: SELECT 1 AS id}}\n`;
  const tokens = (env: string) => `${env}: {catalog: ${env}, limit_a: 1, limit_b: 2}\n`;

  test.each([
    ["missing-column", TWO + view("top", "SELECT total_c FROM ${catalog}.gold.two")],
    ["missing-column", TWO + view("top", "SELECT parts.part_c FROM ${catalog}.gold.two")],
    ["undefined-view", loaded("v_sales_a") + loaded("v_sales_b") + view("top", "SELECT id FROM v_sales_c")],
    ["LHP-CFG-010", view("top", "SELECT ${limit_c} AS id")],
    ["LHP-CFG-011", `${view("top", "SELECT %{limit_c} AS id")}variables: {limit_a: "1", limit_b: "2"}\n`],
  ])("%s, case %#", (code, actions) => {
    const files = { "substitutions/dev.yaml": tokens("dev"), "substitutions/prod.yaml": tokens("prod") };
    const { made, left } = fix({ ...files, "pipelines/a.yaml": flowgroup("a", actions) });
    expect(made).toEqual([]);
    expect(left).toContain(code);
  });
});

test("a bare token is rewritten in those blocks of lhp.yaml that take tokens", () => {
  const tokens = (env: string) => `${env}: {catalog: ${env}, table: t}\n`;
  expectMended({
    "lhp.yaml": `name: shop
description: Sales in {catalog}
event_log: {catalog: "«¦$»{catalog}", schema: logs}
sandbox: {table_pattern: "{namespace}_{table}"}
`,
    "substitutions/dev.yaml": tokens("dev"),
    "substitutions/prod.yaml": tokens("prod"),
    "pipelines/a.yaml": flowgroup("a", view("top", "SELECT * FROM «¦$»{catalog}.raw.sales")),
  });
});

describe("a name that may itself be the misspelt one is not copied", () => {
  const reader = (name: string, sql: string) => ({ [`pipelines/${name}.yaml`]: flowgroup(name, view(name, sql)) });

  test("a column that is selected from an unknown table", () => {
    const readers = reader("top", `SELECT total FROM ${REVENUE}`);
    expectMended({ ...reader("revenue", "SELECT c.totl FROM a.b.c"), ...readers }, ["missing-column"]);
  });

  test("but it is once a second use bears it out", () => {
    const readers = reader("top", `SELECT «totl¦total» FROM ${REVENUE}`);
    expectMended({ ...reader("revenue", "SELECT total FROM a.b.c WHERE total > 0"), ...readers });
  });

  test("an alias that two files spell otherwise", () => {
    const sql = `SELECT total FROM ${REVENUE}`;
    const files = { ...reader("revenue", "SELECT 1 AS totl"), ...reader("top", sql), ...reader("low", sql) };
    expectMended(files, ["missing-column", "missing-column"]);
  });

  test("a table", () => {
    const writer = flowgroup("revenue", view("revenue", "SELECT 1 AS a")).replace("table: revenue", "table: revnue");
    const readers = reader("top", `SELECT a FROM ${REVENUE}`);
    expectMended({ "pipelines/revenue.yaml": writer, ...readers }, ["misspelt-table"]);
  });

  test("but a table that one file reads otherwise keeps its name", () => {
    const writer = flowgroup("sums", view("sums", "SELECT 1 AS a")).replace("table: sums", "table: revenue");
    const readers = reader("top", "SELECT a FROM ${catalog}.gold.«revnue¦revenue»");
    expectMended({ "pipelines/sums.yaml": writer, ...readers });
  });

  test("a token", () => {
    const sql = "SELECT ${limit} AS a";
    const files = {
      ...reader("top", sql),
      ...reader("low", sql),
      "substitutions/dev.yaml": "dev: {catalog: a, limt: 1}\n",
    };
    const { made, left } = fix({ ...files, "substitutions/prod.yaml": undefined });
    expect([made, left]).toEqual([[], ["LHP-CFG-010", "LHP-CFG-010"]]);
  });

  test("a metadata column", () => {
    const loading = (name: string) =>
      flowgroup(
        name,
        `  - {name: l_${name}, type: load, target: v_${name}, operational_metadata: [_loaded], source: {type: sql, sql: SELECT 1 AS a}}
  - {name: w_${name}, type: write, source: v_${name}, write_target: {type: materialized_view, catalog: a, schema: b, table: ${name}}}\n`,
      );
    const project =
      "name: shop\noperational_metadata:\n  columns:\n    _laoded: {expression: F.lit(1), applies_to: [view]}\n";
    const files = { "lhp.yaml": project, "pipelines/top.yaml": loading("top"), "pipelines/low.yaml": loading("low") };
    expectMended(files, ["unknown-metadata-column", "unknown-metadata-column"]);
  });
});

test("a misspelt list of flowgroups stays a list", () => {
  const actions = view("top", "SELECT 1 AS id").replace(/^(?=.)/gm, "    ");
  expectMended({
    "pipelines/a.yaml": `pipeline: main\n«fowgroups¦flowgroups»:\n  - flowgroup: a\n    actions:\n${actions}`,
  });
});
