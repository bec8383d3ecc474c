import { isEqual } from "../base/equal.ts";
import { groupBy } from "../base/group.ts";
import { commentReader } from "../compiler/ignores.ts";
import type { Diagnostic } from "../diagnostics/report.ts";
import { hasJumped } from "./finding-actions.ts";
import { identities, projectsFor, type Version } from "./finding-identities.ts";
import { flowgroupSpread } from "./flowgroup-spread.ts";

/**
 * Those of `head` that `base` does not account for. Each old finding accounts for one new one, and only if the change
 * did not spread it to another flowgroup or environment. One that a comment ignores accounts only for another such.
 * `predecessors` has the base's environments for each of the head's, by default the one of the same name.
 */
export function introducedDiagnostics(
  head: Version,
  base: Version,
  predecessors?: ReadonlyMap<string, readonly string[]>,
): Set<Diagnostic> {
  const unmatched = new Set(head.diagnostics);
  const unused = new Set(base.diagnostics);
  const { hasSpread, shortlists } = flowgroupSpread(base.projects, head.projects, {
    base: base.files,
    head: head.files,
  });
  const [wasIgnored, isIgnored] = [commentReader(base.files), commentReader(head.files)];
  const isInOtherAction = (old: Diagnostic, found: Diagnostic): boolean => {
    if (old.site.file === found.site.file && isEqual(old.site.path, found.site.path)) return false;
    const [after, before] = projectsFor(found, head, base) ?? [];
    return before !== undefined && after !== undefined && hasJumped(old, found, before, after);
  };
  for (const { partsOf, flowgroups = "renamed" } of identities(head, base)) {
    const keyOf = (found: Diagnostic, version: Version): string | undefined => {
      const parts = partsOf(found, version);
      return parts && JSON.stringify([found.code, found.severity, found.message, parts]);
    };
    // Some identities are costly, and only needed where both sides still have that message.
    const sought = new Set([...unmatched].map(({ message }) => message));
    const olds = [...unused].filter(({ message }) => sought.has(message));
    const offered = new Set(olds.map(({ message }) => message));
    const alike = groupBy(olds, (old) => keyOf(old, base));
    const candidates = new Map([...alike].map(([key, group]) => [key, shortlists(group, flowgroups)]));
    for (const found of unmatched) {
      if (!offered.has(found.message)) continue;
      const environments = found.environments.flatMap((env) => predecessors?.get(env) ?? env);
      const fits = (old: Diagnostic): boolean =>
        environments.every((env) => old.environments.includes(env)) &&
        !hasSpread(old, found, flowgroups) &&
        !isInOtherAction(old, found);
      const lists = candidates.get(keyOf(found, head) ?? "")?.(found) ?? [];
      const take = (ignored: boolean) => takeOne(lists, unused, (old) => wasIgnored(old) === ignored && fits(old));
      // An ignored one leaves the others to those that need them.
      if ((isIgnored(found) && take(true)) || take(false)) unmatched.delete(found);
    }
  }
  return unmatched;
}

/** Takes from `unused` the last finding that fits, of the first list that has one. */
function takeOne(lists: Diagnostic[][], unused: Set<Diagnostic>, fits: (old: Diagnostic) => boolean): boolean {
  return lists.some((list) => {
    while (list.length > 0 && !unused.has(list.at(-1) as Diagnostic)) list.pop();
    const old = list.findLast((it) => unused.has(it) && fits(it));
    return old !== undefined && unused.delete(old);
  });
}
