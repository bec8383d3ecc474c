import { describe, expect, it } from "vitest";
import { runValidate } from "../../src/cli/commands/validate.ts";
import { GIT_ENV, repository } from "../support/git.ts";
import { testShell } from "../support/project.ts";
import { shop } from "../support/shop.ts";
import type { Files } from "../support/workspace.ts";

const GOOD = "SELECT id FROM ${catalog}.s.source";
const BAD = "SELECT nope FROM ${catalog}.s.source";

const write = (table: string, sql: string) => `  - name: write_${table}
    type: write
    write_target:
      type: materialized_view
      catalog: \${catalog}
      schema: s
      table: "${table}"
      sql: |
        ${sql.replaceAll("\n", "\n        ")}
`;
const view = (name: string, sql: string) => `pipeline: ${name}\nflowgroup: ${name}\nactions:\n${write(name, sql)}`;
const user = (name: string) =>
  `pipeline: ${name}\nflowgroup: ${name}\nuse_template: t\ntemplate_parameters: { table: ${name} }\n`;
const template = (sql: string) => `name: t\nparameters: [{ name: table }]\nactions:\n${write("{{ table }}", sql)}`;

const PROJECT: Files = {
  ...shop("d", "p"),
  "pipelines/source.yaml": view("source", "SELECT 1 AS id"),
  // So that an edit reaches less than half of the project, and the base shares the findings of the rest.
  "pipelines/others.yaml": ["u", "v", "w", "x", "y", "z"].map((name) => view(name, "SELECT 1 AS id")).join("---\n"),
};

/** Where the findings are that count as new. There must be an old or a new one. */
async function newAfter(before: Files, change: Record<string, string | null>, env?: string[]): Promise<string[]> {
  const repo = repository({ ...PROJECT, ...before });
  repo.commit(change);
  const { findings } = await runValidate({ base: "HEAD~", env }, testShell(repo.dir, GIT_ENV));
  expect(findings).not.toEqual([]);
  return findings.filter(({ introduced }) => introduced).map(({ file, line }) => `${file}:${line}`);
}

describe("an old finding in a template", () => {
  const before = { "templates/t.yaml": template(BAD), "pipelines/a.yaml": user("a") };

  it("is new once another flowgroup uses the template", async () => {
    expect(await newAfter(before, { "pipelines/b.yaml": user("b") })).toEqual(["templates/t.yaml:12"]);
  });

  it("is new when a flowgroup turns to the template, even if another is deleted", async () => {
    const files = { ...before, "pipelines/b.yaml": view("b", GOOD) };
    const change = { "pipelines/a.yaml": null, "pipelines/b.yaml": user("b") };
    expect(await newAfter(files, change)).toEqual(["templates/t.yaml:12"]);
  });

  it("stays old when a user is renamed or deleted", async () => {
    const files = { ...before, "pipelines/b.yaml": user("b") };
    expect(await newAfter(files, { "pipelines/a.yaml": user("c") })).toEqual([]);
    expect(await newAfter(files, { "pipelines/a.yaml": null })).toEqual([]);
  });

  it.each([`${user("b")}presets: [none]\n`, `${user("b")}]`])("stays old when a user is repaired", async (broken) => {
    const files = { ...before, "templates/t.yaml": `${template(GOOD)}    banana: 1\n`, "pipelines/b.yaml": broken };
    expect(await newAfter(files, { "pipelines/b.yaml": user("b") })).toEqual([]);
  });

  it("stays old with another user if it is a notice", async () => {
    const deprecated = template(GOOD).replace("${catalog}", '"{catalog}"');
    expect(await newAfter({ ...before, "templates/t.yaml": deprecated }, { "pipelines/b.yaml": user("b") })).toEqual(
      [],
    );
  });
});

it("does not let a mistake that is fixed excuse the same one in another flowgroup of the file", async () => {
  const file = (a: string, b: string) => ({ "pipelines/a.yaml": `${view("a", a)}---\n${view("b", b)}` });
  expect(await newAfter(file(BAD, GOOD), file(GOOD, BAD))).toEqual(["pipelines/a.yaml:25"]);
});

it("does not let a mistake that is fixed excuse the same one in another action of the flowgroup", async () => {
  const file = (a: string, b: string) => ({ "pipelines/a.yaml": view("a", a) + write("b", `${b} LIMIT 1`) });
  expect(await newAfter(file(BAD, GOOD), file(GOOD, BAD))).toEqual(["pipelines/a.yaml:21"]);
});

it("keeps a finding old when an action is inserted and the others are renumbered", async () => {
  const steps = (...queries: string[]) => ({
    "pipelines/a.yaml": view("a", GOOD) + queries.map((sql, index) => write(`step_${index}`, sql)).join(""),
  });
  expect(await newAfter(steps(BAD, GOOD), steps(GOOD, BAD, GOOD))).toEqual([]);
});

