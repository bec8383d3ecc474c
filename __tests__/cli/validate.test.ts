import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { runValidate } from "../../src/cli/commands/validate.ts";
import { matchesGlob } from "../../src/compiler/ignores.ts";
import { GIT_ENV, repository } from "../support/git.ts";
import { testShell } from "../support/project.ts";
import { scratch, writeFiles } from "../support/workspace.ts";

const SETTINGS = ".lhp-action.yaml";
const WARNING = "    banana: 1\n";
const ERROR = "    on_violaton: warn\n";
const BLOCKER = "    on_violation: stop\n";
const testAction = (name, extra) =>
  `  - name: ${name}\n    type: test\n    test_type: uniqueness\n    source: \${catalog}.s.t\n    columns: [id]\n${extra}`;
const flowgroup = (...extras) =>
  `pipeline: p\nflowgroup: f\nactions:\n${extras.map((extra, index) => testAction(`t${index}`, extra)).join("")}`;
const project = (text, more = {}) => ({
  "lhp.yaml": "name: shop\n",
  "substitutions/dev.yaml": "dev: {catalog: d}\n",
  "substitutions/prod.yaml": "prod: {catalog: p}\n",
  "pipelines/a.yaml": text,
  ...more,
});

const validateAt = (root, options = {}) => runValidate(options, testShell(root, GIT_ENV));
const validate = (files, options?) => validateAt(scratch(files), options);
const codes = ({ findings }) => findings.map(({ code }) => code);

it("passes a clean project in every environment", async () => {
  const result = await validate(project(flowgroup("")));
  expect(result.ok).toBe(true);
  expect(result.text()).toBe("Checked 1 flowgroup.\nPassed for dev, prod: no findings.");
});

it("reports a shared finding once, and one of a single environment with its name", async () => {
  const files = project(flowgroup(ERROR), { "substitutions/qa.yaml": "qa: {other: x}\n" });
  const result = await validate(files);
  expect(result.json()).toMatchObject({
    ok: false,
    counts: { error: 2, warning: 0, notice: 0, ignored: 0 },
    diagnostics: [
      { code: "LHP-CFG-010", file: "pipelines/a.yaml", line: 7, environments: ["qa"], blocking: true },
      { code: "misspelt-key", severity: "error", line: 9, column: 5, hint: 'Did you mean "on_violation"?' },
    ],
  });
  expect(result.text()).toContain("environment: qa");
  expect(codes(await validate(files, { env: ["prod"] }))).toEqual(["misspelt-key"]);
});

it.each([
  [WARNING, {}, undefined, true],
  [WARNING, { strict: true }, undefined, false],
  [WARNING, { "fail-on": ["notice"] }, undefined, false],
  [WARNING, {}, "fail-on: warning, breaking", false],
  [WARNING, { "fail-on": ["error"] }, "fail-on: [warning]", true],
  [WARNING, {}, "severity: {unknown-key: error}", false],
  [ERROR, {}, undefined, false],
  [ERROR, { "fail-on": ["breaking"] }, undefined, false],
  [ERROR, { "fail-on": ["none"] }, undefined, true],
  [ERROR, {}, "severity: {misspelt-key: warning}", true],
  [ERROR, {}, "ignore: [misspelt-key]", true],
  [ERROR, {}, "ignore: [{code: misspelt-key, paths: ['pipelines/*.yaml']}]", true],
  [ERROR, {}, "ignore: [{code: misspelt-key, paths: [templates]}]", false],
  [BLOCKER, { "fail-on": ["none"] }, "{ignore: [LHP-VAL-006], severity: {LHP-VAL-006: notice}}", false],
  ["", {}, "# nothing yet", true],
])("with %j, %j and the settings %s, ok is %s", async (extra, options, settings, ok) => {
  const result = await validate(project(flowgroup(extra), settings ? { [SETTINGS]: settings } : {}), options);
  expect(result.ok).toBe(ok);
});

