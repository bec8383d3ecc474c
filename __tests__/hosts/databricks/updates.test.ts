import { describe, expect, it, onTestFinished } from "vitest";
import { deployment, GREEN, PROJECT, RED, testEvents } from "../../support/deployment.ts";
import { startServer } from "../../support/servers/base.ts";
import { MINUTE, START } from "../../support/servers/clock.ts";
import type { PipelineScript, UpdateScript } from "../../support/servers/databricks-pipelines.ts";
import { writeFiles } from "../../support/workspace.ts";

const BRONZE = { pipeline: ["bronze"], since: "10m" };
const YESTERDAY = { ...GREEN, created: START - 1440 * MINUTE };
const deployed = (...pipelines: PipelineScript[]) => deployment({ databricks: { pipelines, pageSize: 2 } });
const bronze = (...updates: UpdateScript[]) => deployed({ name: "bronze_pipeline", updates });

describe("finding pipelines", () => {
  it("takes a development copy, but not a name that only contains the pipeline's", async () => {
    const others = ["old_bronze_pipeline", "bronze_2_pipeline", "bronzeXpipeline"].map((name) => ({
      name,
      updates: [GREEN],
    }));
    const { publish } = await deployed(...others, { name: "[dev sam] bronze_pipeline", updates: [RED] });
    expect((await publish(BRONZE)).outcomes).toEqual({ bronze_complete: "failed" });
  });

  it("prefers the signed-in user's copy, unless a prefix is given", async () => {
    const { publish } = await deployed(
      { name: "[dev sam] bronze_pipeline", updates: [GREEN] },
      { name: "[dev deploy_bot] bronze_pipeline", updates: [RED] },
    );
    expect((await publish(BRONZE)).ok).toBe(false);
    expect((await publish({ ...BRONZE, "name-prefix": "[dev sam]" })).ok).toBe(true);
  });

  it("never takes another environment's pipeline", async () => {
    const spec = { libraries: [{ glob: { include: "/Workspace/files/generated/prod/bronze/**" } }] };
    const { publish } = await deployed({ name: "bronze_pipeline", spec, updates: [GREEN] });
    const run = await publish(BRONZE);
    expect(run.outcomes).toEqual({ bronze_complete: "missing" });
    expect(run.faults).toContain("no pipeline `bronze` of dev");
  });

  it("refuses to guess between two, and takes an id or a bundle summary", async () => {
    const { publish, root, databricks } = await deployed(
      { id: "p1", name: "bronze_pipeline", updates: [GREEN] },
      { id: "p2", name: "[dev deploy_bot] bronze_pipeline", updates: [RED] },
    );
    expect((await publish(BRONZE)).faults).toMatch(/More than one.*\(p1\).*\(p2\)/);
    expect((await publish({ ...BRONZE, "pipeline-id": ["p1"] })).ok).toBe(true);
    expect((await publish({ ...BRONZE, "pipeline-id": ["bronze=p2"] })).outcomes.bronze_complete).toBe("failed");

    const elsewhere = await startServer(() => ({}));
    onTestFinished(elsewhere.close);
    const resources = { pipelines: { bronze_pipeline: { id: "p2" }, silver_pipeline: { modified_status: "created" } } };
    writeFiles(root, { "summary.json": JSON.stringify({ workspace: { host: elsewhere.url }, resources }) });
    const run = await publish({ since: "10m", "bundle-summary": "summary.json" });
    expect(run.outcomes).toEqual({ bronze_complete: "failed", silver_complete: "missing" });
    expect(run.faults).toContain("summary.json has no id for `silver_pipeline`");
    expect(elsewhere.requests).toEqual([]);
    expect(databricks.requests.every(({ method }) => method === "GET")).toBe(true);
  });

  it("reports a pipeline by id where there is no project", async () => {
    const pipelines = [{ id: "p1", name: "[dev sam] bronze_pipeline", updates: [RED] }];
    const { publish } = await deployment({ databricks: { pipelines } }, {});
    const { report } = await publish({ since: "1h", "pipeline-id": ["p1"] });
    expect(report.results).toMatchObject([{ group: "bronze", failedRecords: 3 }]);
  });
});

