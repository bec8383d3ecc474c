import { byCodePoint } from "../base/transform.ts";
import { own } from "../base/value.ts";
import { type Dataset, isIntermediate, isTable, type Read } from "../compiler/lineage/graph.ts";
import { isOptionOn } from "../compiler/lineage/mentions.ts";
import { components, inputsOf, reachable, readersOf } from "../compiler/lineage/walk.ts";
import type { FullRefresh, ImpactGraph } from "./change.ts";
import type { EnvironmentChange } from "./draft.ts";
import type { EnvironmentDiff } from "./environment-diff.ts";
import { SEVERITIES } from "./kinds.ts";
import { code, settingText } from "./wording.ts";

/** What the changes of one environment reach. */
export class Impact {
  readonly #diff: EnvironmentDiff;
  readonly #changes: readonly EnvironmentChange[];
  readonly #names: ReadonlyMap<string, string> | undefined;

  /** Where `diff` is that of another environment of the same shape, `names` says what its tables are called here. */
  constructor(diff: EnvironmentDiff, changes: readonly EnvironmentChange[], names?: ReadonlyMap<string, string>) {
    this.#diff = diff;
    this.#changes = changes;
    this.#names = names;
  }

  /** The names of the tables that read what changes, directly or not. */
  downstream({ datasets, guards }: EnvironmentChange): string[] {
    const reached = [...reachable(datasets, readersOf)].slice(guards ? 0 : new Set(datasets).size);
    return reached
      .filter(isNamedTable)
      .map((dataset) => this.#name(dataset))
      .sort(byCodePoint);
  }

  /** The pipelines that read from anything that changes. */
  pipelines(): string[] {
    const reached = reachable(
      this.#changes.flatMap(({ datasets }) => datasets),
      readersOf,
    );
    const pipelines = new Set<string>();
    for (const { readers } of reached) for (const { step } of readers) pipelines.add(step.flowgroup.pipeline);
    return [...pipelines];
  }

  /** The tables whose change needs a full refresh, and the streaming tables that read a refreshed or rebuilt one. */
  fullRefreshes(): FullRefresh[] {
    const { head } = this.#diff;
    const reasons = new Map<Dataset, string>();
    const rebuilt = new Set<Dataset>();
    for (const { datasets, refreshReason, rebuilds } of this.#changes) {
      for (const dataset of datasets.filter(isTable)) {
        if (rebuilds) rebuilt.add(dataset);
        else if (refreshReason && !reasons.has(dataset)) reasons.set(dataset, refreshReason);
      }
    }
    const isLocked = ({ key }: Dataset) =>
      /^false$/i.test(settingText(own(head.targets.get(key)?.table?.properties ?? {}, "pipelines.reset.allowed")));
    reachable([...reasons.keys(), ...rebuilt], (source) => {
      // A locked table keeps its rows, so its readers keep their checkpoints.
      if (isLocked(source) && !rebuilt.has(source)) return [];
      const streams = source.readers.filter(
        (read) => read.mention.stream && (rebuilt.has(source) || !skipsChanges(read)),
      );
      const readers = tablesAfter(streams).filter((table) => table.kind === "streaming_table" && table !== source);
      const existing = readers.filter(({ key }) => this.#diff.base.targets.has(key));
      for (const table of existing) if (!reasons.has(table)) reasons.set(table, `it streams from ${code(source.name)}`);
      return existing;
    });

    const ordered = components(reasons.keys(), (dataset) => inputsOf(dataset).map((read) => read.dataset)).flat();
    return ordered.flatMap((dataset) => {
      const reason = reasons.get(dataset);
      const target = head.targets.get(dataset.key);
      if (!reason || !target?.table || rebuilt.has(dataset)) return [];
      const locked = isLocked(dataset);
      const note = locked ? ", but `pipelines.reset.allowed` is false, which forbids a full refresh" : "";
      const { name: table, pipeline } = target;
      return [{ table, pipeline, environment: head.project.env, reason: reason + note, locked }];
    });
  }

  graph(): ImpactGraph {
    const nodes = new Map<string, ImpactGraph["nodes"][number]>();
    const names = new Map<Dataset, string>();
    for (const severity of SEVERITIES) {
      for (const { table, datasets, pipelines, guards, kind } of this.#changes.filter(
        (it) => it.severity === severity,
      )) {
        if (table && !nodes.has(table)) nodes.set(table, { table, pipeline: pipelines.at(-1), severity });
        // It reaches every table of the pipeline, and changes none.
        if (kind === "pipeline-settings-changed") continue;
        for (const dataset of datasets.filter((it) => table || guards || it.kind !== "sink")) {
          const name = table ?? this.#name(dataset);
          names.set(dataset, name);
          if (!nodes.has(name)) nodes.set(name, { table: name, pipeline: dataset.pipeline, severity });
        }
      }
    }
    const edges = new Map<string, readonly [string, string]>();
    reachable([...names.keys()], (source) => {
      const tables = tablesAfter(source.readers);
      for (const dataset of tables) {
        const [from, to] = [names.get(source) ?? this.#name(source), this.#name(dataset)];
        if (!nodes.has(to)) nodes.set(to, { table: to, pipeline: dataset.pipeline });
        if (from !== to) edges.set(`${from}\n${to}`, [from, to]);
      }
      return tables;
    });
    return { nodes: [...nodes.values()], edges: [...edges.values()] };
  }

  /** A renamed table goes by its old name. */
  #name(dataset: Dataset): string {
    const { base, idTable } = this.#diff;
    const name = base.targets.get(idTable.keyOf(dataset))?.name ?? dataset.name;
    return this.#names?.get(name) ?? name;
  }
}

function isNamedTable(dataset: Dataset): boolean {
  return isTable(dataset) || (dataset.kind === "sink" && dataset.name.includes("."));
}

/** The first tables that these reads lead to, through any views. */
function tablesAfter(reads: readonly Read[]): Dataset[] {
  const outputs = reads.map(({ step }) => step.output);
  return [...reachable(outputs, (dataset) => (isIntermediate(dataset) ? readersOf(dataset) : []))].filter(isNamedTable);
}

function skipsChanges({ step: { action } }: Read): boolean {
  return action.spec.kind === "load.delta" && isOptionOn(action.spec.options, "skipChangeCommits");
}
