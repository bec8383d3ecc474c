// Plants a different secret in each input, and looks for all of them in each output.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { runPreviewCommand } from "../src/cli/commands/preview.ts";
import { withEngine } from "../src/hosts/spark/engine.ts";
import { testLocally } from "../src/hosts/spark/test.ts";
import { testAnnotations, testJson, testJunit, testMarkdown } from "../src/report/run/test.ts";
import { bronze } from "./apply/project.ts";
import { team } from "./apply/team.ts";
import { openAzurePullRequest } from "./support/azure-pull-request.ts";
import { deployment, PROJECT, testEvents } from "./support/deployment.ts";
import { memoryCompiler, testShell } from "./support/project.ts";
import { flow, publishIn, publishWith, suite } from "./support/publish.ts";
import { openPullRequest } from "./support/pull-request.ts";
import { runCli, scratch, writeFiles } from "./support/workspace.ts";

vi.mock("../src/hosts/spark/engine.ts", () => ({ withEngine: vi.fn() }));

/** Secrets with a character that some output escapes, between two halves that no escaping changes. */
function planter(seed: number, marks: string) {
  const half = fc.noBias(fc.stringMatching(/^[A-Z][a-z]{3}[0-9][a-z]{2}$/));
  const supply = fc.sample(fc.tuple(half, fc.constantFrom(...marks), half), { seed, numRuns: 200 });
  const halves: string[] = [];
  return {
    next() {
      const [first, mark, second] = supply.pop() as [string, string, string];
      halves.push(first, second);
      return first + mark + second;
    },
    leaks: (outputs: Record<string, string>) =>
      Object.entries(outputs).flatMap(([name, text]) =>
        halves
          .filter((half) => text.includes(half))
          .map((half) => `${name}: ${text.slice(Math.max(0, text.indexOf(half) - 60), text.indexOf(half) + 20)}`),
      ),
  };
}

const xml = (text: string) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function project(any: () => string, inAddress: () => string) {
  const load = (name: string, source: object) => [
    { name: `load_${name}`, type: "load", source, target: `v_${name}` },
    {
      name: `write_${name}`,
      type: "write",
      source: `v_${name}`,
      write_target: { type: "streaming_table", catalog: "c", schema: "s", table: name },
    },
  ];
  const jaas = `Login required username="\${secret:vault/user}" password="${inAddress()}";`;
  const options = { "cloudFiles.awsSecretKey": any(), "fs.azure.account.key.lake": any(), note: "${word}" };
  const actions = [
    ...load("files", { type: "cloudfiles", path: `s3a://id:${inAddress()}@bucket/in`, format: "json", options }),
    ...load("topic", {
      type: "kafka",
      bootstrap_servers: "h:9092",
      subscribe: "t",
      options: { "kafka.sasl.jaas.config": jaas, "kafka.ssl.key.password": "${word}" },
    }),
    ...load("rows", {
      type: "jdbc",
      url: `jdbc:x://h;pwd=${inAddress()}`,
      user: "u",
      password: any(),
      driver: "d",
      table: "t",
    }),
  ];
  return {
    "lhp.yaml": "name: shop\n",
    "substitutions/dev.yaml": JSON.stringify({ dev: { word: any() } }),
    "substitutions/prod.yaml": JSON.stringify({ prod: { word: any() } }),
    "pipelines/a.yaml": JSON.stringify({ pipeline: "p", flowgroup: "f", actions }, undefined, 1),
  };
}

test.each([1, 2])("no secret of either side of a pull request leaves a check (seed %i)", async (seed) => {
  const [any, plain] = [planter(seed, "\"'\\ &<|`*_é"), planter(seed + 100, "*_!~-")];
  const pr = await openPullRequest(project(any.next, plain.next));
  const head = project(any.next, plain.next);
  pr.push(head);
  const run = await pr.check();
  const files = ["json-file", "markdown-file", "sarif-file", "comment-file"].map((name) => [name, run.file(name)]);
  const generated = readFileSync(join(run.workspace, "generated/dev/p/f.py"), "utf8");
  writeFiles(run.workspace, project(any.next, plain.next));
  const outputs = {
    ...Object.fromEntries(files),
    log: run.log,
    summary: run.summary,
    outputs: JSON.stringify(run.outputs),
    comment: pr.comments().join(),
    diff: runCli(run.workspace, ["diff", "-e", "dev", "-s"]).stdout,
    review: runCli(run.workspace, ["review", "--base", "HEAD", "-s"]).stdout,
  };
  expect(outputs.comment).toContain("awsSecretKey");
  expect(outputs.diff).toContain("awsSecretKey");
  expect(outputs.review).toContain("only the credentials or parameters in the path differ");
  expect([...any.leaks(outputs), ...plain.leaks(outputs)]).toEqual([]);
  expect(plain.leaks({ generated })).toHaveLength(6);
});

