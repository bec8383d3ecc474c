// A team's pull requests and deploys, run in this process against loopback GitHub and Databricks. The commits are kept
// in memory, since starting git would take most of the time; action.test.ts has the real one.
import { createHash } from "node:crypto";
import { onTestFinished } from "vitest";
import { runApply } from "../../src/apply/apply.ts";
import { isApplied, problemsOf } from "../../src/apply/report.ts";
import { runCheck } from "../../src/check/check.ts";
import { type BaseCommit, BaseUnavailable, type Checkout } from "../../src/check/ports.ts";
import { memoryTree } from "../../src/compiler/files/file-tree.ts";
import { applyPorts } from "../../src/hosts/apply.ts";
import { generatedFiles } from "../../src/hosts/disk/generated-files.ts";
import { Api } from "../../src/hosts/github/api.ts";
import { gitHubHost } from "../../src/hosts/github/code-host.ts";
import { readRunContext } from "../../src/hosts/github/context.ts";
import type { Clock } from "../../src/hosts/http/session.ts";
import { publishPorts } from "../../src/hosts/publish.ts";
import type { ApplyOptions } from "../../src/options/apply.ts";
import { type CheckOptions, DEFAULT_LABEL } from "../../src/options/check.ts";
import { runPublish } from "../../src/publish/publish.ts";
import { renderApplyTerminal } from "../../src/report/apply/terminal.ts";
import { testShell } from "../support/project.ts";
import { MINUTE, testClock } from "../support/servers/clock.ts";
import { startDatabricks } from "../support/servers/databricks.ts";
import type { LivePipeline } from "../support/servers/databricks-pipelines.ts";
import { type Pull, startGitHub } from "../support/servers/github.ts";
import { type Files, scratch } from "../support/workspace.ts";
import { pipelines, SHOP } from "./project.ts";

type Edits = Record<string, string | null>;

interface Commit {
  sha: string;
  parents: string[];
  files: Files;
  time: number;
}

export interface Running {
  /** By default, the tip of main. */
  commit?: string;
  env?: Record<string, string>;
  /** Once it returns true, the run can do nothing more. */
  isKilled?: () => boolean;
}

export class Killed extends Error {}

