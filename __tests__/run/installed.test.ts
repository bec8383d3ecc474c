// The built CLI and action, each with an engine of its own.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { runAction } from "../support/action.ts";
import { ENGINE_TIMEOUT } from "../support/engine.ts";
import { connectedGitHub } from "../support/github-api.ts";
import { cleanEnv, REPOSITORY, runCli, scratch } from "../support/workspace.ts";

vi.setConfig({ testTimeout: ENGINE_TIMEOUT });

function retail(files = {}) {
  const root = scratch(files);
  cpSync(join(REPOSITORY, "examples/retail"), root, { recursive: true });
  return root;
}

it.skipIf(process.platform === "win32")(
  "passes the example's tests from the packed package, and leaves nothing behind",
  () => {
    const [folder, temporary] = [scratch(), scratch()];
    const archive = execFileSync("npm", ["pack", "--silent", "--pack-destination", folder], {
      cwd: REPOSITORY,
      encoding: "utf8",
    });
    execFileSync("tar", ["-xzf", archive.trim()], { cwd: folder });
    const args = [join(folder, "package/dist/cli.js"), "test", "--min-tested", "100"];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, {
      cwd: retail(),
      env: cleanEnv({ TMPDIR: temporary }),
      encoding: "utf8",
    });

    expect(status, stdout + stderr).toBe(0);
    expect(stdout).toContain("Unit tests: 4 passed.");
    expect(readdirSync(temporary)).toEqual([]);
    expect(execFileSync("ps", ["-A", "-ww", "-o", "args"], { encoding: "utf8" })).not.toContain(temporary);
  },
);

it("has the action annotate a failed test's line, and write JUnit and a summary", async () => {
  const workspace = retail();
  const file = join(workspace, "tests/revenue.test.yaml");
  writeFileSync(file, readFileSync(file, "utf8").replace("revenue: 10.25", "revenue: 10.26"));
  const inputs = { command: "test", "test-files": "tests/revenue.test.yaml" };
  const step = await runAction({ workspace, github: (await connectedGitHub()).server, inputs, env: cleanEnv() });

  expect(step.status, step.log).toBe(1);
  expect(step.annotations[0].properties).toMatchObject({ file: "tests/revenue.test.yaml", line: "2" });
  expect(step.outputs).toMatchObject({ result: "failure", failed: "1", passed: "0" });
  expect(step.summary).toMatch(/expected .* 10\.26\n +actual .* 10\.25/);
  expect(step.summary).toContain("emptied environment");
  expect(step.file("junit-file")).toContain('failures="1"');
});

it.each(["pull_request_target", "workflow_run"])("refuses to run code under %s", async (event) => {
  const step = await runAction({
    workspace: retail(),
    github: (await connectedGitHub()).server,
    inputs: { command: "test" },
    event,
  });
  const cli = runCli(retail(), ["preview", "daily_revenue"], { GITHUB_EVENT_NAME: event });

  expect([step.status, cli.status]).toEqual([1, 1]);
  for (const said of [step.log, cli.stderr]) expect(said).toContain(`it is refused under ${event}`);
});

it("says what to install", () => {
  const java = Object.keys(process.env).filter((name) => name.startsWith("JAVA_HOME"));
  const { status, stderr } = runCli(retail(), ["test"], {
    PATH: "",
    ...Object.fromEntries(java.map((name) => [name, ""])),
  });

  expect(status).toBe(1);
  expect(stderr).toMatch(/Install Python 3\.11 or later .* and Java 17/);
});

it.each(["-e .", "--no-binary :all:", "tool @ file:///tool", "./tool", "tool.tar.gz"])(
  "takes no %s among the requirements",
  (line) => {
    const { status, stderr } = runCli(retail({ "tests/requirements.txt": `# Ours\nsix>=1.16, <2\n${line}\n` }), [
      "test",
    ]);

    expect(status).toBe(1);
    expect(stderr).toContain("tests/requirements.txt:3: Only a package's name");
  },
);
