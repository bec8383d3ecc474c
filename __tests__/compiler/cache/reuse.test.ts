import fc from "fast-check";
import { describe, expect, test } from "vitest";
import type { Compiler } from "../../../src/compiler/compiler.ts";
import { generateProject } from "../../../src/generate/generate-project.ts";
import { everyAction } from "../../../src/language/model/project.ts";
import { flowgroup, write } from "../../support/flowgroups.ts";
import { memoryCompiler, projectTree } from "../../support/project.ts";
import { CONTENTS, type Content, FIRST_VERSION } from "./project.ts";

/** As text, which leaves out functions, and is much quicker to compare. */
async function outcome(compiler: Compiler, env: string) {
  const { project, diagnostics } = compiler.compile(env);
  const stopped = diagnostics.some(({ blocking }) => blocking);
  const files = stopped ? undefined : (await generateProject(project)).files;
  const sites = everyAction(project).map(({ origin }) => origin.layers.map(({ site }) => site));
  const text = JSON.stringify({ project, sites, diagnostics, files }, (_, it) => (it instanceof Map ? [...it] : it), 1);
  return { text, stopped };
}

async function expectSameAsFresh(compiler: Compiler, files: Record<string, Content>, env: string) {
  const shared = await outcome(compiler, env);
  const fresh = await outcome(memoryCompiler(files), env);
  expect(shared.text).toBe(fresh.text);
  return fresh;
}

const EDITS = Object.entries(CONTENTS).flatMap(([path, contents]) =>
  contents.slice(1).map((content) => ({ [path]: content })),
);

describe("a compiler that shares its cache gives the same project, findings and files as a fresh one", () => {
  test("after each single edit, and after undoing it", async () => {
    let compiler = memoryCompiler(FIRST_VERSION);
    const first = await outcome(compiler, "dev");
    expect(first.stopped).toBe(false);
    const effective = new Set<string>();
    for (const edit of EDITS) {
      const files = { ...FIRST_VERSION, ...edit };
      compiler = compiler.withTree(projectTree(files));
      if ((await expectSameAsFresh(compiler, files, "dev")).text !== first.text) effective.add(Object.keys(edit)[0]);
      compiler = compiler.withTree(projectTree(FIRST_VERSION));
      expect((await outcome(compiler, "dev")).text).toBe(first.text);
    }
    // These count only in another environment, or once another file names them.
    expect([...new Set(EDITS.flatMap(Object.keys))].filter((path) => !effective.has(path))).toEqual([
      "substitutions/prod.yaml",
      "presets/base.yaml",
      "py/helpers/__init__.py",
      "py/helpers/extra.py",
    ]);
  });

  test("when a file joins a Python package that is copied", async () => {
    const before = { ...FIRST_VERSION, "py/clean.py": CONTENTS["py/clean.py"][1] };
    const after = { ...before, "py/helpers/extra.py": "extra = 1\n" };
    const compiler = memoryCompiler(before);
    compiler.compile("dev");
    expect((await expectSameAsFresh(compiler.withTree(projectTree(after)), after, "dev")).text).toContain("extra = 1");
  });

  test("through a long chain of random edits, in several environments", async () => {
    const change = fc.record({
      edit: fc.constantFrom(...EDITS),
      // Errors would pile up, and nothing would be generated, if edits lasted for ever.
      lasts: fc.integer({ min: 1, max: 8 }),
      environments: fc.shuffledSubarray(["dev", "prod"]),
    });
    let compiler = memoryCompiler(FIRST_VERSION);
    const changes = fc.sample(fc.noBias(change), { seed: 11, numRuns: 200 });
    const outcomes: boolean[] = [];
    for (const [now, { environments }] of changes.entries()) {
      const active = changes.filter(({ lasts }, made) => made <= now && now < made + lasts);
      const files = Object.assign({}, FIRST_VERSION, ...active.map(({ edit }) => edit));
      compiler = compiler.withTree(projectTree(files));
      for (const env of environments) outcomes.push((await expectSameAsFresh(compiler, files, env)).stopped);
    }
    expect(outcomes.filter((stopped) => stopped).length).toBeGreaterThan(30);
    expect(outcomes.filter((stopped) => !stopped).length).toBeGreaterThan(30);
  });
});

