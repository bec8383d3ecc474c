import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { pullColumns } from "../../src/cli/commands/columns/pull.ts";
import { runColumns } from "../../src/cli/commands/columns.ts";
import { openProject } from "../../src/hosts/disk/project.ts";
import { RULES } from "../../src/rules/registry.ts";
import { flowgroup, write } from "../support/flowgroups.ts";
import { compileFiles, testShell } from "../support/project.ts";
import { testClock } from "../support/servers/clock.ts";
import { startDatabricks } from "../support/servers/databricks.ts";
import { scratch } from "../support/workspace.ts";

const FILE = "outside-tables.yaml";
const view = (table, sql) => write(null, table, { type: "materialized_view", sql });
const PROJECT = {
  "lhp.yaml": "name: shop\n",
  "substitutions/dev.yaml": "dev: {catalog: shop_dev}",
  "substitutions/prod.yaml": "prod: {catalog: shop}",
  "pipelines/a.yaml": JSON.stringify(
    flowgroup("a", [
      view("a", "SELECT amuont FROM ${catalog}.raw.orders"),
      view("b", "SELECT * FROM partner.feed.rates"),
    ]),
  ),
};
const ORDERS = "version: 1\ntables:\n  ${catalog}.raw.orders:\n    columns:\n      - {name: amount, type: int}\n";
const found = (text, env = "dev") =>
  compileFiles({ ...PROJECT, [FILE]: text }, { env }).findings.map(
    ({ line, severity, code, message }) => `${line} ${severity} ${code} ${message}`,
  );

describe("the file", () => {
  test("has SQL checked against it in every environment", () => {
    for (const env of ["dev", "prod"])
      expect(found(ORDERS, env)).toEqual([expect.stringContaining("error missing-column")]);
    expect(found(`${ORDERS}    complete: false\n`)).toEqual([expect.stringContaining("warning missing-column")]);
  });

  test.each([
    ["", /^1 .*"version"/],
    [ORDERS.replace("1", "2"), /^1 .*reads only version 1/],
    [ORDERS.replace("int}", "integr}"), /^5 .*integr/],
    [ORDERS.replace("type:", "typ:"), /^5 .*"typ"/],
    [ORDERS.replace("catalog", "catlog"), /^3 .*"catlog" is not defined/],
    [ORDERS.replace(".raw", ""), /^3 .*catalog.schema.table/],
    [`${ORDERS}      - {name: AMOUNT}\n`, /^6 .*twice/],
    [`${ORDERS}      - amount\n`, /^6 /],
    [`${ORDERS}  shop_dev.raw.orders: {columns: [{name: a}]}\n`, /^6 .*same table/],
    [`${ORDERS}  [`, /^[67] /],
    ["version: 1\ntables: [a.b.c]", /^2 /],
  ])("with a mistake gives one error, and is not used: %#", (text, pattern) => {
    expect(found(text)).toEqual([expect.stringMatching(pattern)]);
    expect(found(text)[0]).toContain("error invalid-outside-tables");
    expect(compileFiles({ ...PROJECT, [FILE]: text }, { rules: "blocking" }).findings).toEqual([]);
  });
});

test("columns reports a mistake in the file, and still lists the datasets", async () => {
  const shell = testShell(scratch({ ...PROJECT, [FILE]: ORDERS.replace("int}", "integr}") }));
  const result = await runColumns({}, shell, ["a"]);
  expect(result.json()).toMatchObject({
    ok: false,
    diagnostics: [{ code: "invalid-outside-tables", file: FILE, line: 5 }],
    datasets: [{ columns: [{ name: "amuont", type: null }] }],
  });
  expect(result.text()).toContain("integr");
});

