import { describe, expect, test } from "vitest";
import { runColumns } from "../../src/cli/commands/columns.ts";
import { flowgroup, load, write } from "../support/flowgroups.ts";
import { testShell } from "../support/project.ts";
import { scratch } from "../support/workspace.ts";

function columns(items, name, { files = {}, options = {} } = {}) {
  const action = write(null, "report", { type: "materialized_view", sql: `SELECT ${items} FROM main.raw.input` });
  const root = scratch({
    "lhp.yaml": "name: shop\n",
    "substitutions/dev.yaml": "dev: {c: main, db_password: swordfish}\n",
    "pipelines/a.yaml": JSON.stringify({ ...flowgroup("a", [action]), pipeline: "gold" }),
    ...files,
  });
  return runColumns(options, testShell(root), [name]);
}

test.each(["report", "report.card"])("%s does not show a password that is a plain word", async (name) => {
  const result = await columns("aes_encrypt(a, '${db_password}') AS card, aes_encrypt(b, '${db_password}')", name);
  for (const shown of [result.text(), JSON.stringify(result.json())]) {
    expect(shown).toMatch(/aes_encrypt\(\w, '\*\*\*'\)/);
    expect(shown).not.toContain("swordfish");
  }
});

test.each(["report", "report.shown"])("%s sends no control character to the terminal", async (name) => {
  const text = (await columns("'\u001b[2J' AS shown, 1 AS `a\u001b[2J`", name)).text();
  expect([text.includes("\uFFFD[2J"), text.includes("\u001b")]).toEqual([true, false]);
});

test.each([
  ["true", null],
  ["false", "interval day"],
])("with legacy intervals set to %s, an interval has the type %s", async (setting, type) => {
  const files = { "config/p.yaml": `pipeline: gold\nconfiguration: {spark.sql.legacy.interval.enabled: "${setting}"}` };
  const options = { "pipeline-config": "config/p.yaml" };
  const result = await columns("date(a) - date(b) AS age, 1 AS one", "report", { files, options });
  expect(result.json().datasets[0].columns).toEqual([
    { name: "age", type },
    { name: "one", type: "int" },
  ]);
});

describe("columns", () => {
  function run(name) {
    const orders = "SELECT CAST(b AS decimal(9,2)) AS total FROM STREAM(main.raw.input)";
    const sums = { type: "materialized_view", sql: "SELECT sum(total) AS revenue FROM main.clean.output" };
    const actions = [load("v_in", { source: { type: "sql", sql: orders } }), write(), write(null, "report", sums)];
    const root = scratch({ "lhp.yaml": "name: shop\n", "pipelines/a.yaml": JSON.stringify(flowgroup("a", actions)) });
    return runColumns({}, testShell(root), [name]);
  }

  test("lists a dataset", async () => {
    const result = await run("report");
    const columns = [{ name: "revenue", type: "decimal(19,2)" }];
    expect(result.json().datasets).toEqual([
      { name: "main.clean.report", kind: "materialized_view", complete: true, columns },
    ]);
    expect(result.text()).toBe("main.clean.report (materialized view)\n  revenue  decimal(19,2)");
  });

  test("traces a column both ways", async () => {
    expect((await run("clean.output.total")).json().column).toMatchObject({
      origins: [{ action: "load_v_in", expression: "CAST(b AS decimal(9,2))", from: ["main.raw.input.b"] }],
      readers: [{ action: "write_report" }],
      derived: ["main.clean.report.revenue"],
    });
  });

  test("suggests the nearest column", async () => {
    await expect(run("output.totl")).rejects.toThrow('Did you mean "total"?');
  });
});
