import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { validate } from "../../../src/check/validation.ts";
import { bindProject } from "../../../src/compiler/bind/project.ts";
import { lineageOf } from "../../../src/compiler/lineage/lineage.ts";
import { readsIfRequalified } from "../../../src/compiler/sharing/same-query.ts";
import { compareShapes } from "../../../src/compiler/sharing/same-shape.ts";
import { sqlReads } from "../../../src/syntax/sql/reads.ts";
import { PROJECT_EXAMPLES } from "../../rules/project-examples.ts";
import { flowgroup, load, transform, write } from "../../support/flowgroups.ts";
import { memoryCompiler } from "../../support/project.ts";

/** The first of each is sound. */
const TOKENS = {
  catalog: ["main", "other", "third", "Main", "stream", "fixed"],
  schema: ["clean", "silver", "raw"],
  /** Of a table that has a namesake in `schema`, and of one that is a letter off. */
  second_schema: ["gold", "clean", "CLEAN"],
  default_schema: [undefined, "elsewhere"],
  outside_schema: ["raw", "silver"],
  folder: ["/landing/a", "/landing/b"],
  read_schema: [undefined, "elsewhere"],
  qualifier: ["orders", "clean.orders", "silver.orders"],
  column: ["id", "idd"],
  key: ["id", "total", "absent"],
  type: ["int", "array<int>"],
  declared: ["int", "date"],
  condition: ["id > 0", "nothing > 0"],
};
type Tokens = Record<keyof typeof TOKENS, string | undefined>;
const SOUND = Object.fromEntries(Object.entries(TOKENS).map(([name, [first]]) => [name, first])) as Tokens;

const token = (name: keyof Tokens) => `\${${name}}`;
const at = { catalog: token("catalog"), schema: token("schema") };
const view = (table, sql, more = {}) => write(null, table, { ...at, type: "materialized_view", sql, ...more });
const ORDERS = `${token("catalog")}.${token("read_schema")}.orders`;
const ACTIONS = [
  load("v_files", { source: { type: "cloudfiles", path: token("folder"), format: "json" } }),
  write("v_files", "files", at),
  view("orders", `SELECT CAST(a AS ${token("type")}) AS id, int(b) AS total FROM ${token("catalog")}.raw.input`),
  view("sums", `SELECT ${token("qualifier")}.${token("column")} + 1 AS id FROM ${ORDERS}`, {
    table_schema: `id ${token("declared")}`,
  }),
  view("fixed", `SELECT total FROM ${ORDERS}`, { cluster_columns: ["total"] }),
  view("keyed", `SELECT id, total FROM ${ORDERS}`, { cluster_columns: [token("key")] }),
  load("v_some", { source: { type: "delta", ...at, table: "orders", where_clause: [token("condition")] } }),
  write("v_some", "some", at),
  // Its finding names no table, and so is the same in every environment.
  transform("sql", "v_files", "v_batch", { sql: "SELECT * FROM v_files" }),
  write("v_batch", "batch", at),
  view("fixed_name", "SELECT total FROM fixed.clean.orders"),
  view("short", `SELECT total FROM orders JOIN ${token("read_schema")}.sums USING (id)`),
  view("quoted", `SELECT absent FROM \`${token("catalog")}\`.raw.listed WHERE id = NULL`),
  view("near", `SELECT * FROM ${token("catalog")}.${token("second_schema")}.order`),
];
const OTHERS = [
  write(null, "keyed", { ...at, schema: token("second_schema"), type: "materialized_view", sql: "SELECT 1" }),
];
const SHARED_FILES = {
  "pipelines/a.yaml": flowgroup("a", ACTIONS),
  "pipelines/b.yaml": flowgroup("b", OTHERS, { pipeline: "other" }),
  "config/pipeline_config.yaml": { project_defaults: { ...at, schema: token("default_schema") } },
  "databricks.yml": { include: ["resources/lhp/*.yml"] },
  "outside-tables.yaml": {
    version: 1,
    tables: { [`${token("catalog")}.${token("outside_schema")}.listed`]: { columns: [{ name: "id", type: "int" }] } },
  },
};

function compilerOf(environments: Record<string, Partial<Tokens>>) {
  const files = Object.entries(environments).map(([env, edits]) => {
    const tokens = { ...SOUND, ...edits };
    const { schema, read_schema = schema, default_schema = schema } = tokens;
    return [`substitutions/${env}.yaml`, { [env]: { ...tokens, read_schema, default_schema } }];
  });
  return memoryCompiler({ ...Object.fromEntries(files), ...SHARED_FILES });
}

function areAlike(dev: Partial<Tokens>, prod: Partial<Tokens>) {
  const compiler = compilerOf({ dev, prod });
  return compareShapes(compiler.compile("dev").project, compiler.compile("prod").project) !== undefined;
}