it.each([
  ["ignor: [a]", "invalid-settings", '"ignore"'],
  ["fail-on: warnings", "invalid-settings", '"warning"'],
  ["backslashes: yes", "invalid-settings", '"exact"'],
  ["ignore: [mispelt-key]", "invalid-value", '"misspelt-key"'],
])("refuses the settings %s", async (settings, code, words) => {
  const result = await validate(project(flowgroup(""), { [SETTINGS]: settings }));
  expect(result.failing).toMatchObject([{ code, file: SETTINGS, line: 1 }]);
  expect(result.text()).toContain(words);
});

it.each([
  ["pipelines", "pipelines/a/b.yaml", true],
  ["./pipelines/**/b.yaml", "pipelines/b.yaml", true],
  ["**/?.y*ml", "pipelines/a/b.yaml", true],
  ["pipelines/*.yaml", "pipelines/a/b.yaml", false],
  ["pipe", "pipelines/b.yaml", false],
  [`${"*a".repeat(40)}b`, "a".repeat(200), false],
])("the glob %s against %s gives %s", (glob, path, expected) => {
  expect(matchesGlob(glob, path)).toBe(expected);
});

describe("a comment", () => {
  it.each([
    ["    on_violaton: warn  # lhp-action: ignore misspelt-key\n", []],
    [`    # lhp-action: ignore no-effect, misspelt-key (kept for now)\n    # More words.\n${ERROR}`, []],
    [`    # lhp-action: ignore no-effect\n${ERROR}`, ["misspelt-key"]],
    [`    filter: a > 0 # lhp-action: ignore misspelt-key\n${ERROR}`, ["misspelt-key"]],
    ["    on_violation: stop # lhp-action: ignore LHP-VAL-006\n", ["LHP-VAL-006"]],
  ])("in %j leaves %j", async (extra, expected) => {
    const result = await validate(project(flowgroup(extra)));
    expect(codes(result)).toEqual(expected);
    expect(result.ignored).toBe(1 - expected.length);
  });

  it("works in a SQL file", async () => {
    const view = "{type: materialized_view, catalog: c, schema: s, table: t, sql_path: q.sql}";
    const files = (comment) =>
      project(`pipeline: p\nflowgroup: f\nactions: [{name: w, type: write, write_target: ${view}}]\n`, {
        "lhp.yaml": 'name: shop\nrequired_lhp_version: "<0.9.3"\n',
        "q.sql": `SELECT 1 AS a,\n${comment}\n  '\\\\d' AS b\n`,
      });
    expect(codes(await validate(files("")))).toEqual(["backslash-changes"]);
    expect(codes(await validate(files("-- lhp-action: ignore backslash-changes")))).toEqual([]);
  });
});

describe("with a base commit", () => {
  async function after(before, change, options = {}) {
    const repo = repository(before);
    writeFiles(repo.dir, change);
    return validateAt(repo.dir, { base: "HEAD", ...options });
  }
  const failingLines = ({ failing }) => failing.map(({ line }) => line);

  it("lets an old finding pass when lines and actions move", async () => {
    const result = await after(project(flowgroup(ERROR)), { "pipelines/a.yaml": `# new\n${flowgroup("", ERROR)}` });
    expect(result.findings).toMatchObject([{ introduced: false }]);
    expect(result.text()).toContain("Passed for dev, prod: no new findings; already in the base: 1 error.");
  });

  it("fails on a second finding just like an old one", async () => {
    const result = await after(project(flowgroup(ERROR)), { "pipelines/a.yaml": flowgroup(ERROR, ERROR) });
    expect(failingLines(result)).toEqual([15]);
  });

  it("follows a renamed file, but not a copied one", async () => {
    const repo = repository(project(flowgroup(ERROR)));
    repo.git("mv", "pipelines/a.yaml", "pipelines/b.yaml");
    expect((await validateAt(repo.dir, { base: "HEAD" })).ok).toBe(true);
    writeFiles(repo.dir, { "pipelines/c.yaml": flowgroup(ERROR).replace("pipeline: p", "pipeline: q") });
    expect((await validateAt(repo.dir, { base: "HEAD" })).failing).toMatchObject([{ file: "pipelines/c.yaml" }]);
  });

  it("fails when a finding spreads to another environment", async () => {
    const tokens = (env, mode) => ({ [`substitutions/${env}.yaml`]: `${env}: {catalog: c, mode: ${mode}}\n` });
    const before = project(flowgroup('    readMode: "${mode}"\n'), {
      ...tokens("dev", "fast"),
      ...tokens("prod", "batch"),
    });
    expect((await after(before, {})).ok).toBe(true);
    expect((await after(before, tokens("prod", "fast"))).ok).toBe(false);
  });

  it("still fails on an old error that stops generation", async () => {
    expect(failingLines(await after(project(flowgroup(BLOCKER)), {}))).toEqual([9]);
  });

  it.each(["ignore: [misspelt-key]", "severity: {misspelt-key: notice}", "fail-on: none"])(
    "does not let the change excuse itself with %s",
    async (settings) => {
      const change = { "pipelines/a.yaml": flowgroup(ERROR), [SETTINGS]: settings };
      const result = await after(project(flowgroup("")), change);
      expect(result.ok).toBe(false);
      expect(result.text()).toContain("counts once it is merged");
      expect((await after(project(flowgroup(""), { [SETTINGS]: settings }), change)).ok).toBe(true);
    },
  );

  it("counts everything in a new project as new", async () => {
    expect((await after({ "README.md": "hello\n" }, project(flowgroup(ERROR)))).ok).toBe(false);
  });

  it("refuses a commit that is not there", async () => {
    await expect(after(project(flowgroup("")), {}, { base: "nope" })).rejects.toThrow("nope");
  });
});