describe("choosing the update", () => {
  it("never reports an earlier green one, and gives up on one that never starts", async () => {
    const { publish, clock } = await bronze(YESTERDAY);
    const run = await publish(BRONZE);
    expect(run).toMatchObject({ ok: false, outcomes: { bronze_complete: "missing" } });
    expect(run.faults).toContain("has no update since 2026-03-01T11:50:00.000Z");
    expect(clock.now() - START).toBe(5 * MINUTE);
  });

  it("waits for it to appear and to end, and logs its states", async () => {
    const { publish } = await bronze(YESTERDAY, {
      ...RED,
      id: "u2",
      delay: 3,
      states: ["QUEUED", "RUNNING", "COMPLETED"],
    });
    const run = await publish(BRONZE);
    expect(run.outcomes).toEqual({ bronze_complete: "failed" });
    expect(run.log).toMatch(/u2 is QUEUED.\n.*u2 is RUNNING.\n.*u2 is COMPLETED/);
  });

  it("keeps waiting for a pipeline to start while another is busy", async () => {
    const { publish } = await deployed(
      { name: "bronze_pipeline", updates: [{ ...GREEN, states: [...Array(60).fill("RUNNING"), "COMPLETED"] }] },
      { name: "silver_pipeline", updates: [{ events: testEvents("silver", 0), delay: 65 }] },
    );
    expect((await publish({ since: "1m" })).ok).toBe(true);
  });

  it.each([
    ["RETRY_ON_FAILURE", "FAILED", 3],
    ["SCHEMA_CHANGE", "CANCELED", 1],
    ["RETRY_ON_FAILURE", "FAILED", 25],
  ])("follows a %s after %s that comes %i polls later", async (cause, state, delay) => {
    const { publish } = await bronze(
      { id: "u1", states: [state] },
      { ...GREEN, id: "u2", cause, delay, states: ["RUNNING", "COMPLETED"] },
    );
    const run = await publish({ pipeline: ["bronze"], "update-id": ["u1"] });
    expect(run).toMatchObject({ ok: true, report: { updates: [{ updateId: "u2" }] } });
  });

  it("does not let a later manual update stand in for a named one that failed", async () => {
    const later = Array(5).fill({ ...GREEN, cause: "USER_ACTION" });
    const { publish } = await bronze({ id: "u1", states: ["FAILED"] }, ...later);
    const run = await publish({ pipeline: ["bronze"], "update-id": ["u1"] });
    expect(run).toMatchObject({ ok: false, report: { updates: [{ updateId: "u1", state: "FAILED" }] } });
  });

  it("skips an update that only validates", async () => {
    const { publish } = await bronze(RED, { fields: { validate_only: true } });
    expect((await publish(BRONZE)).outcomes).toEqual({ bronze_complete: "failed" });
  });

  it("passes nothing of an update that outlasts the wait", async () => {
    const { publish, clock } = await bronze({ ...GREEN, states: ["RUNNING"] });
    const run = await publish({ ...BRONZE, wait: "95s" });
    expect(run.outcomes).toEqual({ bronze_complete: "missing" });
    expect(run.faults).toContain("still RUNNING when the wait ran out");
    expect(clock.now() - START).toBe(95_000);
  });

  it("reports a continuous pipeline once it has run for a while", async () => {
    const { publish } = await deployed({
      name: "bronze_pipeline",
      spec: { continuous: true },
      updates: [{ ...GREEN, states: ["RUNNING"] }],
    });
    expect(await publish(BRONZE)).toMatchObject({ ok: true, notes: expect.stringContaining("continuous") });
  });

  it("reports a pipeline that a continuous job runs, and does not wait to start it", async () => {
    const { publish, clock } = await bronze({ ...GREEN, states: ["RUNNING"], ofContinuousJob: true });
    expect(await publish(BRONZE)).toMatchObject({ ok: true, notes: expect.stringContaining("continuous") });
    const started = await publish({ pipeline: ["bronze"], "start-pipelines": true });
    expect(started).toMatchObject({ ok: false, faults: expect.stringContaining("is run by a continuous job") });
    expect(clock.now() - START).toBeLessThan(10 * MINUTE);
  });

  it("reports the run of a continuous job, which never ends", async () => {
    const jobs = [{ id: "1", name: "always", continuous: true, tasks: [{ pipeline: "bronze_pipeline" }] }];
    const pipelines = [{ name: "bronze_pipeline", onStart: [GREEN] }];
    const { publish, clock } = await deployment({ databricks: { jobs, pipelines } });
    const run = await publish({ pipeline: ["bronze"], "start-job": "1" });
    expect(run).toMatchObject({ ok: true, notes: expect.stringContaining("continuous") });
    expect(clock.now() - START).toBeLessThan(10 * MINUTE);
  });

  it("names the pipelines that start-pipelines leaves alone", async () => {
    const pipelines = [{ name: "bronze_pipeline", onStart: [GREEN] }];
    const { publish } = await deployment({ databricks: { pipelines } });
    const { notes } = await publish({ pipeline: ["bronze"], "start-pipelines": true });
    expect(notes).toContain("that `pipeline` names are started, so not `silver`");
  });
});