describe("columns --pull", () => {
  const CATALOG = {
    "shop_dev.raw.orders": [
      ["amount", "decimal(12,2)"],
      ["on", "struct<a:int,... 3 more fields>"],
    ],
    "partner.feed.rates": [["rate #", "array<double>"]],
  };

  async function start(catalog, files = {}) {
    const server = await startDatabricks({ catalog });
    onTestFinished(server.close);
    const root = scratch({ ...PROJECT, ...files });
    const shell = testShell(root, server.env);
    const pull = (choice = {}) =>
      pullColumns(openProject({}, shell, RULES), { pipelines: [], ...choice }, shell, testClock());
    return { server, root, shell, pull, text: () => readFileSync(join(root, FILE), "utf8") };
  }
  const statuses = (result) => result.json().tables.map(({ status }) => status);

  test("writes a file that serves every environment, and then changes nothing", async () => {
    const { shell, pull, text } = await start(CATALOG);
    const result = await runColumns({ pull: true }, shell, []);
    expect([result.ok, statuses(result)]).toEqual([true, ["added", "added"]]);
    expect(text()).toContain(
      '${catalog}.raw.orders:\n    columns:\n      - { name: amount, type: "decimal(12,2)" }\n      - { name: "on" }\n',
    );
    expect(found(text(), "prod")).toEqual([expect.stringContaining("error missing-column")]);
    expect((await runColumns({}, shell, ["b"])).json().datasets).toMatchObject([
      { complete: true, columns: [{ name: "rate #", type: "array<double>" }] },
    ]);
    expect((await pull()).json()).toMatchObject({
      written: false,
      tables: [{ status: "unchanged" }, { status: "unchanged" }],
    });
  });

  test("keeps comments and what it cannot fetch", async () => {
    const kept = "  gone.feed.old:\n    columns:\n      - { name: id } # by hand\n";
    const before = `# Ours.\n${ORDERS.replace("int}", "int} # in euros")}    complete: false\n${kept}`;
    const { pull, text } = await start({ ...CATALOG, "partner.feed.rates": null }, { [FILE]: before });
    const result = await pull();
    expect([result.ok, statuses(result)]).toEqual([false, ["not-fetched", "not-fetched", "updated"]]);
    expect(result.text()).toContain("does not have SELECT");
    for (const part of ["# Ours.\n", '"decimal(12,2)" } # in euros', kept]) expect(text()).toContain(part);
    expect(text()).not.toContain("complete");
  });

  test.each([{ status: 500 }, "reset", { status: 200, body: "<html>" }])("writes nothing after %j", async (reply) => {
    const { server, root, pull, text } = await start(CATALOG, { [FILE]: ORDERS });
    const files = readdirSync(root);
    server.fault({ match: "orders", times: 99, reply });
    await expect(pull()).rejects.toThrow("Databricks");
    expect([text(), readdirSync(root)]).toEqual([ORDERS, files]);
  });

  test.each([{ [FILE]: "version: 2\n" }, { "pipelines/b.yaml": "[" }])("asks for nothing with %j", async (files) => {
    const { server, pull } = await start(CATALOG, files);
    expect([(await pull()).json(), server.requests]).toMatchObject([{ ok: false, written: false }, []]);
  });

  test.each([
    [`${ORDERS.replace("columns:", "columns: &same")}  a.b.c: { columns: *same }\n`, "anchors"],
    [`${ORDERS}---\n`, "one plain YAML document"],
  ])("leaves a file that it cannot edit: %#", async (before, reason) => {
    const { pull, text } = await start(CATALOG, { [FILE]: before });
    await expect(pull()).rejects.toThrow(reason);
    expect(text()).toBe(before);
  });

  test("takes one table, and refuses one that is not read", async () => {
    const { root, pull, text } = await start(CATALOG);
    await expect(pull({ table: "partner.feed.rate" })).rejects.toThrow('Did you mean "partner.feed.rates"');
    expect(existsSync(join(root, FILE))).toBe(false);
    expect([statuses(await pull({ table: "feed.rates" })), text().includes("orders")]).toEqual([["added"], false]);
  });
});
