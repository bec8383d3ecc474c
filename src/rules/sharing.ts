// What a rule does not depend on, and so where it need not run again. A test holds each claim to fresh results.

import { memoizeWeak } from "../base/memoize.ts";
import type { ProjectFiles } from "../compiler/files/files.ts";
import type { ProjectMistake, ProjectRule } from "../compiler/rule.ts";
import { type Likeness, likenessOf } from "../compiler/sharing/same-shape.ts";
import { type Site, siteOf } from "../diagnostics/site.ts";
import type { Project } from "../language/model/project.ts";

/**
 * Gives an environment what the rule found in the first of its shape, unless that names a catalog or schema. It suits
 * only a rule whose verdict depends on nothing that `compareShapes` lets differ.
 */
export function onceForAShape(rule: ProjectRule): ProjectRule {
  const mistakesIn = memoizeWeak((files: ProjectFiles) =>
    memoizeWeak((project: Project) => {
      const mistakes: ProjectMistake[] = [];
      rule.check(project, (mistake) => mistakes.push(mistake), files);
      return mistakes;
    }),
  );
  return {
    ...rule,
    check(project, report, files) {
      const likeness = likenessOf(files)(project);
      const known = likeness && mistakesIn(files)(likeness.first);
      const mistakes = known?.every((it) => holdsIn(likeness as Likeness, it)) ? known : mistakesIn(files)(project);
      for (const mistake of mistakes) report(mistake);
    },
  };
}

/** For a rule that judges an action by its own pipeline and those above it, and reads no file but the settings. */
export function looksOnlyUpstream(rule: ProjectRule): ProjectRule {
  return { ...rule, looksOnlyUpstream: true };
}

/** For a rule that reads no table's properties, comment or tags. */
export function ignoresSettings(rule: ProjectRule): ProjectRule {
  return { ...rule, ignoresSettings: true };
}

function holdsIn(likeness: Likeness, mistake: ProjectMistake): boolean {
  const { message, hint, culprit, find, fix, related = [], column } = mistake;
  const site = "site" in mistake ? mistake.site : siteOf(mistake.origin, mistake.path);
  const isMoved = ({ file, column: own }: Site, given?: number): boolean =>
    (given ?? own) !== undefined && likeness.queryFiles.has(file);
  if (isMoved(site, column) || related.some((it) => isMoved(it.site))) return false;
  const replaced = fix?.edits.map((edit) => ("from" in edit ? edit.from : "")) ?? [];
  const text = [message, hint, culprit, find, site.find, fix?.title, ...replaced, ...related.map(({ note }) => note)];
  return !qualifiersOf(likeness)?.test(text.join(" "));
}

/** Finds the catalogs and schemas of the first environment that are others here. */
const qualifiersOf = memoizeWeak(({ names }: Likeness): RegExp | undefined => {
  const qualifiers = new Set<string>();
  for (const [ours, theirs] of names) if (ours !== theirs) qualifiers.add(ours.slice(0, ours.lastIndexOf(".")));
  const words = new Set([...qualifiers].flatMap((qualifier) => qualifier.match(/[\p{L}\p{N}_]+/gu) ?? [""]));
  return words.size > 0 ? new RegExp(`(?<!\\w)(?:${[...words].join("|")})(?!\\w)`, "i") : undefined;
});