describe("two environments have the same shape", () => {
  test("if only their catalogs, schemas and paths differ", () => {
    expect(areAlike({}, { catalog: "other", schema: "silver", folder: "/landing/b" })).toBe(true);
  });

  test.each(["read_schema", "column", "key", "type", "declared", "condition"])("but not if the %s does", (name) => {
    expect(areAlike({}, { [name]: TOKENS[name][1] })).toBe(false);
  });

  test.each([
    ["a fixed name is the project's table in only one", { catalog: "fixed" }],
    ["two tables become one", { second_schema: "clean" }],
    ["a short name leads elsewhere", { default_schema: "elsewhere" }],
    ["an outside table is declared in only one", { outside_schema: "silver" }],
  ])("but not if %s", (_, edits) => {
    expect([areAlike({}, {}), areAlike({}, edits)]).toEqual([true, false]);
  });

  test("but not if a query names a column by a schema that differs", () => {
    expect(areAlike({ qualifier: "clean.orders" }, { qualifier: "clean.orders", schema: "silver" })).toBe(false);
  });
});

test("an environment has the same findings after others as it has alone", () => {
  const edit = fc.constantFrom(
    ...Object.entries(TOKENS).flatMap(([name, values]) => values.slice(1).map((value) => ({ [name]: value }))),
  );
  const edits = fc.array(edit, { maxLength: 2 }).map((all) => Object.assign({}, ...all));
  const counts = { alike: 0, unlike: 0 };
  for (const [shared, ...own] of fc.sample(fc.noBias(fc.tuple(edits, edits, edits, edits)), {
    seed: 5,
    numRuns: 120,
  })) {
    const environments = Object.fromEntries(own.map((edits, index) => [`e${index}`, { ...shared, ...edits }]));
    const compiler = compilerOf(environments);
    for (const env in environments) {
      const { project, diagnostics } = compiler.compile(env);
      expect(diagnostics).toEqual(compilerOf(environments).compile(env).diagnostics);
      if (env !== "e0") counts[compareShapes(compiler.compile("e0").project, project) ? "alike" : "unlike"]++;
    }
  }
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(20);
});

