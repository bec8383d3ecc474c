import { expect, onTestFinished, test } from "vitest";
import { Api, PermissionDenied } from "../../../src/hosts/github/api.ts";
import { getPullRequest } from "../../../src/hosts/github/pull-request.ts";
import { connectedGitHub } from "../../support/github-api.ts";
import { testShell } from "../../support/project.ts";
import { startServer } from "../../support/servers/base.ts";

const limit = (status: number, headers: Record<string, string>, message = "Slow down") => ({
  reply: { status, headers, json: { message } },
});
const spent = (seconds: number) => ({
  date: "Thu, 01 Jan 2026 00:00:00 GMT",
  "x-ratelimit-remaining": "0",
  "x-ratelimit-reset": String(Date.UTC(2026, 0, 1) / 1000 + seconds),
});

test.each([
  ["Retry-After on a 429", limit(429, { "retry-after": "7" }), 7],
  ["Retry-After on a 403", limit(403, { "retry-after": "3" }), 3],
  ["the reset time, by GitHub's clock", limit(403, spent(20)), 21],
  ["a minute when only the message tells", limit(403, {}, "You have exceeded a secondary rate limit"), 60],
])("waits for %s", async (_, fault, seconds) => {
  const { server, api, waits } = await connectedGitHub();
  server.fault(fault);
  expect((await getPullRequest(api, 7)).number).toBe(7);
  expect(waits).toEqual([seconds]);
});

test("gives up on a limit that lasts, and after four failures", async () => {
  const { server, api, waits } = await connectedGitHub();
  server.fault(limit(403, spent(1800)));
  await expect(getPullRequest(api, 7)).rejects.toThrow(/rate limit/);
  expect(waits).toEqual([]);
  server.fault({ times: 9, reply: { status: 502, body: `Bad gateway for ${server.token}` } });
  await expect(getPullRequest(api, 7)).rejects.toThrow("GitHub did not answer (Bad gateway for ***)");
  expect(waits).toEqual([0.5, 1, 2]);
});

test("names a missing permission and does not retry", async () => {
  const { server, api } = await connectedGitHub({ permissions: { contents: "read" } });
  await expect(getPullRequest(api, 7)).rejects.toEqual(new PermissionDenied("pull-requests: read"));
  expect(server.requests).toHaveLength(1);
});

test("a 403 about permission is no rate limit, even when the limit is spent", async () => {
  const { server, api, waits } = await connectedGitHub();
  server.fault(limit(403, spent(20), "Resource not accessible by integration"));
  await expect(getPullRequest(api, 7)).rejects.toBeInstanceOf(PermissionDenied);
  expect(waits).toEqual([]);
});

test("a refusal keeps GitHub's reasons, and a page that is not JSON is tried again", async () => {
  const { server, api } = await connectedGitHub();
  server.fault({ reply: { status: 422, json: { message: "Validation Failed", errors: ["too long"] } } });
  await expect(getPullRequest(api, 7)).rejects.toThrow('GitHub answered 422: Validation Failed: "too long"');
  server.fault({ times: 4, reply: { body: "<html>Proxy</html>" } });
  await expect(getPullRequest(api, 7)).rejects.toThrow("GitHub did not answer (the answer was not JSON)");
  expect(server.requests).toHaveLength(5);
});

test("the token goes to no other host, by a redirect or by a link to the next page", async () => {
  const { server, api } = await connectedGitHub();
  const other = await startServer(() => ({ json: [] }));
  onTestFinished(other.close);
  server.fault({ reply: { json: [], headers: { link: `<${other.url}/next>; rel="next"` } } });
  await api.list("/pulls?state=open", "pull-requests: read");
  expect([String(server.requests[1]?.query), other.requests]).toEqual(["state=open&per_page=100&page=2", []]);
  server.fault({ reply: { status: 301, headers: { location: other.url } } });
  await api.list("/pulls", "pull-requests: read");
  expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test("a write that shows only at the second look is not repeated, and one that never shows is made four times", async () => {
  const { server, api } = await connectedGitHub();
  server.fault({ times: 9, reply: { status: 502, body: "Bad gateway" } });
  const write = { method: "POST", path: "/check-runs", permission: "checks: write", body: {} } as const;
  const looks = [undefined, { id: 1 }];
  expect(await api.call({ ...write, findWrite: async () => looks.shift() })).toEqual({ id: 1 });
  expect(server.requests).toHaveLength(1);
  await expect(api.call({ ...write, findWrite: async () => undefined })).rejects.toThrow(
    /^GitHub did not answer \(Bad gateway\)$/,
  );
  expect(server.requests).toHaveLength(5);
});

test("uses Enterprise Server's address, and has no other to fall back on", async () => {
  const { server, api } = await connectedGitHub({ enterprise: true });
  await getPullRequest(api, 7);
  expect(server.requests[0]?.path).toBe("/api/v3/repos/acme/lakehouse/pulls/7");
  const lost = new Api({ ...api.context, apiUrl: undefined }, { token: server.token, shell: testShell() });
  await expect(getPullRequest(lost, 7)).rejects.toThrow("GITHUB_API_URL is not set");
});
