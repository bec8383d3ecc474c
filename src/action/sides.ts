import { join } from "node:path";
import type { Host } from "../commands/command.ts";
import type { CommonOptions } from "../commands/options/common.ts";
import { type Workspace, withTree, workspaceOf } from "../commands/workspace.ts";
import { diskTree } from "../hosts/disk-tree.ts";
import { type Clone, changedFiles, trackedFiles } from "../hosts/git.ts";
import { type GitTree, gitTree } from "../hosts/git-tree.ts";
import { PROJECT_FILE } from "../project/discovery.ts";
import { type FileTree, memoryTree } from "../project/file-tree.ts";
import { ProjectFiles } from "../project/files.ts";
import type { Side } from "../review/change.ts";
import { parseYaml } from "../syntax/yaml/parse.ts";
import { asMapping, asString } from "../values/value.ts";
import { type Checkout, type Folder, holdsProject, pair, projectsAt } from "./projects.ts";

/** One project as it is in the workspace and, if there is a base, as it was there. */
export interface Sides {
  readonly folders: Readonly<Record<Side, Folder>>;
  /** Empty if the project was deleted. */
  readonly head: Workspace;
  readonly base?: Workspace;
  /** The project's files that differ from the base's. */
  readonly changed: ReadonlySet<string>;
  /** Every file that has been asked for so far, on either side. */
  readonly read: ReadonlySet<string>;
  /** Submodules that changed, and whose old files cannot be read. */
  readonly unknownSubmodules: readonly string[];
}

export interface Base {
  /** The user's clone, set up to read the commit. */
  readonly clone: Clone;
  readonly commit: string;
}

/** Opens each project in turn, so that only one is in memory. Deleted ones count unless a project was named. */
export function* openProjects(checkout: Checkout, base: Base | undefined, options: CommonOptions, host: Host) {
  const { clone, folders } = checkout;
  const open = (tree: FileTree, folder: Folder) => workspaceOf(tree, { root: join(clone.dir, folder), options, host });
  const onDisk = (folder: Folder) => diskTree(join(clone.dir, folder));
  if (!base) {
    for (const folder of folders) {
      const head = open(onDisk(folder), folder);
      yield {
        folders: { base: folder, head: folder },
        head,
        changed: new Set<string>(),
        read: new Set<string>(),
        unknownSubmodules: [],
      } satisfies Sides;
    }
    return;
  }

  const trees = new Map<Folder, GitTree>();
  const atBase = (folder: Folder): GitTree => {
    if (!trees.has(folder)) trees.set(folder, gitTree(base.clone, base.commit, folder));
    return trees.get(folder) as GitTree;
  };
  const changedInClone = [...changedFiles(base.clone, base.commit)];
  // Attributes can make a file's checkout differ from what is committed, while git calls it unchanged.
  const hasNewAttributes = changedInClone.some((path) => path.toLowerCase().endsWith(".gitattributes"));
  const markerOf = (folder: Folder) => prefixOf(folder) + PROJECT_FILE;
  const earlier = projectsAt(base.clone, base.commit);
  const kept = earlier.filter((folder) => holdsProject(join(clone.dir, folder)));
  // One that a sparse checkout left out was not deleted.
  const gone = earlier.filter((folder) => !kept.includes(folder) && changedInClone.includes(markerOf(folder)));
  // A new lhp.yaml above a project must not take that project out of the check.
  const present = options["project-dir"] === undefined ? [...new Set([...folders, ...kept])] : folders;
  const pairs = pair(present, gone, (side, folder) => nameIn(side === "base" ? atBase(folder) : onDisk(folder)));

  for (const { head: now, base: then } of pairs) {
    if (now === undefined && options["project-dir"] !== undefined) continue;
    const folder = now ?? then;
    const changed = new Set(within(folder, changedInClone));
    const read = new Set<string>();
    const disk = now === undefined ? memoryTree({}) : onDisk(now);
    const head = open(recording(disk, read), folder);
    const tracked = new Set(within(folder, trackedFiles(clone, folder === "" ? [] : [folder])));
    const isAsBefore = (path: string) => now === then && !hasNewAttributes && !isAtOrUnder(path, changed);
    const committed = sharingText(atBase(then), head.files, isAsBefore);
    const old = withIgnored(committed, disk, (path) => !isAtOrUnder(path, tracked) && !isAtOrUnder(path, changed));
    // Where nothing differs, one compilation serves both sides.
    const same = changed.size === 0 && now === then;
    const sides = { head, base: same ? head : withTree(head, recording(old, read)) };
    const unknownSubmodules = atBase(then).absentSubmodules.filter((path) => changed.has(path));
    yield { folders: { base: then, head: folder }, ...sides, changed, read, unknownSubmodules } satisfies Sides;
  }
}

export function prefixOf(folder: Folder): string {
  return folder === "" ? "" : `${folder}/`;
}

function within(folder: Folder, paths: readonly string[]): string[] {
  const prefix = prefixOf(folder);
  return paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length));
}

/** To git, a submodule or a link to a folder is one entry. */
function isAtOrUnder(path: string, entries: ReadonlySet<string>): boolean {
  return entries.has(path) || (path.includes("/") && isAtOrUnder(path.slice(0, path.lastIndexOf("/")), entries));
}

function nameIn(tree: FileTree): string | undefined {
  const files = new ProjectFiles(tree);
  if (!files.exists(PROJECT_FILE)) return undefined;
  return asString(asMapping(parseYaml(files.text(PROJECT_FILE) ?? "").documents?.[0]).name) ?? "";
}

function recording(tree: FileTree, read: Set<string>): FileTree {
  return {
    list: (folder) => tree.list(folder),
    read(path) {
      read.add(path);
      return tree.read(path);
    },
  };
}

/** Takes an unchanged file from the head, which has read it already. */
function sharingText(base: GitTree, head: ProjectFiles, isUnchanged: (path: string) => boolean): FileTree {
  return {
    list: (folder) => base.list(folder),
    read: (path) => (base.hasPlainFile(path) && isUnchanged(path) ? head.text(path) : undefined) ?? base.read(path),
  };
}

/** A git-ignored file was put there by an earlier step, which would have done the same for the base. */
function withIgnored(base: FileTree, disk: FileTree, isIgnored: (path: string) => boolean): FileTree {
  return {
    list: (folder) => [...new Set([...base.list(folder), ...disk.list(folder).filter(isIgnored)])],
    read: (path) => base.read(path) ?? (isIgnored(path) ? disk.read(path) : undefined),
  };
}