test.each([
  ["GitHub", openPullRequest],
  ["Azure Repos", openAzurePullRequest],
])("no secret reaches %s in a report, a thread on a line or a suggestion", async (_, open) => {
  const [any, plain] = [planter(3, "\"'\\ &<|`*_é"), planter(103, "*_!~-")];
  const pr = await open(project(any.next, plain.next));
  const head = project(any.next, plain.next);
  const variable = plain.next();
  const view = (name: string, settings: string) =>
    `pipeline: p\nflowgroup: ${name}\nactions:\n  - name: ${name}\n    type: write\n` +
    `    write_target: {type: materialized_view, table: ${name}, ${settings}}\n`;
  pr.push({
    ...head,
    // Each has a fix on its last line, and only the first has no secret there.
    "pipelines/b.yaml": view("b", "database: c.s, sql: SELECT 1"),
    "pipelines/c.yaml": view("c", `database: c.s, sql: SELECT 1, spark_conf: {fs.password: "${plain.next()}"}`),
    "pipelines/d.yaml": view("d", `database: c.s, sql: SELECT 1, comment: "${variable}"`),
    // The error's message repeats the path.
    "pipelines/e.yaml": view("e", `catalog: c, schema: s, sql_path: "${variable}"`),
  });
  const run = await pr.check({ inputs: { suggestions: "true" }, env: { DB_PASSWORD: variable } });
  const sent = ("azure" in pr ? pr.azure : pr.github).requests.map(({ json }) => JSON.stringify(json ?? "")).join("\n");
  expect(sent.match(/```suggestion/g)).toHaveLength(1);
  // Azure Repos has the error in the report and on its line.
  expect(sent.match(/does not exist/g)).toHaveLength("azure" in pr ? 2 : 1);
  const outputs = { sent, log: run.log, summary: run.summary };
  expect([...any.leaks(outputs), ...plain.leaks(outputs)]).toEqual([]);
});

test.each([1, 2, 3, 4, 5])("no secret leaves publish (seed %i)", async (seed) => {
  const [any, plain] = [planter(seed, "\"'\\ &<|`*_é"), planter(seed + 100, "*_!~-")];
  const variables: Record<string, string> = {};
  const variable = () => (variables[`V${Object.keys(variables).length}_TOKEN`] = any.next());
  const text = () => `${variable()} db://etl:${plain.next()}@host {"password": "${plain.next()}"}`;
  const cut = () => `${"x".repeat(3985)} ${variable()}`;
  const inProject = any.next();
  const { root, clock, env, databricks, ado } = await deployment(
    {
      databricks: {
        pipelines: [
          {
            name: "bronze_pipeline",
            updates: [
              {
                events: [
                  ...testEvents("bronze", 0),
                  flow("main.bronze.orders", "FAILED", {}, `${text()} ${inProject}`),
                ],
              },
            ],
          },
        ],
      },
    },
    {
      ...PROJECT,
      "substitutions/dev.yaml": JSON.stringify({ dev: { db_password: inProject } }),
      "in/a.xml": suite(
        `<testcase classname="${xml(text())}" name="${xml(text())}"><failure message="${xml(text())}"/>
        <properties><property name="test_id" value="${xml(text())}"/></properties></testcase>
        <testcase name="long"><failure message="${xml(cut())}"/></testcase><error message="${xml(text())}"/>`,
      ),
      "in/b.trx": `<TestRun><Results><UnitTestResult testName="${xml(text())}" outcome="${xml(text())}"/></Results></TestRun>`,
      "in/c.json": JSON.stringify([
        {
          name: text(),
          state: "error",
          source: { executed_action: text() },
          error: { message: text(), detail_file_path: text() },
        },
      ]),
      "in/d.json": JSON.stringify({
        success: false,
        suite_name: text(),
        results: [{ success: false, expectation_config: { type: "expect_x", kwargs: { column: text() } } }],
      }),
    },
  );
  const written = { "results-file": "r.json", "junit-file": "j.xml", "summary-file": "s.md", "history-file": "h.json" };
  const options = {
    ...written,
    title: text(),
    results: ["in/*", `${variable().replace(/^/, "none/")}.xml`],
    pipeline: ["bronze"],
    databricks: "api" as const,
    since: "30d",
    "history-table": "main.audit.history",
    "ploosh-table": "main.audit.ploosh",
    "ado-url": ado.organizationUrl,
    "ado-project": ado.project,
  };
  const result = await publishWith(testShell(root, { ...env, ...variables }), options, { clock });
  const outputs = {
    ...Object.fromEntries(Object.values(written).map((name) => [name, readFileSync(join(root, name), "utf8")])),
    text: result.text(),
    json: JSON.stringify([result.json(), result.annotations, result.outputs]),
    delta: JSON.stringify(databricks.requests.map(({ json }) => json)),
    ado: JSON.stringify(ado.requests.map(({ json }) => json)),
  };
  for (const output of Object.values(outputs)) expect(output).toMatch(/etl:\\?\*/);
  expect([...any.leaks(outputs), ...plain.leaks(outputs)]).toEqual([]);
});

test.each([undefined, ["dev"]])("publish knows the passwords of each environment (--env %j)", async (env) => {
  const root = scratch({
    ...PROJECT,
    "substitutions/prod.yaml": "prod: { db_password: Pr0d-only }",
    "r.xml": suite('<testcase name="t"><failure message="Pr0d-only was refused"/></testcase>'),
  });
  expect((await publishIn(root, { results: ["r.xml"], env })).byName.t.message).toBe("*** was refused");
});

test("checks that a history file names with their secrets are recognised, and it is rewritten without them", async () => {
  const [first, second, gone] = ["One1one", "Two2two", "Old3old"].map((secret) => `t[db://etl:${secret}@host]`);
  const runs = [{ key: "k", time: "2030-01-01T00:00:00Z", outcomes: "fpp" }];
  const checks = [second, first, gone].map((name) => `s::${name}`);
  const root = scratch({
    "h.json": JSON.stringify({ format: "lhp-action-history", version: 1, checks, runs }),
    "r.xml": suite([first, second].map((name) => `<testcase name="${name}"><failure/></testcase>`).join("")),
  });
  for (const _ of ["migrating", "migrated"]) {
    const { json } = await publishIn(root, { results: ["r.xml"], "history-file": "h.json" });
    expect(json.results).toMatchObject([
      { id: "s::t[db://etl:***@host]", change: "new" },
      { id: "s::t[db://etl:***@host] #2", change: "known" },
    ]);
    expect(readFileSync(join(root, "h.json"), "utf8")).not.toMatch(/One1|Two2|Old3/);
  }
});

test("no secret leaves apply", async () => {
  const plain = planter(1, "*_");
  const secret = plain.next();
  const running = { env: { DB_PASSWORD: secret } };
  const { merge, apply, first, github, databricks, reportOn } = await team();
  await merge(bronze({ flow: "append_orders" }));
  // The failure repeats the base that it was given, and Markdown escapes a character of it.
  await expect(apply({ base: secret }, running)).rejects.toThrow("no commit");
  const failure = reportOn(1).join();
  expect(failure).toMatch(/no commit \\?\*/);
  const plan = (await apply({ "dry-run": true, base: first, target: secret }, running)).text;
  databricks.fault({
    match: "POST .*/updates",
    times: 9,
    reply: { status: 403, json: { message: `Refused ${secret}` } },
  });
  const { text, log } = await apply({}, running);
  const outputs = { plan, text, log, comment: reportOn(1).join() };
  for (const output of Object.values(outputs)) expect(output).toMatch(/(-t '?|Refused )\\?\*/);
  expect(plain.leaks({ ...outputs, failure, record: JSON.stringify(github.deployments) })).toEqual([]);
});

test.each([1, 2, 3])("no secret leaves the reports of test and preview (seed %i)", async (seed) => {
  const any = planter(seed, "\"'\\ &<|`*_é");
  const shell = testShell(scratch(PROJECT));
  const secret = () => shell.masker.add(any.next());
  const place = { file: "a.yaml", line: 1, column: 1, endLine: 1, endColumn: 2 };
  const said = () => `Login with ${secret()} failed.`;
  const findings = [
    { ...place, code: "run-failed", severity: "error", message: said(), related: [], flowgroups: [], environments: [] },
  ];
  const columns = [{ name: "c", type: "string", dataType: "string" }];
  const long = `${"x".repeat(30)}${secret()}${"y".repeat(14)}`;
  const difference = { columns, matched: 0, missing: [{ index: 0, row: [`${long}a`] }], unexpected: [[`${long}b`]] };
  const tests = [
    { ...place, name: secret(), outcome: "failed", reasons: [{ message: said(), difference }], notes: [] },
  ];
  const coverage = { tables: 0, untested: [], percent: 100, isTooLow: false };
  const found = {
    env: "dev",
    datasets: { built: 1, failed: 1, notRun: 2 },
    findings,
    tests,
    coverage,
    failures: ["It failed."],
  };
  vi.mocked(withEngine).mockResolvedValueOnce(found);
  const report = await testLocally(memoryCompiler({}), {}, [], shell);
  const built = { columns, rows: [[secret()]], rules: [], samples: [], notes: [], hasNoNetwork: true };
  vi.mocked(withEngine).mockResolvedValueOnce({ env: "dev", table: "t", findings, built });
  const preview = await runPreviewCommand({}, shell, ["t"]);
  const outputs = {
    junit: testJunit(report, ""),
    markdown: testMarkdown(report),
    json: JSON.stringify([testJson(report), testAnnotations(report, ""), preview.json()]),
    preview: preview.text(),
  };
  expect(outputs.junit).toContain('<skipped type="skipped" message="2 datasets cannot be run here');
  for (const output of Object.values(outputs)) expect(output).toMatch(/\*\\?\*/);
  expect(any.leaks(outputs)).toEqual([]);
});

test("a secret is masked before SARIF and Azure's commands escape it, and they say what stops generate", () => {
  const secret = "Abcd1ef%[Ghij2kl";
  const actions = [{ name: "a", type: "transform", transform_type: "sql", source: "v", target: "w", sql_path: secret }];
  const root = scratch({
    "lhp.yaml": "name: shop\n",
    "substitutions/dev.yaml": JSON.stringify({ dev: { db_password: secret } }),
    "pipelines/a.yaml": JSON.stringify({ pipeline: "p", flowgroup: "f", actions }),
  });
  for (const format of ["sarif", "azure"]) {
    const { stdout } = runCli(root, ["validate", "--format", format]);
    expect(stdout).toMatch(/\*\*\*.* does not exist.*This stops generate/);
    expect(stdout).not.toMatch(/Abcd1ef|Ghij2kl/);
  }
});

test("a password that reads like a name is never shown as a value", async () => {
  const words = (prefix: string) => {
    let made = 0;
    return () => `${prefix}${String.fromCharCode(97 + made++)}`;
  };
  const [old, fresh] = [words("swordfish"), words("swordtail")];
  const pr = await openPullRequest(project(old, old));
  const head = project(fresh, fresh);
  // A slip with a fix, beside the passwords.
  pr.push({ ...head, "pipelines/a.yaml": head["pipelines/a.yaml"].replace('"driver"', '"drivr"') });
  const broken = await pr.check();
  const cli = (...args: string[]) => [args.join(" "), runCli(broken.workspace, args).stdout];
  const shown = [cli("validate", "-s"), cli("validate", "--diff", "--unsafe-fixes"), cli("validate", "--format=json")];
  shown.push(["first comment", pr.comments().join()], ["first log", broken.log], cli("columns"));
  pr.push(head);
  const run = await pr.check();
  shown.push(["log", run.log], ["comment", pr.comments().join()]);
  for (const name of ["json-file", "markdown-file", "sarif-file"]) shown.push([name, run.file(name)]);
  expect(shown.filter(([, text]) => text === "")).toEqual([]);
  expect(broken.log).toContain("drivr");
  expect(broken.annotations[0]?.message).toContain("This stops generate.");
  const leaks = shown.flatMap(([name, text]) =>
    (text.match(/.{0,60}sword(?:fish|tail).{0,20}/g) ?? []).map((at) => `${name}: ${at}`),
  );
  expect(leaks).toEqual([]);
});

test("a code frame hides such a password where a token of any name defines it", () => {
  const word = () => "swordfish";
  const root = scratch({
    ...project(word, word),
    "substitutions/dev.yaml": "dev:\n  word: swordfish\n  a: b\n  a: c\n",
  });
  const { stdout } = runCli(root, ["validate", "-s"]);
  expect(stdout).toContain("word: *********");
  expect(stdout).not.toContain("swordfish");
});