describe("a flowgroup that is deleted while another file is added", () => {
  const before = { "pipelines/a.yaml": view("a", `${GOOD}\nWHERE id = NULL`) };
  const other = view("b", "SELECT 2 AS k FROM ${catalog}.s.u\nWHERE id = NULL");
  const replacedBy = (text: string) => newAfter(before, { "pipelines/a.yaml": null, "pipelines/b.yaml": text });

  it("does not excuse the same line in an unrelated flowgroup", async () => {
    expect(await replacedBy(other)).toEqual(["pipelines/b.yaml:13"]);
  });

  it("was renamed if the action keeps its name or its table", async () => {
    expect(await replacedBy(other.replace("write_b", "write_a"))).toEqual([]);
    expect(await replacedBy(other.replace('"b"', '"a"'))).toEqual([]);
  });
});

describe("a new environment", () => {
  const tokens = (env: string, column: string, catalog = env) => ({
    [`substitutions/${env}.yaml`]: `${env}: { catalog: ${catalog}, column: ${column} }\n`,
  });
  const files = (inProd: string) => ({
    "pipelines/a.yaml": view("a", GOOD.replace("id", "${column}")),
    ...tokens("dev", "nope"),
    ...tokens("prod", inProd),
  });
  const NEW = ["pipelines/a.yaml:12"];

  it.each([[undefined], [["live"]]])("inherits a finding only if every other has it (env: %s)", async (env) => {
    expect(await newAfter(files("nope"), tokens("live", "nope"), env)).toEqual([]);
    expect(await newAfter(files("id"), tokens("live", "nope"), env)).toEqual(NEW);
  });

  it("does not inherit what the one that it replaces did not have", async () => {
    expect(await newAfter(files("id"), { "substitutions/prod.yaml": null, ...tokens("live", "nope") })).toEqual(NEW);
  });

  it("keeps the findings that it had under another name", async () => {
    const renamed = (catalog: string) => ({
      "substitutions/dev.yaml": null,
      ...tokens("development", "nope", catalog),
    });
    expect(await newAfter(files("id"), renamed("dev"))).toEqual([]);
    expect(await newAfter(files("id"), renamed("development"), ["development"])).toEqual([]);
    expect(await newAfter(files("id"), renamed("other"))).toEqual(NEW);
    expect(await newAfter(files("id"), { ...renamed("development"), ...tokens("live", "nope") })).toEqual(NEW);
  });
});

describe("an old finding stays old", () => {
  it("when its file is split", async () => {
    const change = { "pipelines/a.yaml": view("a", GOOD), "pipelines/b.yaml": view("b", BAD) };
    expect(await newAfter({ "pipelines/a.yaml": Object.values(change).join("---\n") }, change)).toEqual([]);
  });

  it("when its file and its flowgroup are renamed together", async () => {
    const change = { "pipelines/a.yaml": null, "pipelines/b.yaml": view("b", BAD) };
    expect(await newAfter({ "pipelines/a.yaml": view("a", BAD) }, change)).toEqual([]);
  });

  it("when its query moves to a file", async () => {
    const change = { "pipelines/a.yaml": view("a", "").replace("sql: |", "sql_path: a.sql"), "a.sql": `${BAD}\n` };
    expect(await newAfter({ "pipelines/a.yaml": view("a", BAD) }, change)).toEqual([]);
  });

  it("but does not excuse another flowgroup's when it is fixed", async () => {
    const files = (a: string, b: string) => ({ "pipelines/a.yaml": view("a", a), "pipelines/b.yaml": view("b", b) });
    expect(await newAfter(files(BAD, GOOD), files(GOOD, BAD))).toEqual(["pipelines/b.yaml:12"]);
  });
});

describe("an action with an old finding", () => {
  const action = write("k", BAD);
  const file = (a: string, b?: string) => ({
    "pipelines/a.yaml": view("a", GOOD) + a + (b === undefined ? "" : `---\n${view("b", GOOD)}${b}`),
  });

  it("may move to another flowgroup", async () => {
    expect(await newAfter(file(action, ""), file("", action))).toEqual([]);
  });

  it("may be split off and merged back", async () => {
    expect(await newAfter(file(action), file("", action))).toEqual([]);
    expect(await newAfter(file("", action), file(action))).toEqual([]);
  });

  it("does not excuse another of its name in another flowgroup", async () => {
    const other = action.replace('"k"', '"other"');
    expect(await newAfter(file(action, ""), file("", other))).toEqual(["pipelines/a.yaml:34"]);
  });
});

describe("of two findings alike, the new one is blamed", () => {
  const OLD = `${GOOD}\nWHERE id = NULL`;

  it("when it is above the old one in a query", async () => {
    const both = OLD.replace("SELECT id", "SELECT id, IF(id = NULL, 0, 1) AS known");
    const change = { "pipelines/a.yaml": view("a", both) };
    expect(await newAfter({ "pipelines/a.yaml": view("a", OLD) }, change)).toEqual(["pipelines/a.yaml:12"]);
  });

  it("when its file is renamed as well", async () => {
    const both = OLD.replace("SELECT id", "SELECT id, IF(id = NULL, 0, 1) AS known");
    const change = { "pipelines/a.yaml": null, "pipelines/b.yaml": view("a", both) };
    expect(await newAfter({ "pipelines/a.yaml": view("a", OLD) }, change)).toEqual(["pipelines/b.yaml:12"]);
  });

  it("when it is in a copy of the action above it", async () => {
    const change = { "pipelines/a.yaml": view("a", OLD).replace("actions:\n", () => `actions:\n${write("b", OLD)}`) };
    expect(await newAfter({ "pipelines/a.yaml": view("a", OLD) }, change)).toEqual(["pipelines/a.yaml:13"]);
  });

  it("so that a comment which ignores the old one does not hide it", async () => {
    const ignored = `${OLD} -- lhp-action: ignore suspicious-null-comparison`;
    const both = ignored.replace("SELECT id", "SELECT id, IF(id = NULL, 0, 1) AS known");
    const change = { "pipelines/a.yaml": view("a", both) };
    expect(await newAfter({ "pipelines/a.yaml": view("a", ignored) }, change)).toEqual(["pipelines/a.yaml:12"]);
  });
});

