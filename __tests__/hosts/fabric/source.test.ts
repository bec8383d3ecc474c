import { expect, it, onTestFinished, vi } from "vitest";
import { deployment, junit } from "../../support/deployment.ts";
import type { Json } from "../../support/servers/base.ts";
import { FABRIC_IDS, type FabricOptions } from "../../support/servers/fabric.ts";

const PASS = junit({ old: "" });
const FAIL = junit({ fresh: "<failure/>" });
const READ = {
  "fabric-workspace": FABRIC_IDS.workspace,
  "fabric-lakehouse": "Quality",
  "fabric-results": ["out/a b#1.xml"],
};
const RUN = { ...READ, "fabric-notebook": "Checks" };
const GLOB = { ...RUN, "fabric-results": ["Files/out/**/*.xml"] };
const inFabric = (fabric: FabricOptions) => deployment({ fabric }, {});

it("runs a notebook with typed parameters, waits as told, and reads what it wrote", async () => {
  // Fabric gives times in UTC with no zone, which must not be read as local ones.
  vi.stubEnv("TZ", "America/Los_Angeles");
  onTestFinished(() => void vi.unstubAllEnvs());
  const { publish, fabric, clock } = await inFabric({
    retryAfter: 60,
    files: { "out/a b#1.xml": PASS },
    writes: () => ({ "out/a b#1.xml": FAIL }),
  });
  const run = await publish({ ...RUN, "fabric-parameter": ["folder=/", "limit:int=5", "full:bool=True"] });
  expect(run).toMatchObject({ faults: "", outcomes: { fresh: "failed" } });
  expect(fabric.runs[0].parameters).toEqual({
    folder: { type: "string", value: "/" },
    limit: { type: "int", value: 5 },
    full: { type: "bool", value: true },
  });
  expect(clock.sleeps).toEqual([60_000, 10_000, 10_000]);
});

it("gives a pipeline a folder of its own, signing in through GitHub OIDC", async () => {
  const { publish } = await inFabric({ writes: ({ folder }: Json) => ({ [`${folder}/r.xml`]: PASS }) });
  const options = {
    ...READ,
    "fabric-pipeline": FABRIC_IDS.pipeline,
    "fabric-parameter": ["folder=runs/{run}"],
    "fabric-results": ["runs/{run}/*.xml"],
  };
  expect(await publish(options, { AZURE_CLIENT_SECRET: "" })).toMatchObject({ ok: true, outcomes: { old: "passed" } });
});

it.each([
  [RUN, false],
  [RUN, true],
  [GLOB, false],
  [GLOB, true],
])("never reads an earlier run's file (%#)", async (options, bare) => {
  const { publish } = await inFabric({ bare, files: { "out/a b#1.xml": PASS } });
  expect(await publish(options)).toMatchObject({
    ok: false,
    report: { results: [] },
    faults: expect.stringContaining("from an earlier run"),
  });
});

it.each([false, true])("pages through folders and leaves old files out (no times: %s)", async (bare) => {
  const writes = () => ({
    "out/1.xml": junit({ one: "" }),
    "out/deep/2.xml": FAIL,
    "out/deep/notes.txt": "x",
    "other/3.xml": PASS,
  });
  const run = await (await inFabric({ bare, files: { "out/0.xml": PASS }, writes })).publish(GLOB);
  expect(run.outcomes).toEqual({ one: "passed", fresh: "failed" });
  expect(run.notes).toContain("Left out 1 file from an earlier run, such as `out/0.xml`");
});

it.each([
  ["Failed", "ended Failed. JobInstanceStatusFailed"],
  ["Cancelled", "ended Cancelled"],
  ["Deduped", "another was under way"],
  ["Pondering", "still Pondering when the wait ran out"],
])("is red after %s, though its file is green", async (status, message) => {
  const { publish } = await inFabric({ statuses: ["InProgress", status], writes: () => ({ "out/a b#1.xml": PASS }) });
  expect(await publish({ ...RUN, wait: "1m" })).toMatchObject({ ok: false, faults: expect.stringContaining(message) });
});

it("reports a run with no result files as one result", async () => {
  const run = await (await inFabric({})).publish({
    "fabric-workspace": FABRIC_IDS.workspace,
    "fabric-pipeline": "Nightly",
  });
  expect(run).toMatchObject({ ok: true, outcomes: { Nightly: "passed" } });
});

it("reads only files written since the deploy when it runs nothing", async () => {
  const { publish } = await inFabric({ files: { "out/a b#1.xml": PASS } });
  expect((await publish({ ...READ, since: "1h" })).ok).toBe(false);
  expect((await publish({ ...READ, since: "2d" })).ok).toBe(true);
});

it("does not ask for a run again when the answer is lost", async () => {
  const { publish, fabric } = await inFabric({});
  fabric.fault({ match: "^POST", when: "after", reply: "reset" });
  expect((await publish(RUN)).faults).toContain("may have started");
  expect(fabric.runs).toHaveLength(1);
});

it("starts nothing in a dry run, or for an unknown name", async () => {
  const { publish, fabric } = await inFabric({});
  expect((await publish({ ...RUN, "dry-run": true })).notes).toContain("Would run `Checks`");
  expect((await publish({ ...RUN, "fabric-notebook": "Cheques" })).faults).toContain("no Notebook named `Cheques`");
  expect(fabric.runs).toEqual([]);
});

it.each([
  [{ "fabric-workspace": "Analytics" }, "needs the workspace's id"],
  [{ "fabric-pipeline": "Nightly" }, "not both"],
  [{ "fabric-lakehouse": undefined }, "go together"],
  [{ "fabric-results": ["../Tables/x"] }, "below the lakehouse's Files folder"],
  [{ "fabric-parameter": ["limit:int=1.5"] }, "--fabric-parameter limit"],
])("refuses %j", async (options, message) => {
  await expect((await inFabric({})).publish({ ...RUN, ...options })).rejects.toThrow(message);
});
