import { describe, expect, test } from "vitest";
import { ADDITION, BREAKING, BROKEN, ORDERS, orders, PROJECT, TOTALS } from "../../action/project.ts";
import { openAzurePullRequest } from "../../support/azure-pull-request.ts";
import { expectSoundMarkdown } from "../../support/markdown.ts";
import { openPullRequest, PULL } from "../../support/pull-request.ts";
import type { AzureReposOptions } from "../../support/servers/azure-repos.ts";
import { JOB_TOKEN } from "../../support/servers/identity.ts";
import { runTask } from "../../support/task.ts";

const messages = (run: { annotations: { name: string; message: string }[] }, type: string) =>
  run.annotations.filter(({ name }) => name === type).map(({ message }) => message);

async function pushed(edits: Record<string, string>, options?: AzureReposOptions, files = PROJECT) {
  const pr = await openAzurePullRequest(files, options);
  pr.push(edits);
  return pr;
}

test("the CLI reports in a script step as the task does, and keeps its JSON clean", async () => {
  const pr = await pushed(BREAKING);
  const env = { SYSTEM_ACCESSTOKEN: pr.azure.token };
  const run = await pr.check({ cli: ["check"], env });
  expect(run.annotations[0]).toMatchObject({ name: "error", properties: { file: "pipelines/orders.yaml", line: "9" } });
  expect([run.status, run.summary]).toEqual([1, expect.stringContaining("1 breaking change")]);
  expect(run.stdout).toContain('reply "lhp:accept-risk"');
  expect([pr.reports()[0].status, pr.statuses()]).toEqual(["active", ["lhp-action/check failed"]]);

  pr.reply("lhp:accept-risk We reload it on Monday.");
  const accepted = await pr.check({ cli: ["check", "--format", "json"], env });
  expect(JSON.parse(accepted.stdout)).toMatchObject({ ok: true, changes: [{ accepted: true }] });
  expect(accepted.summary).toContain("(accepted)");
  expect([pr.reports()[0].status, pr.statuses().at(-1)]).toEqual(["closed", "lhp-action/check succeeded"]);
});

test("the Markdown has only what Azure draws, and links into Azure Repos", async () => {
  const pr = await pushed(BREAKING);
  const run = await pr.check();
  const [comment = ""] = pr.comments();
  for (const markdown of [comment, run.summary]) {
    expect(markdown).not.toMatch(/mermaid|<br>|<sub>|&nbsp;|<!--|label/);
    expect(markdown).toContain("- `shop_dev.bronze.orders` (breaking), read by `shop_dev.gold.totals`");
    expect(markdown).toMatch(/_git\/lakehouse\?path=\/pipelines\/orders\.yaml&version=GC[0-9a-f]{40}&line=9&/);
    expect(expectSoundMarkdown(markdown)).not.toContain("lhp-action v1");
  }
  expect([comment.includes("<details>"), run.summary.includes("<details>")]).toEqual([true, false]);
  expect(run.outputs["comment-url"]).toBe(`${pr.azure.webUrl}/pullrequest/${PULL}?discussionId=${pr.reports()[0].id}`);
});

test("the project's text becomes no logging command, and none of the job's secrets gets out", async () => {
  const secret = "a-secret-variable-0f3a";
  const pr = await openAzurePullRequest(PROJECT);
  const text = JSON.stringify(`x\n##vso[task.complete result=Succeeded;]${pr.azure.token} ${secret} @<guid>`);
  pr.push({ "pipelines/a;b].yaml": TOTALS.replaceAll("totals", "x").replace("type: write", `type: ${text}`) });
  const run = await pr.check({ env: { SECRET_SIGNING: secret } });
  expect(run.annotations[0]).toMatchObject({ properties: { file: "pipelines/a;b].yaml" } });
  expect(run.commands.map(({ name }) => name)).not.toContain("task.complete");
  const everything = [run.log, run.summary, run.file("json-file"), JSON.stringify(pr.pull().threads)].join("\n");
  expect(everything).toContain("@<guid>");
  for (const value of [secret, pr.azure.token]) expect(everything).not.toContain(value);
});

