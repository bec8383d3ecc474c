import { relative, resolve } from "node:path";
import { generateEnvironment } from "../commands/generate.ts";
import { failsGate } from "../commands/validate/policy.ts";
import { verdictText } from "../commands/validate/text.ts";
import { judge, type Verdict } from "../commands/validate/verdict.ts";
import { environmentsOf, soleEnvironment, type Workspace } from "../commands/workspace.ts";
import { codeFolder } from "../generate/output.ts";
import { PROJECT_FILE } from "../project/discovery.ts";
import type { Finding } from "../report/finding.ts";
import { reportContent } from "../report/markdown/build-report.ts";
import type { CheckReport } from "../report/markdown/check-report.ts";
import type { Review } from "../review/change.ts";
import type { CheckOptions } from "./manifest.ts";
import { slashed } from "./projects.ts";
import { compare, type ReviewJson } from "./review.ts";
import type { Runner } from "./runner.ts";
import { prefixOf, type Sides } from "./sides.ts";

export type ProjectCommand = "check" | "validate" | "generate" | "review";

export interface Assignment {
  readonly command: ProjectCommand;
  readonly options: CheckOptions;
  readonly commits: CheckReport["commits"];
  /** Why there is no base, if there should be one. */
  readonly baseProblem?: string;
}

/** What a step found out about one project. */
export interface Examined {
  readonly report: CheckReport;
  readonly findings: readonly Finding[];
  readonly comparison?: { readonly review: Review; readonly json: ReviewJson };
  readonly output?: Output;
  /** Whether the change concerns the project at all. */
  readonly touched: boolean;
  /** From the repository's root. */
  readonly changedFiles: ReadonlySet<string>;
}

interface Output {
  /** From the workspace. */
  readonly folder: string;
  readonly changedFiles: number;
  readonly summary: string;
}

export async function examine(sides: Sides, assignment: Assignment, runner: Runner): Promise<Examined> {
  const { head, folders, changed, read } = sides;
  const { command, options, commits, baseProblem } = assignment;
  const exists = head.files.exists(PROJECT_FILE);
  const verdict = exists && command !== "generate" ? await validate(sides, assignment, runner) : undefined;
  // Before generating, which would hide drift by mending it.
  const reviews = command === "check" || command === "review";
  const comparison = reviews ? await compare(sides, options["fail-on"], baseProblem, runner) : undefined;
  const env = exists ? environmentToGenerate(head, command, verdict, runner) : undefined;
  const generated = env === undefined ? undefined : await generate(head, env, options, verdict, runner);

  const findings = [...(verdict?.findings ?? []), ...(generated?.findings ?? [])];
  const environments = verdict?.environments ?? (env === undefined ? [] : [env]);
  // After generating, whose files are written while the rest of its code is made.
  const diffs = (await comparison?.diffs()) ?? [];
  const report: CheckReport = {
    ...reportContent({ folders, environments, findings, review: comparison?.reviewed }),
    diffs,
    failed: verdict?.ok === false || (generated !== undefined && !generated.output) || comparison?.failed === true,
    notes: [
      ...(baseProblem === undefined ? [] : [baseProblem]),
      ...(exists ? [] : ["The project was deleted."]),
      ...(comparison?.notes ?? []),
      ...(verdict?.settingsChanged ? ["The settings file changed; whatever it relaxes counts once it is merged."] : []),
    ],
    commits,
  };
  const drifted = new Set(comparison?.reviewed.result.drift.map(({ path }) => path));
  // A file may also reach the project through a link or a submodule, which only the result shows.
  const touched =
    !sides.base ||
    [...changed].some((path) => read.has(path) || drifted.has(path)) ||
    Boolean(comparison?.reviewed.result.changes.length) ||
    diffs.some(({ total }) => total > 0) ||
    findings.some(({ introduced }) => introduced);
  return {
    report,
    findings,
    comparison: comparison && { review: comparison.reviewed.result, json: comparison.json },
    output: generated?.output,
    touched,
    changedFiles: new Set([...changed].map((path) => prefixOf(folders.head) + path)),
  };
}

async function validate({ head, base }: Sides, { command, options }: Assignment, runner: Runner): Promise<Verdict> {
  const sandbox = command === "validate" && options.sandbox === true;
  const environments = sandbox && !options.env?.length ? [soleEnvironment(head)] : environmentsOf(head);
  const judged = await judge(head, {
    "fail-on": options["fail-on"],
    strict: options.strict,
    base,
    environments,
    how: { sandbox },
  });
  const onlyNew = options["only-new"] ?? (command === "validate" && options.base !== undefined);
  const failing = onlyNew
    ? judged.failing
    : judged.findings.filter((finding) => failsGate({ ...finding, introduced: undefined }, judged.failOn));
  const verdict = { ...judged, failing, ok: failing.length === 0 };
  runner.log(`Validation\n${verdictText(verdict, head.files.tree, false, false)}`);
  return verdict;
}

/** `check` never guesses: resources/lhp holds one environment, and the wrong one might be deployed. */
function environmentToGenerate(head: Workspace, command: ProjectCommand, verdict: Verdict | undefined, runner: Runner) {
  if (command === "generate") return soleEnvironment(head);
  if (command !== "check" || !verdict) return undefined;
  const { environments, findings } = verdict;
  const env = environments.length === 1 ? environments[0] : environments.find((name) => name === "dev");
  if (env === undefined)
    runner.log('Nothing is generated: no environment is called dev. Choose one with the input "env".');
  const isStopped = findings.some(({ blocking, environments }) => blocking && environments.includes(env ?? ""));
  return isStopped ? undefined : env;
}

async function generate(
  head: Workspace,
  env: string,
  options: CheckOptions,
  verdict: Verdict | undefined,
  runner: Runner,
) {
  // In a check, `strict` is for the verdict, which knows what the base had already.
  const result = await generateEnvironment(head, env, { ...options, strict: !verdict && options.strict });
  const text = result.text();
  const summary = text.slice(text.lastIndexOf("\n") + 1);
  runner.log(verdict && result.ok ? summary : text);
  const folder =
    options.output === undefined ? resolve(head.root, codeFolder(env)) : resolve(runner.cwd, options.output);
  const changedFiles = result.created.length + result.updated.length + result.removed.length;
  const output: Output = { folder: slashed(relative(runner.cwd, folder)), changedFiles, summary };
  return {
    findings: result.findings.filter(({ blocking }) => blocking || !verdict),
    output: result.ok ? output : undefined,
  };
}