describe("when the deploy began", () => {
  const ONLY = { pipeline: ["bronze"] };
  const recent = { ...GREEN, created: START - 5 * MINUTE };

  it("is never guessed", async () => {
    await expect((await bronze(recent)).publish(ONLY)).rejects.toThrow("Give --since");
  });

  it.each([
    ["push", (time: number) => ({ repository: { pushed_at: time / 1000 } })],
    ["workflow_run", (time: number) => ({ workflow_run: { created_at: new Date(time).toISOString() } })],
  ])("is taken from a %s event", async (name, payload) => {
    const { publish, root } = await bronze(recent);
    for (const [minutes, ok] of [
      [6, true],
      [4, false],
    ] as const) {
      writeFiles(root, { "event.json": JSON.stringify(payload(START - minutes * MINUTE)) });
      expect((await publish(ONLY, { GITHUB_EVENT_NAME: name, GITHUB_EVENT_PATH: `${root}/event.json` })).ok).toBe(ok);
    }
  });

  it("is asked of GitHub for a manual run", async () => {
    const github = await startServer(() => ({ json: { created_at: "2026-03-01T11:54:00Z" } }));
    onTestFinished(github.close);
    const env = {
      GITHUB_EVENT_NAME: "workflow_dispatch",
      GITHUB_API_URL: github.url,
      GITHUB_REPOSITORY: "a/b",
      GITHUB_RUN_ID: "7",
      GITHUB_TOKEN: "ghs_test",
    };
    const { publish } = await bronze(recent);
    expect((await publish(ONLY, env)).ok).toBe(true);
    expect(github.requests[0].path).toBe("/repos/a/b/actions/runs/7");
    github.fault({ reply: { status: 403 } });
    await expect(publish(ONLY, env)).rejects.toThrow("actions: read");
  });

  it("is no earlier than the last change of the pipeline's settings", async () => {
    const env = { SYSTEM_PIPELINESTARTTIME: "2026-03-01 12:50:00+01:00" };
    expect((await (await bronze(recent)).publish(ONLY, env)).ok).toBe(true);
    const changed = await deployed({ name: "bronze_pipeline", modified: START - MINUTE, updates: [recent] });
    expect((await changed.publish(ONLY, env)).ok).toBe(false);
  });
});

describe("starting", () => {
  const slow = ["RUNNING", "RUNNING", "COMPLETED"];
  const pipelines = (first: UpdateScript = { ...GREEN, states: slow }) => [
    { id: "b", name: "bronze_pipeline", updates: [YESTERDAY], onStart: [first] },
    { id: "s", name: "silver_pipeline", onStart: [{ events: testEvents("silver", 2) }] },
  ];
  const big = "9007199254740993";
  const jobs = [
    { id: big, name: "[dev deploy_bot] nightly", tasks: [{ pipeline: "bronze_pipeline" }, { job: "2" }] },
    { id: "2", name: "inner", tasks: [{ pipeline: "silver_pipeline" }] },
  ];

  it("runs pipelines after those that they read", async () => {
    const { publish, databricks } = await deployed(...pipelines());
    const run = await publish({ "start-pipelines": true });
    expect(run.outcomes).toEqual({ bronze_complete: "passed", silver_complete: "failed" });
    const [first, second] = databricks.pipelines.map(({ updates }) => updates.at(-1)?.created ?? 0);
    expect(second - first).toBe(20_000);
  });

  it.each(["RUNNING", "FAILED"])("starts nothing downstream of a pipeline that is %s", async (state) => {
    const { publish, databricks } = await deployed(...pipelines({ states: [state] }));
    expect((await publish({ "start-pipelines": true, wait: "1m" })).faults).toContain("Not started: `silver`");
    expect(databricks.pipelines[1].updates).toEqual([]);
  });

  it("lets an update that is under way end first, and does not report it", async () => {
    const { publish } = await deployed({
      name: "bronze_pipeline",
      updates: [{ ...GREEN, states: slow }],
      onStart: [RED],
    });
    expect((await publish({ pipeline: ["bronze"], "start-pipelines": true })).outcomes.bronze_complete).toBe("failed");
  });

  it("runs a job by its development name, with parameters, nested jobs and 64-bit ids", async () => {
    const { publish, databricks } = await deployment({ databricks: { pipelines: pipelines(), jobs } });
    const run = await publish({ "start-job": "nightly", "job-parameter": ["day=2026-03-01", "filter=a=b"] });
    expect(run).toMatchObject({ faults: "", outcomes: { bronze_complete: "passed", silver_complete: "failed" } });
    expect(databricks.jobRuns[0]).toMatchObject({ job: { id: big }, parameters: { day: "2026-03-01", filter: "a=b" } });
    expect(run.log).toMatch(/task_1 .* is BLOCKED[\s\S]*task_1 .* is SUCCESS/);
    const again = await publish({ "job-run-id": databricks.jobRuns[0].id });
    expect(again.report.run.key).toBe(run.report.run.key);
  });

  it("is red when the job fails, with what it never ran as missing", async () => {
    const scripts = pipelines({ states: ["FAILED"] });
    scripts[1].updates = [{ events: testEvents("silver", 0), created: START, cause: "JOB_TASK" } as typeof YESTERDAY];
    const run = await (await deployment({ databricks: { pipelines: scripts, jobs } })).publish({ "start-job": big });
    expect(run.outcomes).toEqual({ bronze_complete: "missing", silver_complete: "missing" });
    expect(run.faults).toMatch(/ended FAILED[\s\S]*`silver_pipeline` has no update in the job run/);
  });

  it("is red when the job outlasts the wait", async () => {
    const stuck = [{ id: "1", name: "j", tasks: [{ pipeline: "bronze_pipeline" }], stuck: true }];
    const { publish } = await deployment({ databricks: { pipelines: pipelines(), jobs: stuck } });
    expect(await publish({ pipeline: ["bronze"], "start-job": "j", wait: "1m" })).toMatchObject({
      ok: false,
      faults: expect.stringContaining("still RUNNING"),
    });
  });

  it.each([{ "start-job": big }, { "start-pipelines": true }])("starts nothing in a dry run of %o", async (options) => {
    const { publish, databricks } = await deployment({ databricks: { pipelines: pipelines(), jobs } }, PROJECT);
    expect(await publish({ ...options, "dry-run": true })).toMatchObject({
      ok: false,
      notes: expect.stringContaining("Would start"),
    });
    expect(databricks.requests.filter(({ method }) => method !== "GET")).toEqual([]);
  });
});