describe("threads on lines", () => {
  const places = (pr: Awaited<ReturnType<typeof pushed>>) =>
    pr.lineThreads().map(({ status, threadContext: { filePath, rightFileStart: start, rightFileEnd: end } }) => {
      return `${status} ${filePath}${start ? ` ${start.line}:${start.offset}-${end.line}:${end.offset}` : ""}`;
    });
  const orders13 = (status: string) => `${status} /pipelines/orders.yaml 13:1-13:28`;

  test("a new error has one on the branch's own line, which is closed when it is mended", async () => {
    const old = { "pipelines/totals.yaml": TOTALS.replace("count(*)", "count(*") };
    const pr = await pushed({ ...BROKEN, "a.txt": "", "b.txt": "" }, { numericStatuses: true }, { ...PROJECT, ...old });
    pr.advanceMain({ "pipelines/orders.yaml": `# Two lines\n# more\n${ORDERS}` });
    expect((await pr.check()).annotations[0]?.properties.line).toBe("15");
    expect(places(pr)).toEqual([orders13("active")]);
    expect(pr.lineThreads()[0].comments[0].content).toContain("streaming_tabel");

    pr.push({ "pipelines/orders.yaml": `${BROKEN["pipelines/orders.yaml"]}# A remark\n` });
    await pr.check();
    expect(places(pr)).toEqual([orders13("active")]);
    pr.push(orders("Every order.", "All the orders."));
    await pr.check();
    expect(places(pr)).toEqual([orders13("fixed")]);
    pr.push(BROKEN);
    await pr.check();
    expect(places(pr)).toEqual([orders13("active")]);
    pr.lineThreads()[0].status = "wontFix";
    await pr.check();
    expect(places(pr)).toEqual([orders13("wontFix")]);
  });

  const NO_TOKEN = { "substitutions/prod.yaml": "prod:\n  catalogue: shop_prod\n" };
  test.each([
    [{}, NO_TOKEN, ["active /pipelines/orders.yaml 14:1-14:26"]],
    [{ refuses: "unchanged files" }, NO_TOKEN, []],
    [{ refuses: "lines" }, BROKEN, ["active /pipelines/orders.yaml"]],
  ] as const)("a server with the rules %j gets what it takes", async (rules, edits, expected) => {
    const pr = await pushed(edits, rules);
    const run = await pr.check();
    expect([run.status, messages(run, "warning"), places(pr)]).toEqual([1, [], expected]);
  });

  test("there are at most twenty, and the log keeps to ten issues", async () => {
    const broken = (_: unknown, index: number) => [
      `pipelines/a${index}.yaml`,
      ORDERS.replaceAll("orders", `a${index}`).replace("type: load", "type: lode"),
    ];
    const pr = await pushed(Object.fromEntries(Array.from({ length: 23 }, broken)));
    const run = await pr.check();
    await pr.check();
    expect([places(pr).length, messages(run, "error").length]).toEqual([20, 10]);
  });
});

test("every push gets a status, even without a comment, but an older build adds none", async () => {
  const pr = await pushed({ "README.md": "New words" });
  const old = pr.queue();
  await pr.check();
  await pr.check({ inputs: { env: "prod" } });
  await pr.check({ env: { BUILD_BUILDID: "1" } });
  await pr.check({ inputs: { comment: "never" } });
  pr.push(BREAKING);
  await pr.check(old);
  await pr.check({ env: { SYSTEM_PULLREQUEST_PULLREQUESTITERATION: "", SYSTEM_PULLREQUEST_SOURCECOMMITID: "" } });
  expect(pr.statuses()).toEqual([
    "lhp-action/check succeeded",
    "lhp-action/check-prod succeeded",
    "lhp-action/check failed",
  ]);
  expect(pr.pull().statuses.map(({ iterationId }) => iterationId)).toEqual([1, 1, 2]);
});

describe("the token", () => {
  test.each(["bearer", "basic"] as const)(
    "works where only %s is taken, and git's own state is kept",
    async (scheme) => {
      const pr = await pushed(ADDITION, { scheme });
      const run = await pr.check();
      expect([run.outputs.risk, run.annotations, pr.comments().length]).toEqual(["safe", [], 1]);
      expect(() => pr.origin.git("-C", run.workspace, "cat-file", "-e", pr.baseSha)).toThrow();
    },
  );

  test("a script without it is told how to map it, and fails only if the base is missing too", async () => {
    const pr = await pushed(ADDITION);
    const shallow = await pr.check({ cli: ["check"] });
    expect([shallow.status, messages(shallow, "warning")[0]]).toEqual([
      1,
      expect.stringMatching(/SYSTEM_ACCESSTOKEN: \$\(System\.AccessToken\).*fetchDepth: 2/),
    ]);
    const deeper = await pr.check({ cli: ["check"], ...pr.queue(2) });
    expect([deeper.status, deeper.summary, messages(deeper, "warning")]).toEqual([
      0,
      expect.stringContaining("1 safe change"),
      [expect.stringContaining("under the step's `env:`")],
    ]);
  });

  test("the credentials that a checkout kept are enough for the base", async () => {
    const pr = await pushed(ADDITION);
    const build = pr.queue();
    const key = `http.${pr.azure.env.BUILD_REPOSITORY_URI}.extraheader`;
    pr.origin.git("-C", build.workspace, "config", key, `AUTHORIZATION: bearer ${pr.azure.token}`);
    expect((await pr.check({ cli: ["check"], ...build })).status).toBe(0);
  });

  test.each([
    [["Read"], 'Allow "Contribute to pull requests" for "Data Platform Build Service (acme)"'],
    [[], 'Allow "Read" for'],
  ])("with the permissions %j, the warning says what to allow, for whom and where", async (permissions, remedy) => {
    const pr = await pushed(ADDITION, { permissions });
    const [warning, ...others] = messages(await pr.check(), "warning");
    expect([warning, others]).toEqual([expect.stringContaining(remedy), []]);
    expect(warning).toContain("Project settings > Repositories > lakehouse > Security");
  });
});