export async function startTeam(scripts: Parameters<typeof pipelines>[0] = {}, files = SHOP) {
  const clock = testClock();
  const commits = new Map<string, Commit>();
  const at = (sha: string) => commits.get(sha) as Commit;
  const ancestry = (sha?: string): string[] => (sha ? [...ancestry(at(sha).parents[0]), sha] : []);
  const pulls: Pull[] = [];
  const github = await startGitHub({
    pulls,
    mergeBase: (base, head) => ancestry(head).findLast((sha) => ancestry(base).includes(sha)) as string,
    commits: (base, head) =>
      ancestry(head)
        .filter((sha) => !ancestry(base).includes(sha))
        .map((sha) => ({ ...at(sha), date: new Date(at(sha).time).toISOString() })),
  });
  const databricks = await startDatabricks({ now: clock.now, pipelines: pipelines(scripts) });
  const close = async () => void (await Promise.all([github.close(), databricks.close()]));
  onTestFinished(close);

  function commit(edits: Edits, parent?: string): string {
    void clock.sleep(MINUTE);
    const all = Object.entries({ ...(parent && at(parent).files), ...edits });
    const sha = createHash("sha1").update(String(commits.size)).digest("hex");
    const kept = Object.fromEntries(all.filter(([, text]) => text !== null)) as Files;
    commits.set(sha, { sha, parents: parent ? [parent] : [], files: kept, time: clock.now() });
    void clock.sleep(MINUTE);
    return sha;
  }
  const first = commit(files);
  let main = first;
  let runs = 0;
  const folders = new Map<string, string>();

  function surroundings({ commit: head = main, env, isKilled }: Running, pull?: { number: number; base: string }) {
    const alive = <Value>(value: Value): Value => {
      if (isKilled?.()) throw new Killed();
      return value;
    };
    const own: Clock = { now: () => alive(clock.now()), sleep: (time) => clock.sleep(alive(time)) };
    const { files } = at(head);
    const dir = folders.get(head) ?? scratch(files);
    folders.set(head, dir);
    const variables = { ...github.env, ...databricks.env, GITHUB_SHA: head, GITHUB_RUN_ID: String(++runs), ...env };
    const lines: string[] = [];
    const shell = { ...testShell(dir, variables), log: (line: string) => void lines.push(alive(line)) };
    const pullRequest = pull && { number: pull.number, baseSha: pull.base, fromFork: false, labels: [] };
    const api = new Api({ ...readRunContext(variables), pullRequest }, { token: github.token, shell, clock: own });
    const checkout: Checkout = {
      folders: [""],
      chosen: true,
      headCommit: () => head,
      pathOf: () => dir,
      tree: () => memoryTree(files),
      holdsProject: () => true,
      trackedFiles: (_, within) => (within ? [] : Object.keys(files)),
    };
    async function findBase({ ref = pull?.base }: { ref?: string }): Promise<BaseCommit> {
      const old = commits.get(ref ?? "")?.files;
      if (!ref || !old) throw new BaseUnavailable(`no commit ${ref}`);
      return {
        id: ref,
        files: () => Object.keys(old),
        changedFiles: () => Object.keys({ ...old, ...files }).filter((path) => old[path] !== files[path]),
        tree: () => ({ ...memoryTree(old), absentSubmodules: [], preload() {}, hasPlainFile: (path) => path in old }),
      };
    }
    const clone = { dir, env: {} };
    const host = { ...gitHubHost(api, clone, DEFAULT_LABEL, { token: "", temp: () => dir }), findBase };
    return { shell, lines, api, checkout, host, clone, clock: own, head };
  }

  async function check(options: CheckOptions, { checkout, host, clone, shell }: ReturnType<typeof surroundings>) {
    const ports = { checkout, host, generatedFiles: () => generatedFiles(clone.dir, undefined), progress() {} };
    const [project] = (
      await runCheck({ command: "review", options, variables: {}, masker: shell.masker, codeDiffs: false }, ports)
    ).projects;
    return { ...project, review: project.comparison?.review, notes: project.report.notes.join("\n") };
  }

  /** A pull request that has had its first check. */
  async function open(edits: Edits, options: CheckOptions = {}) {
    const base = main;
    const pull: Pull = { number: pulls.length + 1, headSha: commit(edits, base) };
    pulls.push(pull);
    const run = () => check(options, surroundings({ commit: pull.headSha }, { number: pull.number, base }));
    await run();
    return {
      number: pull.number,
      accept() {
        github.addLabel(pull.number, DEFAULT_LABEL);
        return run();
      },
      push(more: Edits) {
        pull.headSha = commit(more, pull.headSha);
        edits = { ...edits, ...more };
        return run();
      },
      /** Squashes it, or rebases it as one commit for each of `parts`. */
      merge(...parts: Edits[]) {
        pull.rebased = (parts.length > 0 ? parts : [edits]).map(push);
        pull.mergeSha = main;
        return main;
      },
    };
  }

  function push(edits: Edits) {
    main = commit(edits, main);
    return main;
  }

  async function apply(given: ApplyOptions = {}, running: Running = {}) {
    const options = { env: ["prod"], "allow-full-refresh": true, "poll-interval": "1m", ...given };
    const { shell, lines, api, checkout, host, clone, clock, head } = surroundings(running);
    const ports = applyPorts(options, shell, {
      found: { clone, folders: [""] },
      host,
      clock,
      publish: (all) =>
        runPublish(all, shell, publishPorts(all, shell, { github: api, clock, repositoryRoot: clone.dir })),
    });
    const report = await runApply(options, shell, { ...ports, checkout, committedAt: () => at(head).time });
    return {
      report,
      ok: isApplied(report),
      problems: problemsOf(report).join("\n"),
      states: Object.fromEntries(report.pipelines.map(({ pipeline, state }) => [pipeline, state])),
      tables: Object.fromEntries(report.refreshes.map(({ table, state }) => [table, state])),
      text: renderApplyTerminal(report, false),
      log: lines.join("\n"),
    };
  }

  const pipeline = (name: string) =>
    databricks.pipelines.find(({ script }) => script.name === `${name}_pipeline`) as LivePipeline;
  return {
    github,
    databricks,
    clock,
    first,
    close,
    open,
    push,
    apply,
    pipeline,
    /** Leaves a record of the first commit. */
    start: () => apply({ base: first }),
    async merge(edits: Edits, options: CheckOptions = {}) {
      const pull = await open(edits, options);
      await pull.accept();
      return pull.merge();
    },
    review: (options: CheckOptions = {}, running: Running = {}) =>
      check({ env: ["prod"], base: "deployed", ...options }, surroundings(running)),
    resets: () => databricks.pipelines.flatMap((one) => one.resets()),
    /** Each start that Databricks took, such as "bronze" or "bronze refresh". */
    starts: () =>
      databricks.requests
        .filter(({ method, path, status }) => method === "POST" && path.endsWith("/updates") && status === 200)
        .map(({ path, json }) => {
          const name = databricks.pipelines.find(({ id }) => path.includes(id))?.script.name.replace("_pipeline", "");
          return json.full_refresh_selection ? `${name} refresh` : json.validate_only ? `${name} validation` : name;
        }),
    /** Somebody runs `bundle run --full-refresh`, and waits for it. */
    refreshByHand(name: string, fields: object = { full_refresh_selection: [`prod.${name}.orders`] }) {
      void clock.sleep(MINUTE);
      pipeline(name).start("API_CALL", fields);
      for (let polls = 0; polls < 5; polls++) pipeline(name).advance();
    },
    reportOn: (pull: number): string[] =>
      github.comments.filter(({ issue, body }) => issue === pull && body.includes(" apply%3A")).map(({ body }) => body),
  };
}

/** With the first commit on record. */
export async function team(...args: Parameters<typeof startTeam>) {
  const made = await startTeam(...args);
  await made.start();
  return made;
}

export type Team = Awaited<ReturnType<typeof startTeam>>;
