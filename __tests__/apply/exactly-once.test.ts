// Every owed refresh happens once, and none happens unasked.
import { describe, expect, it } from "vitest";
import { Failure } from "../../src/base/failure.ts";
import type { Fault } from "../support/servers/base.ts";
import { MINUTE } from "../support/servers/clock.ts";
import { BRONZE, bronze, HARMLESS, RENAMED, SILVER } from "./project.ts";
import { Killed, startTeam, type Team, team } from "./team.ts";

const ONCE = [BRONZE, SILVER];
const TWICE = [BRONZE, BRONZE, SILVER, SILVER];
const START = "POST .*/updates";

/** Undefined if the run ended with an error, or was killed. */
function attempt({ apply }: Team, ...args: Parameters<Team["apply"]>) {
  return apply(...args).catch((error) => {
    if (error instanceof Failure || error instanceof Killed) return undefined;
    throw error;
  });
}

function killedAtStart(made: Team, when: Fault["when"]) {
  made.databricks.fault({ match: START, when, reply: "reset" });
  const isKilled = () => made.databricks.requests.some(({ method, status }) => method === "POST" && status === 0);
  return attempt(made, {}, { isKilled });
}

describe("across deploys", () => {
  it("a re-run refreshes nothing, whatever base it is given", async () => {
    const { merge, push, apply, resets, first } = await team();
    await merge(RENAMED);
    for (const base of [undefined, undefined, first]) expect((await apply({ base })).ok).toBe(true);
    push(HARMLESS);
    expect([(await apply({ base: first })).ok, resets()]).toEqual([true, ONCE]);
  });

  it("a skipped deploy loses nothing, even with a base that lies after it", async () => {
    const { merge, apply, resets, reportOn } = await team();
    const skipped = await merge(RENAMED);
    await merge(HARMLESS);
    await apply({ base: skipped });
    expect([resets(), reportOn(1).length, reportOn(2).length]).toEqual([ONCE, 1, 1]);
  });

  it("a later deploy that owes the same tables refreshes them again, though it was merged before the first ran", async () => {
    const { merge, apply, resets } = await team();
    const commit = await merge(RENAMED);
    await merge(bronze({ flow: "add_orders" }));
    await apply({}, { commit });
    expect([(await apply()).problems, resets()]).toEqual(["", TWICE]);
  });

  it("one refresh serves two deploys that owe it for the same table", async () => {
    const { merge, apply, resets } = await team();
    await merge(RENAMED);
    await apply({ "allow-full-refresh": false });
    await merge(bronze({ flow: "add_orders" }));
    expect([(await apply()).problems, resets()]).toEqual(["", ONCE]);
  });

  it("a revert before the deploy owes nothing", async () => {
    const { merge, apply, starts } = await team();
    await merge(RENAMED);
    await merge(bronze());
    expect([(await apply()).ok, starts()]).toEqual([true, []]);
  });

  it("a revert of half a deploy is a change of its own, and needs its own acceptance", async () => {
    const { merge, push, apply, resets } = await team({ bronze: { onStart: [{ states: ["FAILED"] }] } });
    await merge(RENAMED);
    await apply();
    push(bronze());
    expect(await apply()).toMatchObject({ ok: false, tables: { [BRONZE]: "owed", [SILVER]: "owed" } });
    expect(resets()).toEqual([BRONZE]);
  });

  it("an old run that is run again leaves the record alone, unless going back is meant", async () => {
    const { merge, push, apply, resets } = await team();
    const old = push(HARMLESS);
    const deployed = await merge(RENAMED);
    await apply();
    await expect(apply({}, { commit: old })).rejects.toThrow("A later commit");
    expect([(await apply()).ok, resets()]).toEqual([true, ONCE]);
    expect((await apply({ base: deployed }, { commit: old })).problems).toContain("Nobody has accepted it");
  });

  it("a lost record stops the run, until a person decides", async () => {
    const { merge, apply, resets, first, github } = await startTeam();
    await merge(RENAMED);
    await apply({ base: first });
    github.deployments.length = 0;
    expect((await apply({ base: first })).problems).toContain("may have run the new code already");
    expect((await apply()).ok).toBe(false);
    expect([(await apply({ "skip-refresh": ONCE })).ok, resets()]).toEqual([true, ONCE]);
  });

  it("a refresh owed for longer than Databricks lists updates is in doubt", async () => {
    const { merge, apply, resets, clock } = await team();
    await merge(RENAMED);
    await apply({ "allow-full-refresh": false });
    await clock.sleep(61 * 24 * 60 * MINUTE);
    expect([(await apply()).problems, resets()]).toEqual([expect.stringContaining("longer than Databricks keeps"), []]);
  });
});

