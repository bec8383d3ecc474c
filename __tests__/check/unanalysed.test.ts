// Nothing that was not looked at may pass for harmless, and the report is about the change.
import { expect, test } from "vitest";
import { Masker } from "../../src/base/masker.ts";
import { runCheck } from "../../src/check/check.ts";
import { summariseChanges } from "../../src/check/summary.ts";
import { generatedFiles } from "../../src/hosts/disk/generated-files.ts";
import { checkoutOf, localHost } from "../../src/hosts/git/checkout.ts";
import { obtainCommit } from "../../src/hosts/git/fetch.ts";
import { checkJson } from "../../src/report/check-json.ts";
import { renderReport } from "../../src/report/markdown/comment.ts";
import { repository } from "../support/git.ts";

const flow = (table = "orders", more = "") => `pipeline: main
flowgroup: orders
actions:
  - name: load_orders
    type: load
    readMode: stream
    source: {type: delta, catalog: raw, schema: shop, table: orders}
    target: v_orders${more}
  - name: write_orders
    type: write
    source: v_orders
    write_target: {type: streaming_table, catalog: "\${catalog}", schema: shop, table: ${table}}
`;
const ORDERS = "pipelines/orders.yaml";
const SOUND = { "lhp.yaml": "name: shop\n", "substitutions/dev.yaml": "dev: {catalog: dev}\n", [ORDERS]: flow() };
const MISPLACED = "\n    where_clause: [id > 1]";

async function reviewOf(repo, options = {}) {
  const holdsProject = repo.git("ls-files", "lhp.yaml") !== "";
  const result = await runCheck(
    { command: "review", options: { base: "HEAD^", ...options }, variables: {}, codeDiffs: false },
    {
      checkout: checkoutOf({ clone: repo, folders: holdsProject ? [""] : [] }),
      host: localHost(repo),
      generatedFiles: (output) => generatedFiles(repo.dir, output),
      masker: new Masker({}),
      progress() {},
    },
  );
  const comment = renderReport(result.projects[0].report, { maxBytes: 60_000 });
  return { passed: result.passed, risk: summariseChanges(result).risk, comment, json: checkJson(result) };
}

function review(base, edits, options?) {
  const repo = repository({ ...SOUND, ...base });
  repo.commit(edits);
  return reviewOf(repo, options);
}

test.each(Object.keys(SOUND))("the repair of %s passes, with an unknown risk and no green tick", async (file) => {
  const { passed, risk, comment } = await review({ [file]: "x: [" }, { [file]: SOUND[file] });
  expect([passed, risk, comment.includes("✅")]).toEqual([true, "unknown", false]);
});

test.each(Object.keys(SOUND))("breaking %s fails, with an unknown risk", async (file) => {
  expect(await review({}, { [file]: "x: [" })).toMatchObject({ passed: false, risk: "unknown" });
});

test.each(["lhp.yaml", "substitutions/dev.yaml"])("a broken %s hides no change in another file", async (file) => {
  const renamed = { [ORDERS]: flow("sales") };
  const repaired = await review({ [file]: "x: [" }, { [file]: SOUND[file], ...renamed });
  expect(repaired).toMatchObject({ passed: false, risk: "breaking" });
  expect((await review({}, { [file]: "x: [", ...renamed })).risk).toBe("breaking");
});

test.each(Object.keys(SOUND))("deleting a project with a broken %s fails", async (file) => {
  const gone = Object.fromEntries(Object.keys(SOUND).map((path) => [path, null]));
  expect((await review({ [file]: "x: [" }, gone)).passed).toBe(false);
});

test("an environment that the base lacks is unknown only if it is not a plain addition", async () => {
  const prod = { "substitutions/prod.yaml": "prod: {catalog: prod}\n" };
  expect((await review({}, prod)).risk).toBe("safe");
  expect((await review({}, { ...prod, [ORDERS]: flow("sales") }, { env: ["prod"] })).risk).toBe("unknown");
  const renamed = await review({}, { ...prod, "substitutions/dev.yaml": null });
  expect(renamed.comment).toContain("The base has no environment `prod`");
});