describe("for tools, with paths from the repository's root", () => {
  async function printed(format, extra) {
    const files = {
      ...project(flowgroup("")),
      "pipelines/a b;c].yaml": flowgroup(extra).replace("pipeline: p", "pipeline: q"),
    };
    const repo = repository(Object.fromEntries(Object.entries(files).map(([path, text]) => [`etl/${path}`, text])));
    return (await validateAt(join(repo.dir, "etl"), { format })).text();
  }

  it("prints SARIF", async () => {
    const log = JSON.parse(await printed("sarif", '    "[a](b) {0}": 1\n'));
    expect(log.version).toBe("2.1.0");
    expect(log.runs[0].tool.driver).toMatchObject({ name: "lhp-action", rules: [{ id: "unknown-key" }] });
    const artifactLocation = { uri: "etl/pipelines/a%20b%3Bc%5D.yaml" };
    expect(log.runs[0].results).toMatchObject([
      {
        ruleId: "unknown-key",
        ruleIndex: 0,
        level: "warning",
        message: { text: expect.stringContaining('"\\[a\\](b) {{0}}"') },
        locations: [{ physicalLocation: { artifactLocation, region: { startLine: 9, startColumn: 5 } } }],
      },
    ]);
  });

  it("prints logging commands that users' text cannot add to", async () => {
    const lines = (await printed("azure", '    "50%0A\\n##vso[task.complete]": 1\n')).split("\n");
    expect(lines).toHaveLength(3);
    expect(lines[0]).toMatch(
      /^##vso\[task\.logissue type=warning;sourcepath=etl\/pipelines\/a b%3Bc%5D\.yaml;linenumber=9;columnnumber=5;code=unknown-key;\]"50%AZP250A /,
    );
    expect(lines[0].match(/##vso/g)).toHaveLength(1);
  });
});

it("hides a password that a template's caller passes under another name", async () => {
  const source = '{type: jdbc, url: "jdbc:x", user: u, password: "{{ word }}", driver: d, table: t}';
  const result = await validate(
    project("pipeline: p\nflowgroup: f\nuse_template: t\ntemplate_parameters:\n  word: hunter2\n", {
      "templates/t.yaml": `name: t\nactions:\n  - {name: l, type: load, target: v, source: ${source}}\n`,
    }),
  );
  expect(result.findings).toContainEqual(
    expect.objectContaining({ code: "plain-text-password", file: "pipelines/a.yaml", line: 5 }),
  );
  expect(result.text() + JSON.stringify(result.json())).not.toContain("hunter2");
});

it("refuses --sandbox with --pipeline", async () => {
  await expect(validate(project(flowgroup("")), { sandbox: true, pipeline: ["p"] })).rejects.toThrow("--sandbox");
});
