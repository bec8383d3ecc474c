import type { Site } from "../../diagnostics/site.ts";
import { trackedFiles } from "../../hosts/git.ts";
import { acceptsEnvironment, environmentNames, PROJECT_FILE } from "../../project/discovery.ts";
import type { Place } from "../../report/finding.ts";
import { createLocator } from "../../report/locate.ts";
import type { Review, Side } from "../../review/change.ts";
import { reviewVersions, unavailableReview } from "../../review/review.ts";
import type { EnvironmentPair } from "../code-diff.ts";
import { type Compilation, compile, environmentsOf, type Workspace } from "../workspace.ts";
import { type ReviewGate, reviewGate } from "./gate.ts";

export interface Reviewed extends ReviewGate {
  readonly result: Review;
  /** Each environment of the head, for the diff of generated code. Empty without a base. */
  readonly pairs: readonly EnvironmentPair[];
  locate(site: Site, side: Side): Place;
}

/**
 * Reviews one version of a project against another. Either may hold no project. In place of a base that cannot be had,
 * give a sentence that says why. Call it before anything is generated into the project, which would hide drift.
 */
export async function reviewWorkspaces(
  base: Workspace | string,
  head: Workspace,
  failOn?: readonly string[],
): Promise<Reviewed> {
  const locators = {
    head: createLocator(head.files.tree),
    base: createLocator((typeof base === "string" ? head : base).files.tree),
  };
  const locate = (site: Site, side: Side) => locators[side](site);
  const environments = hasProject(head) ? environmentsOf(head) : [];
  const { drift, gaps } = await driftOf(head, environments);
  const withDrift = (review: Review) => ({ ...review, drift, gaps: [...review.gaps, ...gaps] });
  if (typeof base === "string") {
    return {
      ...reviewGate(failOn, [head.settings]),
      result: withDrift(unavailableReview(environments, base)),
      pairs: [],
      locate,
    };
  }

  const after = environments.map((env) => compile(head, env, { pipelines: "all", rules: "none" }));
  const known = environmentNames(base.files);
  const wanted = known.length === 0 && environments.length > 0 ? environments : environmentsOf(base);
  const shared = hasProject(base) ? wanted.filter((env) => acceptsEnvironment(base.files, env)) : [];
  const before = shared.map((env) => compile(base, env, { pipelines: "all", rules: "none" }));

  const version = (workspace: Workspace, compilations: readonly Compilation[]) => ({
    files: workspace.files,
    projects: hasProject(workspace) ? compilations.map(({ project }) => project) : undefined,
  });
  const review = reviewVersions(version(base, before), version(head, after), head.options.pipeline);
  return {
    ...reviewGate(failOn, hasProject(base) ? [base.settings, head.settings] : [head.settings]),
    result: withDrift(review),
    pairs: after.map((compilation) => {
      const earlier = before.find(({ project }) => project.env === compilation.project.env);
      return { head: checkedOnDemand(head, compilation), base: earlier && checkedOnDemand(base, earlier) };
    }),
    locate,
  };
}

/** Rules matter here only where code is generated, which is mostly one environment. */
function checkedOnDemand(workspace: Workspace, compilation: Compilation): Compilation {
  return {
    ...compilation,
    get diagnostics() {
      return compile(workspace, compilation.project.env, { pipelines: "all", rules: "blocking" }).diagnostics;
    },
  };
}

function hasProject({ files }: Workspace): boolean {
  return files.exists(PROJECT_FILE);
}

/** The generator is loaded only for a project that commits its output. */
async function driftOf(head: Workspace, environments: readonly string[]): Promise<Pick<Review, "drift" | "gaps">> {
  const clone = { dir: head.root, env: head.host.env };
  const tracked = environments.length > 0 ? trackedFiles(clone, ["generated", "monitoring", "resources/lhp"]) : [];
  return tracked.length > 0
    ? (await import("./drift.ts")).committedDrift(head, environments, tracked)
    : { drift: [], gaps: [] };
}
