import { diffGenerated } from "../commands/code-diff.ts";
import { type Reviewed, reviewWorkspaces } from "../commands/review/workspaces.ts";
import type { CodeDiff } from "../report/markdown/check-report.ts";
import { reviewJson } from "../report/review-json.ts";
import { formatReview } from "../report/review-terminal.ts";
import type { Change, Review } from "../review/change.ts";
import type { Runner } from "./runner.ts";
import type { Sides } from "./sides.ts";

export interface Comparison {
  readonly reviewed: Reviewed;
  diffs(): Promise<readonly CodeDiff[]>;
  /** Whether something fails the check that no label can accept. */
  readonly failed: boolean;
  readonly notes: readonly string[];
  readonly json: ReviewJson;
}

/** The parts of `review --format json` that the action joins across projects. */
export interface ReviewJson extends Pick<Review, "fullRefreshes" | "drift"> {
  readonly changes: readonly Pick<Change, "fingerprint">[];
  readonly notAnalysed: readonly object[];
}

/** Reviews a project against its base. Undefined if the run has no base, and should have none. */
export async function compare(
  { head, base, read, unknownSubmodules }: Sides,
  failOn: readonly string[] | undefined,
  baseProblem: string | undefined,
  runner: Runner,
): Promise<Comparison | undefined> {
  const against = base ?? baseProblem;
  if (against === undefined) return undefined;
  const reviewed = await reviewWorkspaces(against, head, failOn);
  const { result, pairs, fails, failsOnDrift } = reviewed;
  runner.log(`\nReview\n${formatReview(reviewed, { color: false, details: false }) || "The data does not change."}`);
  const unseen = unknownSubmodules.filter((folder) => [...read].some((path) => path.startsWith(`${folder}/`)));
  // Without a base a breaking change would go unseen, so whoever gates on those must not get a pass.
  const isBlind = (!base || unseen.length > 0) && fails({ severity: "breaking" } as Change);
  const broken = pairs.filter((pair) => pair.base?.project.broken.length).map((pair) => pair.head.project.env);
  return {
    reviewed,
    diffs: () => diffGenerated(pairs, result.changes, head.options.pipeline),
    failed: isBlind || (failsOnDrift && result.drift.length > 0),
    notes: [
      ...(broken.length > 0 ? [`The base has errors in ${broken.join(", ")}. What they affect was not compared.`] : []),
      ...unseen.map(
        (path) =>
          `The base's commit of the submodule \`${path}\` is not checked out, so its files were not compared. Give \`actions/checkout\` \`fetch-depth: 0\`.`,
      ),
    ],
    json: reviewJson(reviewed) as ReviewJson,
  };
}