test("an environment has the same findings after another as alone, with the example of each rule", () => {
  const environments = {
    dev: { catalog: "main", clean: "clean", raw: "raw" },
    prod: { catalog: "production", clean: "silver", raw: "bronze" },
    flat: { catalog: "shop", clean: "data", raw: "data" },
    hive: { catalog: "hive_metastore", clean: "clean", raw: "raw" },
  };
  const withTokens = (content) =>
    JSON.parse(
      JSON.stringify(content)
        .replace(/\bmain\.(?=\w+\.)|(?<="catalog":")main/g, (name) => name.replace("main", "${catalog}"))
        .replace(/(?<=\}\.|"schema":")(clean|raw)\b/g, "${$1}"),
    );
  let alike = 0;
  for (const example of Object.values(PROJECT_EXAMPLES)) {
    const files = withTokens(example);
    for (const [env, tokens] of Object.entries(environments)) files[`substitutions/${env}.yaml`] = { [env]: tokens };
    const compiler = memoryCompiler(files);
    for (const env in environments)
      expect(compiler.compile(env).diagnostics).toEqual(memoryCompiler(files).compile(env).diagnostics);
    if (compareShapes(compiler.compile("dev").project, compiler.compile("prod").project)) alike++;
  }
  expect(alike).toBeGreaterThan(60);
});

describe("a finding is not lost where it depends on the very name of a schema or catalog", () => {
  const table = (name, sql, more = {}) => write(null, name, { type: "materialized_view", sql, ...more });
  const sqlLoad = (target, sql) => load(target, { readMode: undefined, source: { type: "sql", sql } });
  const NAME = "${name}";
  const settings = (values) => ({
    "config/pipeline_config.yaml": { project_defaults: values },
    "databricks.yml": { include: ["resources/lhp/*.yml"] },
  });

  test.each([
    {
      rule: "source-beside-query",
      names: ["orders_dev", "sales"],
      actions: [
        load("orders", { readMode: "batch" }),
        { ...table("out", `SELECT 1 AS id FROM main.${NAME}.input`), source: "orders" },
      ],
    },
    {
      rule: "view-read-in-wrong-mode",
      names: ["stream", "sales"],
      actions: [sqlLoad("v_in", `SELECT * FROM main.${NAME}.input`), write()],
    },
    {
      rule: "streaming-view-without-stream",
      names: ["sales", "live"],
      actions: [load("orders"), write("orders"), table("out", `SELECT * FROM ${NAME}.orders`)],
      files: settings({ catalog: "main", schema: NAME }),
    },
    {
      rule: "enforcement-in-schema-definition",
      names: ["permissive", "strict"],
      actions: [
        load(),
        transform("schema", "v_in", "v_out", { schema_inline: `enforcement: ${NAME}\ncolumns:\n  - "a -> b"\n` }),
        write("v_out"),
      ],
    },
    {
      rule: "missing-column",
      names: ["other", "main"],
      actions: [table("orders", "SELECT 1 AS id"), table("out", "SELECT absent FROM clean.orders")],
      files: settings({ catalog: NAME }),
    },
  ])("$rule", ({ rule, names: [first, second], actions, files: more }) => {
    const files = {
      ...more,
      "pipelines/a.yaml": flowgroup("a", actions),
      "substitutions/dev.yaml": { dev: { name: first } },
      "substitutions/prod.yaml": { prod: { name: second } },
    };
    const rulesIn = (compiler, env) => compiler.compile(env).diagnostics.map((it) => it.rule ?? it.message);
    const compiler = memoryCompiler(files);
    expect(rulesIn(compiler, "dev")).not.toContain(rule);
    expect(rulesIn(memoryCompiler(files), "prod")).toContain(rule);
    expect(rulesIn(compiler, "prod")).toContain(rule);
  });
});

test("the tables of a query with other qualifiers are those that the parser finds, or none", () => {
  const queries = [
    "SELECT * FROM @.a JOIN STREAM(@.b) USING (id), c, fixed.place.d",
    "WITH t AS (SELECT * FROM @.`a b`) SELECT (SELECT max(x) FROM @.b) FROM t",
    "SELECT * FROM table_changes('@.a', 1) UNION TABLE @.b",
    "SELECT * FROM @.a, read_files('/in'), @.b",
    "FROM @.a SELECT (SELECT 1 FROM @.b) WHERE id IN (SELECT id FROM c)",
    "FROM @.a SELECT (SELECT 1 FROM b) |> JOIN @.c ON id IN (TABLE d)",
    "SELECT (SELECT 1 FROM b) FROM @.a JOIN @.c ON EXISTS (TABLE d) QUALIFY (TABLE e) ORDER BY (TABLE f) LIMIT (TABLE @.g)",
    "SELECT '@' AS place, s.a.id FROM @.a",
  ];
  const qualifiers = [
    "c.s",
    "other.t",
    "s",
    "`my-shop`.s",
    "stream.s",
    "lateral.s",
    "select.s",
    "c.s.x",
    "1.s",
    "c . s",
  ];
  let found = 0;
  for (const query of queries) {
    for (const [ours, theirs] of qualifiers.flatMap((one) => qualifiers.map((other) => [one, other]))) {
      const reads = readsIfRequalified(query.replaceAll("@", ours), query.replaceAll("@", theirs));
      if (!reads) continue;
      expect(reads).toEqual(sqlReads(query.replaceAll("@", theirs)));
      if (ours !== theirs) found++;
    }
  }
  expect(found).toBeGreaterThan(30);
  expect(readsIfRequalified("SELECT 'c.s' FROM c.s.a", "SELECT 'd.s' FROM d.s.a")).toBeUndefined();
});

test("a dataset has the same columns when it is asked for first as when all are bound", () => {
  const { project } = compilerOf({ dev: {} }).compile("dev", { rules: "none" });
  const whole = bindProject(project);
  expect(whole.steps.size).toBe(ACTIONS.length + OTHERS.length);
  const outline = ({ columns, more }) => [columns.map(({ name, type }) => [name, type]), more];
  for (const dataset of lineageOf(project).datasets.values()) {
    const partly = bindProject(project);
    expect(outline(partly.columnsOf(dataset))).toEqual(outline(whole.columnsOf(dataset)));
    expect(partly.steps.size).toBe(ACTIONS.length + OTHERS.length);
  }
});

test("a warning in one environment does not hide the same finding as an error in the next", () => {
  const compiler = memoryCompiler({
    "substitutions/dev.yaml": { dev: { view: "v_in" } },
    "substitutions/prod.yaml": { prod: { view: "orders" } },
    // A name that nothing defines may be a table, unless another pipeline has a view of that name.
    "pipelines/a.yaml": flowgroup("a", [view("totals", "SELECT * FROM orders", { catalog: "main", schema: "clean" })]),
    "pipelines/b.yaml": flowgroup(
      "b",
      [load(token("view")), write(token("view"))].map((it, at) => ({ ...it, name: `n${at}` })),
      { pipeline: "other" },
    ),
  });
  const { findings, failing } = validate(compiler);
  expect(findings.map(({ code, severity, environments }) => [code, severity, environments])).toEqual([
    ["undefined-view", "error", ["prod"]],
    ["undefined-view", "warning", ["dev"]],
  ]);
  expect(failing).toHaveLength(1);
});
