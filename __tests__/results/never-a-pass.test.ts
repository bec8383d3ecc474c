import { describe, expect, test } from "vitest";
import { deployment, testEvents } from "../support/deployment.ts";
import {
  ALL_PASSED,
  CLEAN,
  cobertura,
  DONE,
  driverTest,
  ended,
  exported,
  flow,
  publish,
  publishEvents,
  publishFile,
  read,
  rules,
  STREAM,
  suite,
  TESTS,
  update,
} from "../support/publish.ts";
import type { Json } from "../support/servers/base.ts";

describe("result files", () => {
  test.each([
    ['status="run" result="completed"', "<system-out>x</system-out>", "passed"],
    ['status="untested"', "", "skipped"],
    ['status="run" result="suppressed"', "", "skipped"],
    ["", "<aborted/>", "skipped"],
    ['status="FAILED"', "", "failed"],
    ['status="failed"', "<skipped/>", "failed"],
    ['status="passed"', "<failure/>", "failed"],
    ['status="in progress"', "", "error"],
    ['status="aborted"', "", "error"],
    ["", "<crashed/>", "error"],
  ])("a JUnit case with %s %s is %s", (attributes, inner, outcome) => {
    expect(read(suite(`<testcase name="a" ${attributes}>${inner}</testcase>`)).outcomes).toEqual([outcome]);
  });

  test.each([
    ["InProgress", "Completed", "finished"],
    ["Pending", "Completed", "finished"],
    ["Passed", "InProgress", "finished"],
    ["Passed", "Exploded", "exploded"],
  ])("a TRX case that is %s in a run that is %s is a fault", (outcome, summary, word) => {
    const results = `<Results><UnitTestResult testName="a" outcome="${outcome}"/></Results>`;
    expect(read(`<TestRun>${results}<ResultSummary outcome="${summary}"/></TestRun>`).faults?.join()).toContain(word);
  });
});

describe("coverage", () => {
  const both = { "raw/load.py": "", "mart/load.py": "" };
  const roots = "/w/raw</source><source>/w/mart";

  test.each([both, {}])("of a name that two roots could hold decides nothing, in %j", async (files) => {
    const report = cobertura({ "load.py": "11" }, 'lines-valid="6" lines-covered="2"', roots);
    const { json } = await publish({ ...files, "out/c.xml": report }, { "min-coverage": ["raw=50"] });
    expect(json.gate.reasons).toEqual([expect.stringContaining("cannot be decided")]);
  });

  test("of a name that one root holds is that root's", async () => {
    const files = { "raw/load.py": "", "out/c.xml": cobertura({ "load.py": "11" }, "", roots) };
    expect((await publish(files, { "min-coverage": ["raw=50"] })).ok).toBe(true);
  });

  test.each([both, { "raw/load.py": "" }, {}])(
    "of two reports with other roots is kept apart, in %j",
    async (files) => {
      const reports = {
        "out/a.xml": cobertura({ "load.py": "00" }, "", "/w/raw"),
        "out/b.xml": cobertura({ "load.py": "11" }, "", "/w/mart"),
      };
      const { json } = await publish({ ...files, ...reports }, { "min-coverage": ["raw=50"] });
      expect(json.coverage).toMatchObject([
        { covered: 2, valid: 4 },
        { covered: 0, valid: 2, ok: false },
      ]);
    },
  );
});

describe("a flow that counted good rows", () => {
  const running = flow("f_trips", "RUNNING", rules());

  test.each([[[]], [[DONE]], [[ended("FAILED")]]])(
    "and then failed is a fault, however the update ends (%#)",
    async (ending) => {
      const { json, outcomes } = await publishEvents(
        [running, flow("f_trips", "FAILED", {}, "No memory"), ...TESTS, ...ending],
        {},
        { gate: ["none"] },
      );
      expect([json.ok, outcomes.paid, json.faults.join()]).toEqual([
        false,
        "missing",
        expect.stringContaining("No memory"),
      ]);
    },
  );

  test.each(["RUNNING", "STOPPED", "PAUSED"])("and is %s passes nothing", async (status) => {
    expect((await publishEvents([running, flow("f_trips", status), ...TESTS])).outcomes.paid).toBe("missing");
  });
});

describe("the events of another environment", () => {
  const prod = (catalog: string) => ({ "substitutions/prod.yaml": `prod: { catalog: ${catalog} }` });
  const inProd = { env: ["prod"] };

  test.each([
    ["live", "rides_pipeline", "is in dev, not in prod"],
    ["cab", "[dev bot] rides_pipeline", "a development deploy"],
    ["cab", "dev_rides_pipeline", "that of dev"],
  ])("are no evidence: %s, %s", async (catalog, name, reason) => {
    const { json } = await publishFile(exported(update(CLEAN, 1, name)), prod(catalog), inProd);
    expect([json.totals.missing, json.faults]).toEqual([5, [expect.stringContaining(reason)]]);
  });

  test("are passed over where ours are there too", async () => {
    const ours = JSON.parse(JSON.stringify(update(CLEAN, 1, "rides_pipeline")).replaceAll("cab.", "live."));
    const { ok, outcomes } = await publishFile(exported(update(CLEAN, 2), ours), prod("live"), inProd);
    expect([ok, outcomes]).toEqual([true, ALL_PASSED]);
  });
});

describe("a test that was not recomputed", () => {
  const technique_information = [{ maintenance_type: "MAINTENANCE_TYPE_NO_OP", is_chosen: true }];
  const leftAlone = (name: string): Json[] => [
    {
      event_type: "planning_information",
      origin: { flow_name: name },
      details: { planning_information: { technique_information } },
    },
    flow(name, "COMPLETED", { data_quality: {} }),
  ];
  const idle = [
    ...STREAM,
    ...["one_row_each", "has_driver"].flatMap((name) => leftAlone(`cab.clean.tmp_test_${name}`)),
    DONE,
  ];
  const bad = [flow("tmp_test_one_row_each", "COMPLETED", { metrics: { num_output_rows: 4 } }), driverTest(3), DONE];
  const skipped = [flow("tmp_test_one_row_each", "SKIPPED"), ended("FAILED")];

  test.each([
    ["failed", [CLEAN, bad, idle, skipped, idle]],
    ["passed", [bad, CLEAN, idle]],
    ["missing", [idle, idle]],
  ])("is %s by its last computation", async (outcome, updates) => {
    const { outcomes } = await publishFile(exported(...updates.map((events, hour) => update(events, hour))));
    expect(outcomes).toMatchObject({ one_row_each: outcome, has_driver: outcome });
  });

  test("keeps its failure without a project", async () => {
    const { outcomes } = await publish({ "out/e.json": exported(update(bad, 1), update(idle, 2)) });
    expect(outcomes.required_fields_complete).toBe("failed");
  });

  test.each([
    [3, "failed"],
    [0, "passed"],
  ])("is looked up in the workspace, no further back than needed: %i bad rows", async (failed, outcome) => {
    const events = leftAlone("main.bronze.tmp_test_bronze_complete");
    const updates = [
      { id: "oldest", events: testEvents("bronze", 9) },
      { events: testEvents("bronze", failed) },
      { events },
      { events },
    ];
    const { publish, databricks } = await deployment({
      databricks: { pipelines: [{ name: "bronze_pipeline", updates }] },
    });
    expect((await publish({ pipeline: ["bronze"], since: "1d" })).outcomes).toEqual({ bronze_complete: outcome });
    expect(databricks.requests.map(({ query }) => query).join()).not.toContain("oldest");
  });
});
