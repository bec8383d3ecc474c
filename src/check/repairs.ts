// What a change does to the flowgroups that an error in the base kept from being checked.
import type { FileReader } from "../compiler/files/files.ts";
import { moduleOf, sqlOf } from "../compiler/lineage/code.ts";
import type { Flowgroup, Project } from "../language/model/project.ts";

export type Files = Readonly<Record<"base" | "head", FileReader>>;

/** For each repaired flowgroup, by its id, the files that it did not use before. Their findings were not hidden in it. */
export function repairsOf(
  before: readonly Project[],
  after: readonly Project[],
  files: Files,
): Map<string | undefined, ReadonlySet<string>> {
  const repaired = new Map(repairedFlowgroups(before, after).map((it) => [it.origin.flowgroup, it]));
  return new Map([...repaired].map(([id, flowgroup]) => [id, newlyUsedFiles(flowgroup, files)]));
}

/** The flowgroups of the head that the base could not resolve, by themselves or with their whole file. */
function repairedFlowgroups(before: readonly Project[], after: readonly Project[]): Flowgroup[] {
  const broken = before.flatMap((project) => project.broken);
  if (broken.length === 0) return [];
  const ids = new Set(broken.map(({ pipeline, name }) => `${pipeline}/${name}`));
  const unread = new Set(broken.flatMap(({ name, site }) => (name ? [] : site.file)));
  const wasBroken = ({ origin }: Flowgroup): boolean =>
    ids.has(origin.flowgroup ?? "") || origin.layers.some(({ site }) => unread.has(site.file));
  return after.flatMap(({ flowgroups }) => flowgroups.filter(wasBroken));
}

/**
 * The templates, presets and files of code that a repaired flowgroup did not use before. What it used is not known,
 * since it did not resolve, so these are the ones that its files name only in the head.
 */
function newlyUsedFiles({ origin, actions }: Flowgroup, { base, head }: Files): Set<string> {
  const origins = [origin, ...actions.map((action) => action.origin)];
  const yaml = new Set(origins.flatMap(({ layers, via }) => [...layers, ...via].map(({ site }) => site.file)));
  const code = actions.flatMap(({ spec }) => sqlOf(spec)?.file ?? moduleOf(spec)?.path ?? []);
  const used = new Set([...yaml, ...code]);
  used.delete(origin.layers.at(-1)?.site.file ?? "");
  const isNamed = (file: string, files: FileReader): boolean =>
    [...yaml].some((other) => other !== file && names(files.text(other) ?? "", file));
  const added = [...used].filter((file) => isNamed(file, head) && !isNamed(file, base));
  // What a new template uses is new too.
  const brought = [...used].filter((file) => added.some((other) => names(head.text(other) ?? "", file)));
  return new Set([...added, ...brought]);
}

/** Whether the text has the file's name, without its folder, as a whole word. A YAML file goes without its ending. */
function names(text: string, file: string): boolean {
  const stem = file.slice(file.lastIndexOf("/") + 1).replace(/\.ya?ml$/, "");
  const pieces = text.split(stem);
  return pieces.some((piece, at) => at > 0 && !/^[\w-]/.test(piece) && !/[\w-]$/.test(pieces[at - 1] as string));
}