describe("events", () => {
  const many = { events: testEvents("bronze", 1, 0, 2, 0, 4) };
  const history = [
    ...Array(6).fill({ ...RED, created: START - 600 * MINUTE }),
    { ...RED, created: START - 1000 },
    { ...many, id: "mine" },
  ];

  it.each([[[]], [["update_id"]], [["update_id", "timestamp"]]])(
    "are summed over pages when %j cannot be filtered",
    async (refusedFilters) => {
      const pipelines = [{ name: "bronze_pipeline", updates: history }];
      const { publish, databricks } = await deployment({ databricks: { pipelines, refusedFilters, pageSize: 2 } });
      expect((await publish(BRONZE)).report.results).toMatchObject([{ failedRecords: 7, passedRecords: 50 }]);
      expect(
        databricks.requests.filter(({ path, status }) => path.endsWith("events") && status === 200).length,
      ).toBeLessThan(7);
    },
  );

  it("are read again while the log trails the update", async () => {
    const { publish } = await bronze({ events: testEvents("bronze", 0, 5).slice(0, -1), lag: 2 });
    expect((await publish(BRONZE)).report.results).toMatchObject([{ failedRecords: 5, passedRecords: 20 }]);
  });

  it("pass nothing if the end of the log never comes", async () => {
    const run = await (await bronze({ ...GREEN, lag: 1000 })).publish(BRONZE);
    expect(run.outcomes).toEqual({ bronze_complete: "missing" });
    expect(run.faults).toContain("no event that says how it ended");
  });

  it("pass nothing if a later page is refused", async () => {
    const { publish, databricks } = await bronze({ events: testEvents("bronze", 9, 0, 0, 0) });
    databricks.fault({ match: "events", at: 3, reply: { status: 403 } });
    expect((await publish(BRONZE)).outcomes).toEqual({ bronze_complete: "missing" });
  });
});

it.each([
  [{ since: "2026-03-01 09:00" }, "--since needs a time"],
  [{ wait: "soon" }, "--wait needs a duration"],
  [{ "poll-interval": "0" }, "more than 0"],
  [{ "start-job": "1", "start-pipelines": true }, "give one"],
  [{ "job-parameter": ["a=1"] }, "needs --start-job"],
  [
    { "start-job": "1", "job-parameter": ["hunter2"] },
    /^Item 1 of --job-parameter must be NAME=VALUE; commas divide items.$/,
  ],
  [{ "databricks-table": "a.b.c" }, "needs --databricks"],
  [{ "history-table": "a.b.c; DROP TABLE x" }, "must be a table name"],
  [{ "history-table": "${nope}.b.c" }, "dev does not define"],
  [{ databricks: "monitoring" as const }, "names no monitoring table"],
  [{ "bundle-summary": "lhp.yaml" }, "lhp.yaml is not JSON"],
  [{ "bundle-summary": "absent.json" }, "absent.json does not exist"],
  [{ "ado-plan": 1.5 }, "--ado-plan needs an id"],
])("refuses %j before it sends anything", async (options, message) => {
  const { publish, databricks } = await deployment();
  await expect(publish(options)).rejects.toThrow(message);
  expect(databricks.requests).toEqual([]);
});
