import { readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { runExplain } from "../../src/cli/commands/explain.ts";
import { runInit } from "../../src/cli/commands/init.ts";
import { commandHelp } from "../../src/cli/help.ts";
import { COMMANDS } from "../../src/cli/table.ts";
import { USAGE } from "../../src/cli/usage.ts";
import { CODES } from "../../src/diagnostics/codes/index.ts";
import { parseArguments } from "../../src/options/parse.ts";
import { taskName } from "../../src/options/task-name.ts";
import { GIT_ENV, repository } from "../support/git.ts";
import { testShell } from "../support/project.ts";
import { REPOSITORY, runCli, scratch } from "../support/workspace.ts";

const read = (...path: string[]) => readFileSync(join(...path), "utf8");
const PROJECT = { "lhp.yaml": "name: shop\n" };
const WORKFLOW = ".github/workflows/lhp.yml";
const init = (root: string, options = {}) => runInit(options, testShell(root, GIT_ENV));

describe("init", () => {
  test("writes the README's workflow at the repository's root, and the manual's editor settings in the project", async () => {
    const { dir } = repository({ "data/lhp.yaml": "name: shop\n" });
    expect((await init(join(dir, "data"))).text()).toContain(`Created ${WORKFLOW}\n`);
    const readme = parse(/```yaml\n(.*?)```/s.exec(read(REPOSITORY, "README.md"))[1]);
    expect(parse(read(dir, WORKFLOW))).toEqual({ name: "LHP", ...readme });
    expect(readme.jobs.check.steps.at(-1).with).toEqual({ "only-new": true, suggestions: true });
    expect(readme.on).toHaveProperty("merge_group");

    const settings = JSON.parse(read(dir, "data/.vscode/settings.json"));
    const manual = /```json\n(\{\n {2}"yaml\..*?)```/s.exec(read(REPOSITORY, "docs/validation.md"))[1];
    expect(settings).toEqual(JSON.parse(manual));
    for (const path of Object.keys(settings["yaml.schemas"])) expect(read(dir, "data", path)).toContain("$schema");
    for (const name of readdirSync(join(REPOSITORY, "schemas")))
      expect(read(dir, "data/.lhp-schemas", name)).toBe(read(REPOSITORY, "schemas", name));
    expect((await init(join(dir, "data"))).json().created).toEqual([]);
  });

  test("overwrites nothing, and prints the settings that it could not add", async () => {
    const own = { ".vscode/settings.json": "{} // ours", ".lhp-schemas/preset.schema.json": "{}" };
    const root = scratch({ ...PROJECT, ...own });
    const result = await init(root);
    for (const [path, text] of Object.entries(own)) expect(read(root, path)).toBe(text);
    expect(result.json().kept).toEqual(Object.keys(own));
    expect(result.text()).toContain('".lhp-schemas/project.schema.json": "lhp.yaml"');
  });

  test("adds no second check, and takes the action's address", async () => {
    const existing = { ".github/workflows/ci.yml": "on: pull_request\n# uses: org/lhp-action@v1\n" };
    expect((await init(scratch({ ...PROJECT, ...existing }))).json().kept).toEqual(Object.keys(existing));
    const root = scratch(PROJECT);
    await init(root, { action: "acme/plumbing@v2" });
    expect(read(root, WORKFLOW)).toContain("uses: acme/plumbing@v2\n");
    expect((await init(root)).json().created).toEqual([]);
    await expect(init(root, { action: "x\nrun: y" })).rejects.toThrow("--action is written like");
  });

  test("adds the check beside an lhp.yml that does something else", async () => {
    const theirs = "on: { pull_request: { paths: [.lhp-action.yaml] } }\n# run: lhp validate\n";
    const root = scratch({ ...PROJECT, [WORKFLOW]: theirs });
    expect((await init(root)).text()).toContain("Commit .github/workflows/lhp-action.yml and open a pull request.");
    expect(read(root, WORKFLOW)).toBe(theirs);
    expect((await init(root)).json().created).toEqual([]);
  });

  test("writes a pipeline for a clone of Azure Repos, beside one that does something else", async () => {
    const { dir, git } = repository(PROJECT);
    git("remote", "add", "origin", "https://example.invalid/acme/data/_git/lakehouse");
    expect((await init(dir)).json()).toMatchObject({ host: "azure" });
    const [{ task, inputs }] = parse(read(dir, "azure-pipelines.yml")).jobs[0].steps;
    expect(read(REPOSITORY, "examples/azure-pipelines.yml")).toContain(`task: ${task}`);
    expect(inputs).toEqual({ [taskName("only-new")]: true, suggestions: true });
    const other = await init(scratch({ ...PROJECT, "azure-pipelines.yml": "steps: []\n" }));
    expect(other.json().created).toContain("azure-pipelines-lhp.yml");
  });

  test("writes its pipeline beside an azure-pipelines.yml that is empty", async () => {
    const { dir, git } = repository({ ...PROJECT, "azure-pipelines.yml": "" });
    git("remote", "add", "origin", "https://example.invalid/acme/data/_git/lakehouse");
    expect((await init(dir)).json().created).toContain("azure-pipelines-lhp.yml");
  });

  test("needs a project, and writes nothing if a folder is a link", async () => {
    await expect(init(scratch())).rejects.toThrow("There is no lhp.yaml");
    const [root, outside] = [scratch(PROJECT), scratch()];
    symlinkSync(outside, join(root, ".vscode"));
    await expect(init(root)).rejects.toThrow("a link");
    expect([readdirSync(outside), readdirSync(root).sort()]).toEqual([[], [".vscode", "lhp.yaml"]]);
  });
});

describe("explain", () => {
  test("has the manual's entry for each code, and no other's", () => {
    for (const code of Object.keys(CODES)) {
      const text = runExplain([code]).text();
      expect(text.match(/^(Severity|Bad|Good):/gm), code).toEqual(["Severity:", "Bad:", "Good:"]);
      expect(text, code).not.toMatch(/^```|<\/?details>/m);
    }
  });

  test.each([
    ["cfg-010", { code: "LHP-CFG-010" }],
    ["undefined-one-part-name", { code: "undefined-view" }],
    ["flow-renamed", { kind: "flow-renamed", severity: "breaking" }],
  ])("finds %s", (name, expected) => {
    expect(runExplain([name]).json()).toMatchObject(expected);
  });

  test("lists the codes, and refuses what is none", () => {
    expect(runExplain([]).text().split("\n")).toHaveLength(Object.keys(CODES).length);
    expect(() => runExplain(["mispelt-key"])).toThrow('Did you mean "misspelt-key"?');
    expect(() => runExplain(["constructor"])).toThrow("There is no code");
  });
});

describe("help", () => {
  test.each([...COMMANDS])(
    "%s has examples that it accepts, and accepts the flags that it does not list",
    (name, command) => {
      const help = commandHelp(name, command);
      const { examples, unused = [] } = USAGE[name];
      expect(examples.length).toBeGreaterThan(0);
      for (const [args] of examples) {
        const { options, positionals } = parseArguments(args.split(" ").filter(Boolean), command.options);
        expect(positionals.length === 0 || command.positionals !== undefined).toBe(true);
        for (const flag of Object.keys(options)) expect(help).toMatch(new RegExp(`^  (-\\w+, )?--${flag}\\b`, "m"));
      }
      for (const flag of [...unused, "no-cache", "max-workers"]) {
        expect(help).not.toMatch(new RegExp(`--${flag}( |$)`, "m"));
        expect(command.options).toHaveProperty(flag);
      }
    },
  );

  test("help COMMAND is COMMAND --help", () => {
    const cli = (...args: string[]) => runCli(REPOSITORY, args);
    expect(cli("help", "generate")).toMatchObject({ status: 0, stdout: cli("generate", "--help").stdout });
    expect(cli("help").stdout).toContain("  explain ");
    expect(cli("help", "valdate")).toMatchObject({ status: 2, stderr: expect.stringContaining('"validate"') });
    expect(cli("zzz").stderr).toBe('error: There is no command "zzz".\nSee lhp-action --help.\n');
  });
});
