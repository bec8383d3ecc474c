import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve } from "node:path";
import { Failure, UsageError } from "../diagnostics/failure.ts";
import { type Diagnostic, Report } from "../diagnostics/report.ts";
import { didYouMean } from "../diagnostics/suggest.ts";
import { checkOutputNames } from "../generate/output-names.ts";
import { diskTree } from "../hosts/disk-tree.ts";
import type { Project } from "../model/project.ts";
import { acceptsEnvironment, environmentNames, PROJECT_FILE, pipelineConfigFiles } from "../project/discovery.ts";
import type { FileTree } from "../project/file-tree.ts";
import { type ParseCache, ProjectFiles } from "../project/files.ts";
import type { ResolveOptions } from "../resolve/context.ts";
import { resolveProject } from "../resolve/resolve-project.ts";
import { BLOCKING_RULES } from "../rules/blocking.ts";
import { allRules } from "../rules/index.ts";
import type { Rule } from "../rules/rule.ts";
import { byObject } from "../values/remember.ts";
import { WORD } from "../values/word.ts";
import type { Host } from "./command.ts";
import type { CommonOptions } from "./options/common.ts";
import { readSettings, type Settings } from "./settings.ts";

/** One version of a project, on disk or at a commit, with the options of this run. */
export interface Workspace {
  /** The project's folder on disk. */
  readonly root: string;
  readonly files: ProjectFiles;
  readonly options: CommonOptions;
  readonly host: Host;
  readonly settings: Settings;
  /** Findings in the settings file. Every compilation repeats them. */
  readonly diagnostics: readonly Diagnostic[];
}

export interface CompileOptions {
  /** Default true. Only `generate` and `diff` leave tests out. */
  readonly includeTests?: boolean;
  /** `blocking` runs only the rules that can stop `generate`. Default `all`. */
  readonly rules?: "all" | "blocking" | "none" | readonly Rule[];
  /** Default: those of `-p`. Pass `"all"` to resolve the whole project even so. */
  readonly pipelines?: readonly string[] | "all";
  readonly sandbox?: boolean;
}

export interface Compilation {
  readonly project: Project;
  readonly diagnostics: readonly Diagnostic[];
  /** The rules that found something. */
  readonly reporting: readonly Rule[];
}

/** The folder that holds `lhp.yaml`: `--project-dir`, or the nearest at or above the current one. */
export function findProject(options: CommonOptions, host: Host): string | undefined {
  const given = options["project-dir"];
  for (let folder = resolve(host.cwd, given ?? "."); ; folder = dirname(folder)) {
    if (existsSync(join(folder, PROJECT_FILE))) return folder;
    if (given !== undefined || folder === dirname(folder)) return undefined;
  }
}

export function openWorkspace(options: CommonOptions, host: Host): Workspace {
  const root = findProject(options, host);
  if (root !== undefined) return workspaceOf(diskTree(root), { root, options, host });
  const given = options["project-dir"];
  throw new Failure(
    given === undefined
      ? `There is no ${PROJECT_FILE} in this folder or above it. Name the project's folder with --project-dir.`
      : `There is no ${PROJECT_FILE} in ${given}.`,
  );
}

/** The same project and options over other files, such as those of the base commit. Parsed files are shared. */
export function withTree(workspace: Workspace, tree: FileTree): Workspace {
  return workspaceOf(tree, workspace, workspace.files.parsed);
}

export function workspaceOf(
  tree: FileTree,
  { root, options, host }: Pick<Workspace, "root" | "options" | "host">,
  parsed?: ParseCache,
): Workspace {
  const files = new ProjectFiles(tree, parsed);
  const report = new Report();
  return { root, files, options, host, settings: readSettings(files, report), diagnostics: report.diagnostics };
}

/** Those of `-e`, or else every environment that has a substitutions file. */
export function environmentsOf({ options, files }: Workspace): readonly string[] {
  const known = environmentNames(files);
  for (const env of options.env ?? []) {
    if (!new RegExp(`^${WORD}(?:${WORD}|[.-])*$`).test(env))
      throw new UsageError(`"${env}" cannot be the name of an environment.`);
  }
  return options.env?.length ? [...new Set(options.env)] : known.length > 0 ? known : ["dev"];
}

/** For a command that works on one environment: that of `-e`, or else `dev`, or the only one. */
export function soleEnvironment(workspace: Workspace): string {
  const all = environmentsOf(workspace);
  if (all.length === 1) return all[0] as string;
  if (!workspace.options.env?.length && all.includes("dev")) return "dev";
  throw new UsageError(`This command works on one environment. Choose one of ${all.join(", ")} with --env.`);
}

