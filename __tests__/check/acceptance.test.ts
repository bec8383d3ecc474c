import { expect, test } from "vitest";
import { syncComment } from "../../src/check/comment.ts";
import { gitHubPullRequest } from "../../src/hosts/github/code-host.ts";
import { change, checkReport, review } from "../support/check-report.ts";
import { connectedGitHub } from "../support/github-api.ts";

const LABEL = "lhp:accept-risk";

async function pullRequest() {
  const { server, api } = await connectedGitHub();
  let runId = 0;
  async function run(...fingerprints: string[]) {
    const report = checkReport({ review: review({ changes: [change({ fingerprints })] }) });
    const pull = gitHubPullRequest(api, { number: 7, runId: ++runId, label: LABEL });
    const { accepted, problem } = await syncComment(pull, { key: "check:", report, touched: true }, "write");
    return problem ?? [...accepted];
  }
  return { server, run };
}

test("the label accepts what was listed when it was added, and nothing later", async () => {
  const { server, run } = await pullRequest();
  expect(await run("a")).toEqual([]);
  server.addLabel(7, LABEL);
  expect(await run("a")).toEqual(["a"]);
  expect(await run("a", "b")).toEqual(["a"]);
  expect(await run("a", "b")).toEqual(["a"]);
  server.removeLabel(7, LABEL);
  server.addLabel(7, LABEL.toUpperCase());
  expect(await run("a", "b")).toEqual(["a", "b"]);
});

test("a change pushed between the label and its run is not accepted", async () => {
  const { server, run } = await pullRequest();
  await run("a");
  server.addLabel(7, LABEL);
  expect(await run("a", "slipped in")).toEqual(["a"]);
});

test("a label that came before any list accepts nothing, and neither does another label", async () => {
  const { server, run } = await pullRequest();
  server.addLabel(7, LABEL);
  expect(await run("a")).toEqual([]);
  server.addLabel(7, "bug");
  expect(await run("a")).toEqual([]);
});

test("acceptance survives a push that hides the change, but not removing the label", async () => {
  const { server, run } = await pullRequest();
  await run("a");
  server.addLabel(7, LABEL);
  await run();
  expect(await run("a")).toEqual(["a"]);
  server.removeLabel(7, LABEL);
  expect(await run("a")).toEqual([]);
});

test("a marker in somebody else's comment accepts nothing", async () => {
  const { server, run } = await pullRequest();
  await run("a");
  server.addLabel(7, LABEL);
  await run("a");
  server.comments[0].user.login = "the-author";
  expect(await run("a")).toEqual([]);
});

test("when the label's time cannot be read, nothing is accepted and the comment waits", async () => {
  const { server, run } = await pullRequest();
  await run("a");
  server.addLabel(7, LABEL);
  server.fault({ match: "events", times: 4, reply: "reset" });
  expect(await run("a")).toMatch(/GitHub did not answer/);
  expect(await run("a")).toEqual(["a"]);
});

test.each([400, 4000])("%i changes can be accepted, and one more needs the label again", async (amount) => {
  const { server, run } = await pullRequest();
  const fingerprints = Array.from({ length: amount }, (_, index) => `change ${index}`);
  await run(...fingerprints);
  server.addLabel(7, LABEL);
  expect(await run(...fingerprints)).toHaveLength(amount);
  expect(await run(...fingerprints, "new")).toEqual([]);
  expect(server.comments[0].body.indexOf("\n")).toBeLessThan(8000);
});
