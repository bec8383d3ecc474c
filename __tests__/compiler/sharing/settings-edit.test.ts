import { describe, expect, test, vi } from "vitest";
import { reachOf } from "../../../src/compiler/sharing/reach.ts";
import { isSettingsEdit } from "../../../src/compiler/sharing/settings-edit.ts";
import { compareSides } from "../../../src/review/compare.ts";
import { TOPICS } from "../../review/cases/index.ts";
import { edited, FLEET } from "../../review/support.ts";
import { PROJECT_EXAMPLES } from "../../rules/project-examples.ts";
import { flowgroup, load, transform, write } from "../../support/flowgroups.ts";
import { memoryCompiler } from "../../support/project.ts";
import { outcome, sidesIn, versionsOf } from "./support.ts";

vi.mock("../../../src/compiler/sharing/reach.ts", { spy: true });
vi.mock("../../../src/compiler/sharing/settings-edit.ts", { spy: true });
vi.mock("../../../src/review/compare.ts", { spy: true });
// As in an edit that reaches most of a project, whatever the size of the example.
vi.mocked(reachOf).mockReturnValue(undefined);

/** Says whether the base took anything from the head. */
async function expectSameAsWhole(before, after) {
  const decide = vi.mocked(isSettingsEdit);
  decide.mockReturnValue(false);
  const whole = await outcome({ base: memoryCompiler(before), head: memoryCompiler(after) });
  decide.mockReset();
  expect(await outcome(versionsOf(before, after))).toBe(whole);
  return decide.mock.results.some(({ value }) => value);
}

const FEED = "delta.enableChangeDataFeed";
const SETTINGS = [
  { comment: "Edited" },
  { tags: { pii: "true" } },
  { table_properties: { [FEED]: "true" } },
  { table_properties: { [FEED]: "false", "delta.appendOnly": "true", "pipelines.reset.allowed": "false" } },
  { table_properties: { "delta.columnMapping.mode": "name" } },
];

const preset = (settings) => ({
  "presets/tables.yaml": {
    name: "tables",
    defaults: { write_actions: { streaming_table: settings, materialized_view: settings } },
  },
});

describe("a check in which the base has the head's graph says the same as one of two graphs", () => {
  test("for each kind of change", async () => {
    let shared = 0;
    for (const { given, edits } of TOPICS.flatMap(([, cases]) => Object.values(cases))) {
      const before = edited(FLEET, given);
      if (await expectSameAsWhole(before, edited(before, edits))) shared++;
    }
    expect(shared).toBeGreaterThan(5);
  });

  test("for the mistake of each rule, under a preset that is edited", async () => {
    const examples = Object.values(PROJECT_EXAMPLES).filter((files) => files["pipelines/a.yaml"]?.actions);
    let shared = 0;
    for (const example of examples) {
      const own = example["pipelines/a.yaml"];
      const files = { ...example, "pipelines/a.yaml": { ...own, presets: [...(own.presets ?? []), "tables"] } };
      for (const [at, settings] of SETTINGS.entries()) {
        const [before, after] = [SETTINGS.at(at - 1), settings].map((it) => ({ ...files, ...preset(it) }));
        if (await expectSameAsWhole(before, after)) shared++;
      }
    }
    expect(shared).toBeGreaterThan(examples.length * 3);
  });

  test("for a change feed that is turned off under its reader", async () => {
    const feed = {
      type: "delta",
      catalog: "main",
      schema: "clean",
      table: "output",
      options: { readChangeFeed: true },
    };
    const files = {
      "pipelines/a.yaml": flowgroup("a", [load(), write()], { presets: ["tables"] }),
      "pipelines/b.yaml": flowgroup("b", [load("v_feed", { source: feed }), write("v_feed", "copy")], {
        pipeline: "b",
      }),
    };
    const [before, after] = [SETTINGS[2], SETTINGS[3]].map((it) => ({ ...files, ...preset(it) }));
    expect(await expectSameAsWhole(before, after)).toBe(true);
    expect(await outcome(versionsOf(before, after))).toContain("change-feed-disabled");
  });
});