describe("a missing column in a flowgroup that the change repairs", () => {
  const broken = (sql: string) => ({ "pipelines/a.yaml": `${view("a", sql)}presets: [none]\n` });
  const source = (text: string) => ({ "pipelines/source.yaml": text });

  it("is old if its source does the same as before", async () => {
    const change = {
      "pipelines/a.yaml": view("a", BAD),
      ...source(`# Edited\n${view("source", "SELECT 1 AS id")}`),
      "pipelines/others.yaml": view("u", "SELECT 2 AS id"),
    };
    expect(await newAfter(broken(BAD), change)).toEqual([]);
  });

  it("is new if the change also drops the column from its source", async () => {
    const change = { "pipelines/a.yaml": view("a", GOOD), ...source(view("source", "SELECT 1 AS key")) };
    expect(await newAfter(broken(GOOD), change)).toEqual(["pipelines/a.yaml:12"]);
  });
});

describe("a flowgroup that the change repairs", () => {
  const broken = (text: string) => ({ "pipelines/b.yaml": `${text}presets: [none]\n` });
  const faulty = { "templates/t.yaml": template(BAD) };
  const query = (file: string) => view("b", "").replace("sql: |", `sql_path: ${file}`);

  it.each([
    ["nothing else uses", faulty],
    ["another flowgroup uses", { ...faulty, "pipelines/a.yaml": user("a") }],
  ])("answers for the mistake of a template that %s only if it turns to it", async (_, files) => {
    const change = { "pipelines/b.yaml": user("b") };
    expect(await newAfter({ ...files, ...broken(user("b")) }, change)).toEqual([]);
    expect(await newAfter({ ...files, ...broken(view("b", GOOD)) }, change)).toEqual(["templates/t.yaml:12"]);
  });

  it("keeps the old mistake of its template if its file is renamed, or a new preset has the template's name in it", async () => {
    const files = { ...faulty, ...broken(user("b")) };
    expect(await newAfter(files, { "pipelines/b.yaml": null, "pipelines/c.yaml": user("b") })).toEqual([]);
    const house = {
      ...files,
      "presets/house.yaml": "name: house\ndefaults: { write_actions: { materialized_view: { comment: t } } }\n",
    };
    expect(await newAfter(house, { "pipelines/b.yaml": `${user("b")}presets: [house]\n` })).toEqual([]);
  });

  it("answers for the mistake of a query's file only if it turns to it, be it through a template", async () => {
    const files = { "bad.sql": BAD, "not_bad.sql": GOOD };
    const change = { "pipelines/b.yaml": query("bad.sql") };
    expect(await newAfter({ ...files, ...broken(query("bad.sql")) }, change)).toEqual([]);
    expect(await newAfter({ ...files, ...broken(query("not_bad.sql")) }, change)).toEqual(["bad.sql:1"]);
    const shared = { ...files, "templates/t.yaml": template("").replace("sql: |", "sql_path: bad.sql") };
    expect(await newAfter({ ...shared, ...broken(view("b", GOOD)) }, { "pipelines/b.yaml": user("b") })).toEqual([
      "bad.sql:1",
    ]);
  });
});

describe("a finding that a comment ignores in the base", () => {
  const ignored = `${BAD} -- lhp-action: ignore missing-column`;
  const file = (table: string, sql: string) => ({ "pipelines/a.yaml": view("a", GOOD) + write(table, sql) });

  it("does not excuse the one that takes its place", async () => {
    expect(await newAfter(file("b", ignored), file("c", `${BAD} LIMIT 1`))).toEqual(["pipelines/a.yaml:21"]);
  });

  it("leaves old the one beside it that is not ignored", async () => {
    const twins = (a: string, b: string) =>
      view("a", `${GOOD}\nWHERE id = NULL${a}\nUNION ALL\n${GOOD}\nWHERE id = NULL${b}`);
    const comment = " -- lhp-action: ignore suspicious-null-comparison";
    for (const text of [twins(comment, ""), twins("", comment)])
      expect(await newAfter({ "pipelines/a.yaml": text }, { "notes.txt": "Unrelated" })).toEqual([]);
  });

  it("is new once the comment is gone", async () => {
    expect(await newAfter(file("b", ignored), file("b", BAD))).toEqual(["pipelines/a.yaml:21"]);
  });
});