describe("a refresh by hand", () => {
  async function stopped(scripts = {}) {
    const made = await team(scripts);
    await made.merge(RENAMED);
    await made.apply({ "allow-full-refresh": false });
    return made;
  }

  it("counts, whether of the table or of the whole pipeline", async () => {
    const { refreshByHand, apply, starts } = await stopped();
    refreshByHand("bronze");
    refreshByHand("silver", { full_refresh: true });
    expect([(await apply({ "allow-full-refresh": false })).ok, starts()]).toEqual([true, ["bronze", "silver", "gold"]]);
  });

  it.each([
    [{ catalog: "prod", schema: "bronze" }, ""],
    [{ catalog: "prod", schema: "other" }, "may or may not have emptied it"],
  ])("by a short name, in a pipeline of %j", async (spec, problem) => {
    const { refreshByHand, apply, starts } = await stopped({ bronze: { spec, tables: undefined } });
    refreshByHand("bronze", { full_refresh_selection: ["`Orders`"] });
    const { ok, problems } = await apply();
    expect([ok, problems]).toEqual([problem === "", expect.stringContaining(problem)]);
    expect(starts()).not.toContain("bronze refresh");
  });

  it("of a reader before its source is in doubt", async () => {
    const { refreshByHand, apply, starts } = await stopped();
    refreshByHand("silver");
    expect([(await apply()).problems, starts()]).toEqual([expect.stringContaining("before its source"), []]);
  });

  it("from before the merge does not count, and one from just after it is in doubt", async () => {
    const { merge, refreshByHand, apply } = await team();
    refreshByHand("silver");
    await merge(RENAMED);
    refreshByHand("bronze");
    const obstacles = (await apply()).report.refreshes.map(({ obstacle }) => obstacle);
    expect(obstacles).toEqual([expect.stringContaining("may have run the new code"), undefined]);
  });
});

describe("a refresh that does not complete", () => {
  it.each([
    [["INITIALIZING", "FAILED"], "owed", 2, true],
    [["INITIALIZING", "RESETTING", "RUNNING", "CANCELED"], "emptied", 1, true],
    [["INITIALIZING", "RESETTING", "FAILED"], "owed", 1, false],
    [["FAILED"], "owed", 1, false],
    [["RESETTING", "INITIALIZING", "RUNNING", "FAILED"], "emptied", 1, true],
    [["INITIALIZING", "RUNNING", "RESETTING", "FAILED"], "owed", 1, false],
    [["INITIALIZING", "RUNNING", "FAILED"], "owed", 1, false],
  ])("after %j is %s, and is sent %i times in all", async (states, state, sent, ok) => {
    const { merge, apply, pipeline, starts } = await team({ bronze: { onRefresh: [{ states }] } });
    await merge(RENAMED);
    expect(await apply()).toMatchObject({ ok: false, tables: { [BRONZE]: state }, states: { silver: "not-started" } });
    pipeline("bronze").script.onRefresh = undefined;
    expect([(await apply()).ok, starts().filter((one) => one === "bronze refresh").length]).toEqual([ok, sent]);
  });

  it.each([
    [{ full_refresh_selection: [BRONZE] }, true],
    [{}, false],
  ])("is settled by an automatic retry only if that has the selection: %j", async (fields, ok) => {
    const retry = { cause: "RETRY_ON_FAILURE", delay: 2, fields };
    const { merge, apply, resets } = await team({
      bronze: { onRefresh: [{ states: ["INITIALIZING", "FAILED"] }, retry] },
    });
    await merge(RENAMED);
    expect([(await apply()).ok, resets()]).toEqual([ok, ok ? ONCE : []]);
  });

  it("within the wait is taken up by the re-run", async () => {
    const states = ["RESETTING", ...Array(8).fill("RUNNING"), "COMPLETED"];
    const { merge, apply, resets } = await team({ bronze: { onRefresh: [{ states }] } });
    await merge(RENAMED);
    expect((await apply({ wait: "2m" })).problems).toContain("when the wait ran out");
    expect([(await apply()).ok, resets()]).toEqual([true, ONCE]);
  });
});

describe("a request whose fate is unknown", () => {
  it("is not repeated if it arrives minutes late", async () => {
    const late = { delay: 5, states: ["RESETTING", "COMPLETED"] };
    const { merge, apply, resets, databricks, pipeline } = await team({ bronze: { onRefresh: [late] } });
    await merge(RENAMED);
    databricks.fault({ match: START, when: "after", reply: "reset" });
    // Until it arrives, the pipeline shows no sign of it.
    databricks.fault({
      match: `GET .*/${pipeline("bronze").id}$`,
      at: 2,
      times: 99,
      reply: { json: { state: "IDLE" } },
    });
    expect(await apply()).toMatchObject({ ok: true, log: expect.stringContaining("may still arrive") });
    expect(resets()).toEqual(ONCE);
  });

  it("is not sent any more once its claim is about to lapse", async () => {
    const { merge, apply, starts, databricks } = await team();
    await merge(RENAMED);
    databricks.fault({ match: START, times: 9, reply: { status: 429, headers: { "retry-after": "300" } } });
    expect([(await apply()).problems, starts()]).toEqual([expect.stringContaining("in time"), []]);
  });

  it.each([
    ["before", ONCE],
    ["after", [BRONZE, BRONZE, SILVER]],
  ] as const)("of a run killed %s it is settled by a later commit that owes the same", async (when, resets) => {
    const made = await team();
    await made.merge(RENAMED);
    await killedAtStart(made, when);
    await made.merge(bronze({ flow: "add_orders" }));
    expect([(await made.apply()).problems, made.resets()]).toEqual(["", resets]);
  });
});