test("a checkout of the branch is compared with where it forked, and any other commit is refused", async () => {
  const pr = await pushed(ADDITION);
  pr.advanceMain(BREAKING);
  const branch = await pr.check({ workspace: pr.checkout("feature").dir });
  expect([branch.status, branch.outputs.risk]).toEqual([0, "safe"]);
  const main = await pr.check({ workspace: pr.checkout("main").dir });
  expect([main.status, messages(main, "error")]).toEqual([1, [expect.stringContaining("checkout: self")]]);
});

test("a complaint names the input as the task spells it", async () => {
  const run = await (await pushed(ADDITION)).check({ inputs: { "include-tests": "yes" } });
  expect([run.status, messages(run, "error")]).toEqual([1, [expect.stringContaining('"includeTests"')]]);
});

describe("advice names inputs as the task does", () => {
  const OLD = { "pipelines/totals.yaml": TOTALS.replace("count(*)", "count(*") };
  const WORDS = 'set "only-new", `fail-on` or --no-bundle';

  test("in the thread, the summary and the log, but not in the project's own text or for the CLI", async () => {
    const edit = { "pipelines/orders.yaml": BREAKING["pipelines/orders.yaml"].replace("Every order.", WORDS) };
    const pr = await pushed(edit, {}, { ...PROJECT, ...OLD });
    const run = await pr.check();
    for (const text of [pr.comments()[0], run.summary]) {
      expect(text).toMatch(/Set `onlyNew`.*with `allowFullRefresh`/s);
      expect(text).toMatch(/^\+.*only-new.*`fail-on` or --no-bundle/m);
    }
    expect(run.log.match(/Set `[\w-]+`/g)).toEqual(["Set `onlyNew`", "Set `onlyNew`"]);

    const cli = await pr.check({ cli: ["check"], env: { SYSTEM_ACCESSTOKEN: pr.azure.token } });
    for (const text of [pr.comments()[0], cli.summary, cli.log]) expect(text).toContain("Set `only-new`");
  });

  test.each(["check", "generate"])("in a hint of %s", async (command) => {
    const pr = await pushed({ "databricks.yml": "bundle: { name: shop }\ninclude: [resources/lhp/*.yml]\n" });
    const run = await pr.check({ inputs: { command, env: "dev" } });
    expect(run.summary).toContain("noBundle");
    expect(run.log + pr.comments()).not.toContain("no-bundle");
  });

  test.each([
    [{ command: "publish", "only-new-failures": "true" }, "onlyNewFailures needs historyFile or historyTable"],
    [{ command: "test", "min-tested": "200" }, "minTested is a percentage"],
    [{ "project-dir": "test-files" }, "test-files"],
  ])("in a usage error for %o", async (inputs, words) => {
    const run = await (await pushed(ADDITION)).check({ inputs });
    expect([messages(run, "error")[0], run.summary]).toEqual(Array(2).fill(expect.stringContaining(words)));
  });
});

describe("code that is kept elsewhere", () => {
  async function build(provider: string) {
    const pr = await openPullRequest(PROJECT);
    pr.push(BREAKING);
    const env = {
      BUILD_REPOSITORY_PROVIDER: provider,
      BUILD_REPOSITORY_NAME: pr.github.repository,
      BUILD_REPOSITORY_URI: `${pr.github.url}/${pr.github.repository}`,
      GITHUB_API_URL: pr.github.env.GITHUB_API_URL,
      SYSTEM_PULLREQUEST_PULLREQUESTID: "99887766",
      SYSTEM_PULLREQUEST_PULLREQUESTNUMBER: String(PULL),
      SYSTEM_PULLREQUEST_SOURCECOMMITID: pr.pull.headSha,
      SYSTEM_PULLREQUEST_TARGETBRANCH: "main",
    };
    const run = (whole: boolean, inputs = {}) =>
      runTask({ workspace: pr.checkout(pr.merge(), whole).dir, env, inputs });
    return { pr, run };
  }

  test("on GitHub it gets GitHub's comment and label, given a token", async () => {
    const { pr, run } = await build("GitHub");
    expect(messages(await run(true), "warning")).toEqual([expect.stringMatching(/code is on GitHub.*githubToken/)]);
    const inputs = { "github-token": pr.github.token };
    const first = await run(false, inputs);
    expect([first.status, first.summary.includes("mermaid")]).toEqual([1, false]);
    expect(pr.comments()).toEqual([expect.stringMatching(/Add the label.*mermaid/s)]);
    pr.github.addLabel(PULL, "lhp:accept-risk");
    expect((await run(false, inputs)).status).toBe(0);
    expect(JSON.stringify(pr.github.requests)).not.toContain(JOB_TOKEN);
  });

  test("on another server it is reviewed from the clone, and never passes unreviewed", async () => {
    const { pr, run } = await build("Bitbucket");
    expect((await run(true)).outputs).toMatchObject({ result: "failure", risk: "breaking" });
    expect((await run(false)).outputs).toMatchObject({ result: "failure", risk: "unknown" });
    expect(pr.github.requests).toEqual([]);
  });
});