/** A resolved project, and what each rule that has run on it found. */
interface Resolution {
  readonly project: Project;
  readonly diagnostics: readonly Diagnostic[];
  readonly findings: Map<Rule, readonly Diagnostic[]>;
}

const resolutionsOf = byObject((_: Workspace) => new Map<string, Resolution>());
const outputNames: Rule = { blocking: true, check: checkOutputNames };
const RULE_SETS = {
  all: () => [outputNames, ...allRules()],
  blocking: () => [outputNames, ...BLOCKING_RULES],
  none: () => [],
};

/** Resolves and checks one environment. Nothing is resolved twice, and no rule runs twice. */
export function compile(workspace: Workspace, env: string, how: CompileOptions = {}): Compilation {
  const { includeTests = true, rules = "all", pipelines = workspace.options.pipeline ?? "all", sandbox = false } = how;
  const scope = { includeTests, pipelines, sandbox };
  const key = JSON.stringify([env, scope]);
  const resolution = resolutionsOf(workspace).get(key) ?? resolveEnvironment(workspace, env, scope);
  resolutionsOf(workspace).set(key, resolution);

  const { project, findings } = resolution;
  const report = new Report();
  report.environment = env;
  report.include(resolution.diagnostics);
  const chosen: readonly Rule[] = typeof rules === "string" ? RULE_SETS[rules]() : rules;
  for (const rule of chosen) {
    if (!findings.has(rule)) {
      const own = new Report();
      rule.check(project, own, workspace.files);
      findings.set(rule, own.diagnostics);
    }
    report.include(findings.get(rule) ?? []);
  }
  return { project, diagnostics: report.diagnostics, reporting: chosen.filter((rule) => findings.get(rule)?.length) };
}

function resolveEnvironment(
  workspace: Workspace,
  env: string,
  how: Required<Omit<CompileOptions, "rules">>,
): Resolution {
  const { files, options, settings, host } = workspace;
  const report = new Report();
  report.include(workspace.diagnostics);
  checkEnvironment(files, env, report);
  const bundle = !options["no-bundle"] && files.exists("databricks.yml");
  const resolveOptions: ResolveOptions = {
    env,
    includeTests: how.includeTests,
    bundle,
    pipelineConfig: pipelineConfigOf(workspace, env, bundle),
    backslashes: options.backslashes ?? settings.backslashes,
    pipelines: how.pipelines === "all" || how.pipelines.length === 0 ? undefined : how.pipelines,
    sandbox: how.sandbox,
    ignoreVersion: /^(1|true|yes)$/i.test(host.env.LHP_IGNORE_VERSION ?? ""),
    workspaceEnv: host.env.WORKSPACE_ENV,
    logicalEnv: host.env.LOGICAL_ENV,
  };
  const project = resolveProject(files, resolveOptions, report);
  return { project, diagnostics: report.diagnostics, findings: new Map() };
}

/** The findings of several compilations, with one that is the same in several environments kept once. */
export function mergeDiagnostics(compilations: readonly Pick<Compilation, "diagnostics">[]): Diagnostic[] {
  const report = new Report();
  for (const { diagnostics } of compilations) report.include(diagnostics);
  return report.diagnostics;
}

function checkEnvironment(files: ProjectFiles, env: string, report: Report): void {
  if (/^\.+$|[\\\p{Cc}]/u.test(env)) {
    const message = `The environment "${env}" cannot be a folder of the output. Rename this file.`;
    report.add("unsafe-name", { file: `substitutions/${env}.yaml` }, message);
  }
  if (acceptsEnvironment(files, env)) return;
  const message = `There is no substitutions/${env}.yaml, so the environment "${env}" has no tokens.`;
  report.add("LHP-IO-006", { file: PROJECT_FILE }, message, { hint: didYouMean(env, environmentNames(files)) });
}

/** The one given, or else the only one there is, or the only one named after the environment. */
function pipelineConfigOf(
  { root, files, options, settings }: Workspace,
  env: string,
  bundle: boolean,
): string | undefined {
  const given = (options["pipeline-config"] ?? settings.pipelineConfig)?.replaceAll("{env}", env);
  if (given !== undefined) return isAbsolute(given) ? relative(root, given) : given;
  if (!bundle) return undefined;
  const all = pipelineConfigFiles(files);
  const wordsOf = (path: string): string => `/${path.replace(/[-_.]/g, "/")}/`;
  const isFor = (name: string) => (path: string) => wordsOf(path).includes(wordsOf(name));
  const own = all.filter(isFor(env));
  const general = all.filter((path) => !environmentNames(files).some((name) => isFor(name)(path)));
  const candidates = own.length > 0 ? own : general;
  return candidates.length === 1 ? candidates[0] : undefined;
}