/** Waits until a run that has just begun has made so many requests, or has ended. */
async function headStart({ github, databricks }: Team, run: Promise<unknown>, requests: number) {
  const seen = () => github.requests.length + databricks.requests.length;
  const goal = seen() + requests;
  let isOver = false;
  void Promise.allSettled([run]).then(() => (isOver = true));
  while (!isOver && seen() < goal) await new Promise(setImmediate);
}

describe.each([false, true])("two runs at once, where a second start is queued: %s", (queues) => {
  it("of one commit refresh once, however far the first has come", async () => {
    for (let lead = 0; lead < 60; lead += 5) {
      const made = await team({ bronze: { queues }, silver: { queues } });
      await made.merge(RENAMED);
      const first = made.apply({ "poll-interval": "1s" });
      await headStart(made, first, lead);
      const runs = await Promise.all([first, made.apply({ "poll-interval": "1s" })]);
      expect([lead, runs.map(({ problems }) => problems), made.resets()]).toEqual([lead, ["", ""], ONCE]);
      await made.close();
    }
  });

  it("of two commits refresh once, and the later one finishes the work", async () => {
    for (let lead = 0; lead < 60; lead += 5) {
      const made = await team({ bronze: { queues }, silver: { queues } });
      const commit = await made.merge(RENAMED);
      made.push(HARMLESS);
      const first = attempt(made, { "poll-interval": "1s" }, { commit });
      await headStart(made, first, lead);
      const [, later] = await Promise.all([first, made.apply({ "poll-interval": "1s" })]);
      expect([lead, later.problems, made.resets()]).toEqual([lead, "", ONCE]);
      await made.close();
    }
  });
});

describe("at each request in turn", () => {
  const SWEEPS: Record<string, Fault & { kills?: boolean }> = {
    "a refusal": { reply: { status: 403, json: { message: "Forbidden." } } },
    "a dropped request": { reply: "reset" },
    "a lost answer": { when: "after", reply: "reset" },
    "a kill": { reply: "reset", kills: true },
    "a kill before the answer": { when: "after", reply: "reset", kills: true },
  };
  const OPTIONS = { publish: true, "poll-interval": "5m" };

  async function merged() {
    const quick = { queues: true, onRefresh: [{ states: ["RUNNING", "COMPLETED"] }] };
    const made = await team({ bronze: quick, silver: quick });
    await made.merge(RENAMED);
    for (const server of [made.github, made.databricks]) server.requests.length = 0;
    return made;
  }

  /** A green run has refreshed both tables, and has then updated each pipeline as a whole, sources first. */
  function expectAllRan({ resets, databricks }: Team, place: string) {
    const last = databricks.pipelines.slice(0, 3).map(({ updates }) => updates.at(-1));
    const whole = {
      states: ["COMPLETED"],
      fields: expect.not.objectContaining({ full_refresh_selection: expect.anything() }),
    };
    expect([resets(), last], place).toMatchObject([ONCE, [whole, whole, whole]]);
    expect(
      last.map((update) => update?.created),
      place,
    ).toEqual(last.map((update) => update?.created).sort());
  }

  it.each(Object.entries(SWEEPS))("%s, and then a re-run", { timeout: 300_000 }, async (_, { kills, ...fault }) => {
    const clean = await merged();
    expect((await clean.apply(OPTIONS)).problems).toBe("");
    for (const name of ["github", "databricks"] as const) {
      expect(clean[name].requests.length).toBeGreaterThan(15);
      for (const [index, { method, path }] of clean[name].requests.entries()) {
        // A read has no effect that its answer could be lost after.
        if (fault.when === "after" && method === "GET") continue;
        const place = `${name} request ${index + 1}, ${method} ${path}`;
        const made = await merged();
        made[name].fault({ ...fault, at: index + 1 });
        const isKilled = () => kills === true && made[name].requests.length > index;
        const run = await attempt(made, OPTIONS, { isKilled });
        if (run?.ok || made.github.checkRuns[0]?.conclusion === "success") expectAllRan(made, place);
        if (!kills && fault.reply === "reset") expect(run?.problems, place).toBe("");

        const again = await made.apply(OPTIONS);
        expect([again.problems, again.report.published?.totals.passed], place).toEqual(["", 1]);
        expectAllRan(made, place);
        expect(made.reportOn(1), place).toEqual([expect.stringContaining("2 tables refreshed")]);
        await made.close();
      }
    }
  });
});
