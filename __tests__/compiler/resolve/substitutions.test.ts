import { expect, test } from "vitest";
import { mergeDiagnostics } from "../../../src/compiler/compiler.ts";
import { flowgroup, load, transform, write } from "../../support/flowgroups.ts";
import { compileFiles, memoryCompiler } from "../../support/project.ts";

function pathWith(path: string, substitutions: string) {
  const source = { type: "cloudfiles", path, format: "json" };
  const result = compileFiles({
    "substitutions/dev.yaml": substitutions,
    "pipelines/a.yaml": flowgroup("a", [load("v_in", { source }), write()]),
  });
  const spec = result.project.flowgroups[0]?.actions[0]?.spec;
  return { ...result, path: spec?.kind === "load.cloudfiles" ? spec.path : undefined };
}

test("tokens take Python's spelling, nest in any order, and the environment wins", () => {
  const tokens = "global: {a: global, on_off: yes}\ndev: {a: '${b}/x', b: '${c}', c: 1.50}\n";
  expect(pathWith("${a} ${on_off} ${workspace_env} [0-9]{4}", tokens)).toMatchObject({
    path: "1.5/x true dev [0-9]{4}",
    problems: [],
  });
});

test("a secret gets its default scope and alias, and stays a reference", () => {
  const tokens = "dev: {which: key}\nsecrets: {default_scope: db, scopes: {db: dev-db}}\n";
  expect(pathWith("${secret:${which}}@${secret:other/k}", tokens).path).toBe("${secret:dev-db/key}@${secret:other/k}");
});

test.each([
  ["a value that names an undefined token", "dev:\n  a: ${nope}\n"],
  ["a circle", "dev:\n  a: ${b}\n  b: ${a}\n"],
  ["a list", "dev:\n  a: [1]\n"],
])("%s is blamed on the definition, and only when used", (_, tokens) => {
  expect(pathWith("${a}", tokens).problems).toEqual(["substitutions/dev.yaml:2 LHP-CFG-010"]);
  expect(pathWith("/plain", tokens).problems).toEqual([]);
});

test("tokens cannot explode", () => {
  const tokens = Array.from({ length: 30 }, (_, n) => `  t${n}: "${`\${t${n + 1}}`.repeat(10)}"`).join("\n");
  expect(pathWith("${t0}", `dev:\n${tokens}\n  t30: x\n`).findings).toMatchObject([
    { message: expect.stringContaining("limit") },
  ]);
});

test("a broken substitutions file is the one finding", () => {
  expect(pathWith("${a}", "dev: [\n").problems).toEqual(["substitutions/dev.yaml:1 LHP-CFG-009"]);
});

test("a token that only prod lacks is one finding, however often it is used", () => {
  const writes = ["a", "b", "c", "d"].map((table) => write("v_in", table, { catalog: "${catalog}" }));
  const compiler = memoryCompiler({
    "substitutions/dev.yaml": "dev: {catalog: shop}\n",
    "substitutions/prod.yaml": "prod: {other: shop}\n",
    "pipelines/a.yaml": flowgroup("a", [load(), ...writes]),
  });
  const found = mergeDiagnostics([compiler.compile("dev"), compiler.compile("prod")]);
  expect(found).toMatchObject([
    { code: "LHP-CFG-010", environments: ["prod"], hint: "Define it in substitutions/prod.yaml." },
  ]);
  expect(found[0]?.related).toHaveLength(3);
});

test.each([
  ["SELECT '--' AS a, '${nope}' AS b", [1]],
  ["SELECT '/data/*.json' AS a,\n'${nope}' AS b", [2]],
  ["SELECT 1 AS `a--b`, '${nope}' AS b", [1]],
  ["-- Owner: sales\n---\nSELECT a: b,\n'${nope}' AS c", [4]],
  ["-- it's ${nope}\nSELECT '${nope}' AS a", [2]],
  ["SELECT 'it\\'s' AS a -- it's ${nope}", []],
  ["SELECT 'it\\\\'s' AS a -- it's ${nope}", []],
  ["SELECT r'\\' AS a /* it's ${nope} */", []],
  ["/* a /* b */ it's */ SELECT 1 AS a -- it's ${nope}", []],
])("an unknown token counts only outside the comments of a SQL file: %j", (sql, lines) => {
  const { findings } = compileFiles({
    "q.sql": sql,
    "substitutions/dev.yaml": "dev: {}\n",
    "pipelines/a.yaml": flowgroup("a", [write(null, "t", { type: "materialized_view", sql_path: "q.sql" })]),
  });
  expect(findings.filter(({ code }) => code === "LHP-CFG-010").map(({ line }) => line)).toEqual(lines);
});

test("in a SQL file an unknown token fails validation but not generation; comments and Spark's variables are fine", () => {
  const { findings } = compileFiles({
    "sql/q.sql": "-- ${in_comment}\nSELECT '${conf.key}' AS k, '{plain}' AS p\nFROM STREAM(v_in) WHERE a = '${nope}'\n",
    "pipelines/a.yaml": flowgroup("a", [
      load(),
      transform("sql", "v_in", "v_q", { sql_path: "sql/q.sql" }),
      write("v_q"),
    ]),
  });
  expect(findings).toMatchObject([
    { code: "LHP-CFG-010", file: "sql/q.sql", line: 3, severity: "error", blocking: false },
  ]);
});

test.each(["${a", "${secrets:db/key}", "${a[0]}", "${ a }"])("%s is reported, and passed on as LHP does", (text) => {
  expect(pathWith(text, "dev: {a: x}\n")).toMatchObject({
    path: text,
    findings: [{ code: "malformed-reference", blocking: false }],
  });
});