test("without a chosen pipeline config, only the settings of pipelines are said to be unseen", async () => {
  const config = "project_defaults: { catalog: a, schema: b }\n";
  const base = {
    ...SOUND,
    "databricks.yml": "bundle: { name: shop }\ninclude: [resources/lhp/*.yml]\n",
    "config/pipeline_config_one.yaml": config,
    "config/pipeline_config_two.yaml": config,
  };
  const { risk, comment } = await review(base, { "lhp.yaml": "name: shop # ours\n" });
  expect(risk).toBe("unknown");
  expect(comment).toContain("no pipeline config is chosen");
  expect(comment).not.toContain("may hide changes");
});

test("an edit to a helper that is not copied needs review", async () => {
  const source = "{type: python, module_path: code/read.py, function_name: read}";
  const base = {
    [ORDERS]: flow().replace(/\{type: delta.*/, source),
    "code/read.py": "from code.names import TABLE\ndef read(spark, parameters): return spark.readStream.table(TABLE)\n",
    "code/names.py": "TABLE = 'a.b.c'\n",
  };
  expect((await review(base, { "code/names.py": "TABLE = 'a.b.d'\n" })).risk).toBe("review");
});

test.each(["lhp.yaml", ORDERS])("the repair of %s is blamed only for the findings that it adds", async (file) => {
  const flawed = { ...SOUND, [ORDERS]: flow("orders", MISPLACED) };
  const repair = (base) => review({ ...base, [file]: `${base[file]}x: [` }, flawed, { "only-new": true });
  expect([(await repair(flawed)).passed, (await repair(SOUND)).passed]).toEqual([true, false]);
});

test("old findings are one folded line, and a check that fails for them names only-new", async () => {
  const change = [{ [ORDERS]: flow("orders", MISPLACED) }, { "lhp.yaml": "name: shop # ours\n" }] as const;
  const quiet = await review(...change, { "only-new": true });
  expect(quiet.comment).toMatch(
    /^✅ \*\*LHP\*\*: no new errors in dev;.*\n\n<details><summary>1 finding that the base has too</,
  );
  expect(quiet.comment).not.toContain("misplaced");
  const { comment } = await review(...change);
  expect(comment).toMatch(/^### ❌ LHP: failed, but not for this change\n.*Set `only-new`.*misplaced/s);
});

test("the report counts what it covered and what was ignored, and marks what stops generate", async () => {
  const { comment, json } = await review(
    { "lhp.yaml": "name: shop\ninclude: [o*.yaml]\n", "pipelines/draft.yaml": "", "pipelines/._orders.yaml": "\0" },
    {
      [ORDERS]: flow("orders", `${MISPLACED} # lhp-action: ignore misplaced-key`),
      "pipelines/other.yaml": "x: [",
    },
  );
  expect(json.ignored).toBe(1);
  expect(comment).toContain("**stops `generate`**");
  expect(comment).toContain(
    "Checked 1 flowgroup; errors keep 1 more from being checked in full; `include` leaves out 1 file; all columns are known for 0 of 1 table · 1 finding ignored",
  );
});

test("a change names production's table", async () => {
  const { comment } = await review({ "substitutions/prod.yaml": "prod: {catalog: live}" }, { [ORDERS]: flow("sales") });
  expect(comment).toContain("live.shop.orders");
});

test("main... is the commit at which the branch left main", async () => {
  const repo = repository(SOUND);
  const fork = repo.git("rev-parse", "HEAD");
  repo.commit({ [ORDERS]: flow("sales") });
  repo.git("checkout", "--quiet", "-b", "feature", fork);
  const risks = [];
  for (const base of ["main", "main...", "main...HEAD", "nothing..."])
    risks.push((await reviewOf(repo, { base })).risk);
  expect(risks).toEqual(["breaking", "none", "none", "unknown"]);
  expect(obtainCommit(repo, "main...", { serverUrl: "", repository: "", token: "" }, repo.dir).commit).toBe(fork);
});