describe("an environment that takes its changes from another of its shape says the same as one that is compared", () => {
  const at = { catalog: "${catalog}" };
  const read = (table, options = {}) =>
    load("v_in", { source: { type: "delta", ...at, schema: "clean", table, options } });
  const sink = {
    name: "export",
    type: "write",
    source: "v_in",
    write_target: { type: "sink", sink_type: "delta", sink_name: "out", options: { tableName: "${catalog}.out.copy" } },
  };
  const tags = (owner) => ({ table: "Output", tags: { owner } });
  const project = (settings, more = {}) => ({
    ...Object.fromEntries(
      ["dev", "prod", "qa"].map((env) => [
        `substitutions/${env}.yaml`,
        { [env]: { catalog: `shop_${env}`, env, tier: env === "prod" ? "gold" : "basic" } },
      ]),
    ),
    "pipelines/a.yaml": flowgroup("a", [load(), write("v_in", "Output", at)], { presets: ["tables"] }),
    "pipelines/b.yaml": flowgroup("b", [read("output", { readChangeFeed: true }), write("v_in", "copy", at), sink], {
      pipeline: "b",
    }),
    ...preset(settings),
    ...more,
  });
  const url = (value) => ({ table_properties: { url: value } });
  const tagged = (owner) =>
    project(
      { tags_file: "tags/${env}.yaml" },
      Object.fromEntries(["dev", "prod", "qa"].map((env) => [`tags/${env}.yaml`, tags(owner)])),
    );

  const scoped = (scope) =>
    Object.fromEntries(
      Object.entries(project(url("${secret:db/url}"))).map(([path, file]) => [
        path,
        path.startsWith("substitutions/") ? { ...file, secrets: { scopes: { db: scope } } } : file,
      ]),
    );

  test.each([
    ["a comment", project({}), project({ comment: "New" }), 1],
    ["a property", project(url("a")), project(url("b")), 1],
    ["tags", project({}), project(SETTINGS[1]), 1],
    [
      "a value that production has otherwise in the base",
      project({ comment: "${tier}" }),
      project({ comment: "gold" }),
      2,
    ],
    ["a value that production has otherwise in the head", project(url("gold")), project(url("${tier}")), 2],
    ["the same tags in a file for each environment", tagged("sales"), tagged("finance"), 3],
    ["a secret whose scope changes in each environment's file", scoped("old"), scoped("new"), 3],
    ["a change feed that has a reader", project(SETTINGS[2]), project(SETTINGS[3]), 3],
  ])("for %s", async (_, before, after, compared) => {
    expect(await expectSameAsWhole(before, after)).toBe(true);
    vi.mocked(compareSides).mockClear();
    const { review } = JSON.parse(await outcome(versionsOf(before, after)));
    expect(review.changes[0].downstream).toEqual(["shop_dev.clean.copy", "shop_dev.out.copy"]);
    expect(compareSides).toHaveBeenCalledTimes(compared);
  });
});

describe("an edit is more than one of settings", () => {
  const call = (parameters) =>
    transform("python", "v_in", "v_out", { module_path: "m.py", function_name: "run", readMode: "stream", parameters });
  const project = ({ parameters = {}, target = {}, more = {}, rate = 1 } = {}) => ({
    "pipelines/a.yaml": flowgroup("a", [load(), call(parameters), write("v_out", "output", target)], more),
    "m.py": "from shared import rate\n\ndef run(df, spark, parameters):\n    return df.limit(rate)\n",
    "src/shared.py": `rate = ${rate}\n`,
  });
  const isOnlySettings = (before, after) => isSettingsEdit(...sidesIn(versionsOf(before, after)));
  const before = project({ parameters: { table: { comment: "Old" } } });
  const after = (edits = {}) => project({ parameters: { table: { comment: "Old" } }, ...edits });
  const withPreset = (files, settings) => ({
    ...files,
    "pipelines/a.yaml": { ...files["pipelines/a.yaml"], presets: ["tables"] },
    ...preset(settings),
  });

  test.each([
    ["a table's Spark settings", withPreset(before, { spark_conf: { "spark.sql.caseSensitive": "true" } })],
    ["partitions", withPreset(before, { partition_columns: ["id"] })],
    ["a parameter that is named like a setting", withPreset(after({ parameters: { table: { comment: "New" } } }), {})],
    ["a Python file that is only imported", withPreset(after({ rate: 2 }), {})],
    ["the name of a table", withPreset(after({ target: { table: "other" } }), {})],
    ["the name of a pipeline", withPreset(after({ more: { pipeline: "other" } }), {})],
    ["the check's settings", { ...withPreset(before, {}), ".lhp-action.yaml": { backslashes: "exact" } }],
  ])("if it changes %s", (_, files) => {
    expect(isOnlySettings(withPreset(before, {}), withPreset(before, { comment: "New" }))).toBe(true);
    expect(isOnlySettings(withPreset(before, {}), files)).toBe(false);
  });
});
