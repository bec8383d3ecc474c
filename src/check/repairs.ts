// What a change does to the flowgroups that an error in the base kept from being checked.
import { memoize } from "../base/memoize.ts";
import type { FileReader } from "../compiler/files/files.ts";
import { moduleOf, sqlOf } from "../compiler/lineage/code.ts";
import { reachable } from "../compiler/lineage/walk.ts";
import type { Origin } from "../diagnostics/site.ts";
import type { Flowgroup, Project } from "../language/model/project.ts";
import { flowgroupId } from "../review/side-model.ts";

export type Files = Readonly<Record<"base" | "head", FileReader>>;

export interface Repairs {
  /** Whether the base could not resolve the flowgroup, and the head can. */
  isRepaired(flowgroup: string): boolean;
  /** Whether a repaired flowgroup uses a template, preset or file of code that it did not use before. */
  turnsTo(flowgroup: string, file: string): boolean;
}

export function repairsOf(before: readonly Project[], after: readonly Project[], files: Files): Repairs {
  const broken = before.flatMap((project) => project.broken);
  const oldFiles = new Map(broken.map((it) => [flowgroupId(it), it.site.file]));
  const unread = new Set(broken.flatMap(({ name, site }) => (name ? [] : site.file)));
  const repaired = new Map<string, Flowgroup>();
  for (const flowgroup of broken.length > 0 ? after.flatMap(({ flowgroups }) => flowgroups) : []) {
    const { flowgroup: id = "", layers } = flowgroup.origin;
    if (oldFiles.has(id) || layers.some(({ site }) => unread.has(site.file))) repaired.set(id, flowgroup);
  }
  // One repaired template can bring back thousands of flowgroups, of which few have a finding.
  const newFilesOf = memoize((id) => newlyUsedFiles(repaired.get(id) as Flowgroup, oldFiles.get(id), files));
  return { isRepaired: (id) => repaired.has(id), turnsTo: (id, file) => repaired.has(id) && newFilesOf(id).has(file) };
}

/** What it used is not known, since it did not resolve. So these are the files that only the head leads to by name. */
function newlyUsedFiles({ origin, actions }: Flowgroup, oldFile: string | undefined, files: Files): Set<string> {
  const filesOf = ({ layers, via }: Origin): string[] => [...layers, ...via].map(({ site }) => site.file);
  const code = actions.flatMap(({ spec }) => sqlOf(spec)?.file ?? moduleOf(spec)?.path ?? []);
  const used = [...new Set([...actions.flatMap((action) => filesOf(action.origin)), ...code])];
  const reachedIn = (side: FileReader, starts: readonly string[]) =>
    reachable(starts, (from) => used.filter((file) => names(side.text(from) ?? "", file)));
  const own = filesOf(origin);
  const known = reachedIn(files.base, oldFile ? [oldFile, ...own] : own);
  return new Set([...reachedIn(files.head, own)].filter((file) => !known.has(file)));
}

/** Whether the text has the file's name, without its folder, as a whole word. A YAML file goes without its ending. */
function names(text: string, file: string): boolean {
  const stem = file.slice(file.lastIndexOf("/") + 1).replace(/\.ya?ml$/, "");
  const pieces = text.split(stem);
  return pieces.some((piece, at) => at > 0 && !/^[\w-]/.test(piece) && !/[\w-]$/.test(pieces[at - 1] as string));
}