describe("an action is resolved again only if something that it read differs", () => {
  const resolvedAgain = (edit: Record<string, Content>, env = "dev") => {
    const compiler = memoryCompiler(FIRST_VERSION);
    const specs = new Set(everyAction(compiler.compile("dev").project).map(({ spec }) => spec));
    const { project } = compiler.withTree(projectTree({ ...FIRST_VERSION, ...edit })).compile(env);
    return everyAction(project).flatMap(({ name, spec }) => (specs.has(spec) || ALWAYS.includes(name) ? [] : name));
  };
  /** Its notice is given only for the first use in a pass. */
  const ALWAYS = ["write_bare_1"];
  const TEMPLATE_USERS = ["listed", "template_1", "template_2"];
  const TOKEN_USERS = ["write_bare_2", "write_listed", "load_v_secret", "write_template_1", "write_template_2"];

  test.each([
    ["presets/bronze.yaml", ["write_preset"]],
    ["substitutions/prod.yaml", []],
    ["sql/query.sql", ["make_v_query_out"]],
    ["schemas/table.yaml", ["write_schema_1", "write_schema_2"]],
    ["tags.yaml", ["write_tags_file"]],
    ["rules.yaml", ["make_v_quality_1_out", "make_v_quality_2_out"]],
    ["py/clean.py", ["make_v_python_out"]],
    ["pipelines/plain.yaml", ["load_v_plain", "write_plain"]],
    [
      "templates/land.yaml",
      TEMPLATE_USERS.flatMap((name) => [`load_v_${name}`, `make_v_${name}_out`, `write_${name}`]),
    ],
    ["substitutions/dev.yaml", TOKEN_USERS],
  ])("an edit of %s", (path, names) => {
    expect(resolvedAgain({ [path]: CONTENTS[path][1] })).toEqual(names);
  });

  test("another environment", () => {
    expect(resolvedAgain({}, "prod")).toEqual(TOKEN_USERS);
  });
});

test("a flowgroup that an edit does not reach is the same object, and its findings are repeated", () => {
  const old = { ...FIRST_VERSION, "pipelines/plain.yaml": CONTENTS["pipelines/plain.yaml"][2] };
  const compiler = memoryCompiler(old);
  const before = compiler.compile("dev");
  const after = compiler.withTree(projectTree({ ...old, "tags.yaml": CONTENTS["tags.yaml"][1] })).compile("dev");
  const fresh = after.project.flowgroups.filter((flowgroup) => !before.project.flowgroups.includes(flowgroup));
  expect(fresh.map(({ name }) => name)).toEqual(["bare_1", "tags_file"]);
  expect(after.diagnostics.filter(({ site }) => site.file === "pipelines/plain.yaml")).toHaveLength(1);
});

test("the notice of a bare token moves on to the next use when the first is deleted", () => {
  const notices = (compiler: Compiler) =>
    compiler.compile("dev").diagnostics.flatMap(({ code, site }) => (code === "LHP-DEPR-001" ? site.file : []));
  const compiler = memoryCompiler(FIRST_VERSION);
  expect(notices(compiler)).toEqual(["pipelines/bare_1.yaml"]);
  const edited = compiler.withTree(projectTree({ ...FIRST_VERSION, "pipelines/bare_1.yaml": undefined }));
  expect(notices(edited)).toEqual(["pipelines/bare_2.yaml"]);
});

test("the notice of a bare token moves on from one SQL file to the next", () => {
  const query = (name: string) => ({
    [`pipelines/${name}.yaml`]: flowgroup(name, [
      write(null, name, { type: "materialized_view", sql_path: `${name}.sql` }),
    ]),
    [`${name}.sql`]: "SELECT * FROM {catalog}.raw.input",
  });
  const notices = (compiler: Compiler) =>
    compiler.compile("dev").diagnostics.map(({ code, site }) => `${code} ${site.file}`);
  const last = { "substitutions/dev.yaml": { dev: { catalog: "main" } }, ...query("b") };
  const compiler = memoryCompiler({ ...query("a"), ...last });
  expect(notices(compiler)).toEqual(["LHP-DEPR-001 a.sql"]);
  expect(notices(compiler.withTree(projectTree({ ...query("a"), ...last })))).toEqual(["LHP-DEPR-001 a.sql"]);
  expect(notices(compiler.withTree(projectTree(last)))).toEqual(["LHP-DEPR-001 b.sql"]);
});
