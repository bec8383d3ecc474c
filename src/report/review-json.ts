import type { Site } from "../diagnostics/site.ts";
import type { Change, Review, Side } from "../review/change.ts";
import type { Place } from "./finding.ts";

/** A review, with what turns it into lines and a verdict. */
export interface LocatedReview {
  readonly result: Review;
  locate(site: Site, side: Side): Place;
  fails(change: Change): boolean;
}

/** The review's part of `--format json`. */
export function reviewJson({ result, locate, fails }: LocatedReview): object {
  const place = (site: Site, side: Side) => {
    const { file, line, column } = locate(site, side);
    return { file, line, column };
  };
  const { base, environments, risk, changedPipelines, affectedPipelines, fullRefreshes, drift } = result;
  const groups = new Map(result.groups.flatMap(({ changes }, index) => changes.map((change) => [change, index + 1])));
  const changes = result.changes.map((change) => {
    const { kind, severity, subject, message, consequence, nextStep, site, side, downstream } = change;
    const { subjects, pipelines, fingerprint } = change;
    const { file, line, column } = locate(site, side);
    return {
      kind,
      severity,
      subject,
      message,
      consequence,
      nextStep,
      file,
      line,
      column,
      side,
      downstream,
      readers: change.readers.map((reader) => ({ ...place(reader.site, "head"), note: reader.note })),
      environments: change.environments,
      subjects,
      pipelines,
      group: groups.get(change),
      fingerprint,
      fails: fails(change),
    };
  });
  const notAnalysed = result.gaps.map(({ message, site, side }) => ({
    message,
    ...(site && { ...place(site, side), side }),
  }));
  return { base, environments, risk, changes, changedPipelines, affectedPipelines, fullRefreshes, notAnalysed, drift };
}
