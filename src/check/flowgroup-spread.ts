// Whether a finding is in the same flowgroups as one of the base, given those that the change adds and renames.
import type { Diagnostic } from "../diagnostics/report.ts";
import type { Project } from "../language/model/project.ts";
import { flowgroupId } from "../review/side-model.ts";
import { type Files, repairsOf } from "./repairs.ts";

/** In which flowgroups two findings may be to count as one. `same` needs one in common, and `renamed` does not. */
export type Whereabouts = "same" | "renamed" | "any";

export interface Spread {
  /** Whether `found` reaches a flowgroup that `old` does not account for. */
  readonly hasSpread: (old: Diagnostic, found: Diagnostic, allowed: Whereabouts) => boolean;
  /** Indexes old findings, so that one of the head need not be tested against thousands. The best lists come first. */
  readonly shortlists: (olds: Diagnostic[], allowed: Whereabouts) => (found: Diagnostic) => Diagnostic[][];
}

export function flowgroupSpread(before: readonly Project[], after: readonly Project[], files: Files): Spread {
  const find = () => ({ inBase: idsOf(before), inHead: idsOf(after), repairs: repairsOf(before, after, files) });
  let ids: ReturnType<typeof find> | undefined;
  const known = () => (ids ??= find());
  return {
    hasSpread(old, found, allowed) {
      const [had, has] = [old.flowgroups, found.flowgroups];
      if (allowed === "any" || had.length === 0 || has.every((id, index) => id === had[index])) return false;
      const reached = new Set(had);
      // A notice is about how a shared file is written, which one more user does not make worse.
      if (found.severity === "notice" && has.some((id) => reached.has(id))) return false;
      const { inBase, inHead, repairs } = known();
      const gained = has.filter((id) => !reached.has(id));
      if (allowed === "same" && gained.length === has.length) return true;
      // A flowgroup that the base could not resolve may have had the finding too, if that is the same one.
      const wasHidden = (id: string): boolean => repairs.isRepaired(id) && !repairs.turnsTo(id, found.site.file);
      const unexplained = gained.length < has.length ? gained.filter((id) => !wasHidden(id)) : gained;
      // Each flowgroup that is gone may have been renamed to one that is new.
      const gone = had.filter((id) => !inHead.has(id));
      return unexplained.some((id) => inBase.has(id)) || unexplained.length > gone.length;
    },
    shortlists(olds, allowed) {
      if (allowed === "any" || olds.length === 1) return () => [olds];
      const { inBase, inHead } = known();
      const byFlowgroup = new Map<string, Diagnostic[]>();
      for (const old of olds) {
        for (const id of old.flowgroups) if (!byFlowgroup.get(id)?.push(old)) byFlowgroup.set(id, [old]);
      }
      const homeless = olds.filter(({ flowgroups }) => flowgroups.length === 0);
      const gone = olds.filter(({ flowgroups }) => flowgroups.some((id) => !inHead.has(id)));
      return ({ flowgroups }) => {
        if (flowgroups.length === 0) return [olds];
        const renamed = allowed === "same" || flowgroups.some((id) => inBase.has(id)) ? [] : gone;
        return [...flowgroups.map((id) => byFlowgroup.get(id) ?? []), homeless, renamed];
      };
    },
  };
}

function idsOf(projects: readonly Project[]): Set<string | undefined> {
  const resolved = projects.flatMap(({ flowgroups }) => flowgroups.map(({ origin }) => origin.flowgroup));
  const broken = projects.flatMap((project) => project.broken.map(flowgroupId));
  return new Set([...resolved, ...broken]);
}
