import { count } from "../base/text.ts";
import { byCodePoint } from "../base/transform.ts";
import type { ProjectFiles } from "../compiler/files/files.ts";
import { firstOfShape } from "../compiler/sharing/same-shape.ts";
import type { Finding } from "../diagnostics/finding.ts";
import type { Project } from "../language/model/project.ts";
import type { Gap, Review, Side } from "./change.ts";
import { environmentComparer } from "./compare-environment.ts";
import { completeDraft, type EnvironmentChange } from "./draft.ts";
import { editAt } from "./edit.ts";
import { Impact } from "./impact.ts";
import { groupByCause, mergeEnvironments } from "./merge.ts";
import { withNewMistakes } from "./new-mistakes.ts";
import { sourcesFirst } from "./pipeline-order.ts";
import { code, codeList } from "./wording.ts";

/** One version of a project: its files, and each of its environments resolved whole, with tests. */
export interface Version {
  readonly files: ProjectFiles;
  /** Absent where there is no project: before it was made, or after it was deleted. */
  readonly projects?: readonly Project[];
  /** What validation found in the head, if it ran. */
  readonly findings?: readonly Finding[];
}

const NOTHING = {
  changes: [],
  groups: [],
  risk: "none",
  changedPipelines: [],
  affectedPipelines: [],
  fullRefreshes: [],
  graph: { nodes: [], edges: [] },
  drift: [],
} as const;

/** The review of a change whose base cannot be had. `reason` is a sentence. */
export function unavailableReview(environments: readonly string[], reason: string): Review {
  return { ...NOTHING, base: "unavailable", environments, gaps: [{ message: reason, side: "head" }] };
}

/** What `head` changes for the data. With `pipelines`, only the changes to those are kept. */
export function reviewVersions(base: Version, head: Version, pipelines?: readonly string[]): Review {
  const oldProjects = base.projects ?? head.projects?.map(emptied) ?? [];
  const newProjects = head.projects ?? oldProjects.map(emptied);
  const environments = sorted([...oldProjects, ...newProjects].map(({ env }) => env));
  const found: EnvironmentChange[] = [];
  const gaps = [...unresolved(oldProjects, "base"), ...unresolved(newProjects, "head")];
  const impacts = new Map<string, Impact>();
  const compare = environmentComparer();
  for (const environment of environments) {
    const after = newProjects.find(({ env }) => env === environment);
    const before = oldProjects.find(({ env }) => env === environment);
    if (!before || !after) {
      found.push(environmentAddedOrRemoved(environment, after !== undefined));
      continue;
    }
    const { diff, changes, names } = compare(
      { project: before, files: base.files },
      { project: after, files: head.files },
    );
    const kept = withNewMistakes(changes, environment, diff.head, head.findings ?? []).filter(
      (it) => !pipelines?.length || it.pipelines.some((name) => pipelines.includes(name)),
    );
    impacts.set(environment, new Impact(diff, kept, names));
    for (const change of kept) found.push(change);
    for (const gap of diff.gaps) gaps.push(gap);
  }

  const changes = mergeEnvironments(found, (change) => impacts.get(change.environment)?.downstream(change) ?? []);
  const existing = new Set(newProjects.flatMap((project) => [...project.pipelines.keys()]));
  const removed = new Set(changes.filter(({ kind }) => kind === "pipeline-removed").map(({ subject }) => subject));
  const changed = changes.flatMap((change) => change.pipelines).filter((it) => existing.has(it) || removed.has(it));
  const reached = [...impacts.values()].flatMap((impact) => impact.pipelines());
  const graphs = [...(removed.size > 0 ? oldProjects : []), ...newProjects.map((it) => firstOfShape(it, head.files))];
  const ordered = sourcesFirst([...changed, ...reached], [...new Set(graphs)]);
  const isChanged = new Set(changed);
  const drawn = changes.map((change) => impacts.get(change.environments[0] ?? "")).find(Boolean);
  const isUnreadable =
    oldProjects.length > 0 && oldProjects.every((it) => it.flowgroups.length === 0 && it.broken.length > 0);
  return {
    base: base.projects ? (isUnreadable ? "unavailable" : "compared") : "new-project",
    environments,
    changes,
    groups: groupByCause(changes),
    risk: changes[0]?.severity ?? "none",
    changedPipelines: ordered.filter((name) => isChanged.has(name)),
    affectedPipelines: ordered.filter((name) => !removed.has(name)),
    fullRefreshes: [...impacts.values()].flatMap((impact) => impact.fullRefreshes()),
    graph: drawn?.graph() ?? NOTHING.graph,
    gaps: distinctGaps(gaps),
    drift: [],
  };
}

function sorted(names: readonly string[]): string[] {
  return [...new Set(names)].sort(byCodePoint);
}

function emptied(project: Project): Project {
  return { ...project, flowgroups: [], pipelines: new Map(), broken: [] };
}

function environmentAddedOrRemoved(name: string, isAdded: boolean): EnvironmentChange {
  return completeDraft(
    {
      kind: isAdded ? "environment-added" : "environment-removed",
      message: `Environment ${code(name)} is ${isAdded ? "added" : "removed"}.`,
      nextStep: isAdded ? undefined : "Take its pipelines down if they are not needed.",
      edit: editAt({ file: `substitutions/${name}.yaml` }, isAdded ? "head" : "base"),
      subject: name,
      anchor: name,
      pipelines: [],
      datasets: [],
    },
    name,
  );
}

function unresolved(projects: readonly Project[], side: Side): Gap[] {
  const affected = projects.filter(({ broken }) => broken.length > 0);
  const broken = new Map(
    affected.flatMap((project) => project.broken).map((it) => [JSON.stringify(it.site) + it.name, it]),
  );
  const [first] = broken.values();
  if (!first) return [];
  const one = first.name && broken.size === 1 ? `Flowgroup ${code(first.name)}` : count(broken.size, "flowgroup");
  const what = affected.every(({ flowgroups }) => flowgroups.length === 0) ? "The project" : one;
  const where = `${side === "base" ? "the base" : "the new code"} could not be resolved for ${codeList(affected.map(({ env }) => env))}`;
  return [{ message: `${what} in ${where}, so changes there are not analysed.`, site: first.site, side }];
}

/** Environments repeat a gap with other names, so the first at each place stands for all. */
function distinctGaps(gaps: readonly Gap[]): Gap[] {
  const byPlace = new Map<string, Gap>();
  for (const gap of gaps) {
    const key = JSON.stringify([gap.side, gap.site, gap.message.replace(/`[^`.]*\.[^`]*`/g, "")]);
    if (!byPlace.has(key)) byPlace.set(key, gap);
  }
  return [...byPlace.values()];
}
