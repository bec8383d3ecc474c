// What makes a finding of the head the same as one of the base, besides its code and message.
import { groupBy } from "../base/group.ts";
import type { FileReader } from "../compiler/files/files.ts";
import { compiledTexts, createLocator } from "../compiler/locate.ts";
import type { Diagnostic } from "../diagnostics/report.ts";
import type { Site } from "../diagnostics/site.ts";
import type { Action, Project } from "../language/model/project.ts";
import { actionsReached, contentOf, counterpartOf, ownersOf, TRAITS } from "./finding-actions.ts";
import type { Whereabouts } from "./flowgroup-spread.ts";

/** One version of the project, in the environments that were compiled. */
export interface Version {
  readonly diagnostics: readonly Diagnostic[];
  readonly projects: readonly Project[];
  readonly files: FileReader;
}

/** Undefined for a finding that is not to be recognised this way. */
type Parts = (found: Diagnostic, version: Version) => unknown[] | undefined;

interface Identity {
  readonly partsOf: Parts;
  /** Default `renamed`. */
  readonly flowgroups?: Whereabouts;
}

const NAME_LINE = /^[\s-]*name:/;

/** The most exact first. None depends on a line's number. */
export function identities(head: Version, base: Version): Identity[] {
  const keysOf = ({ site }: Diagnostic): unknown => site.path?.filter((step) => typeof step === "string");
  const hasLeft = ({ site }: Diagnostic, version: Version) => version === head || !head.files.exists(site.file);
  const [headText, baseText] = [textReader(head.files), textReader(base.files)];
  const textAt = ({ site }: Diagnostic, version: Version) => (version === head ? headText : baseText)(site);
  const isEdited = (file: string): boolean => head.files.text(file) !== base.files.text(file);
  const repeated = repeatedMessages(head, isEdited);
  // Its flowgroups tie a finding down wherever it is written. One that has none has only its file.
  const homeOf = ({ flowgroups, site }: Diagnostic): string => (flowgroups.length > 0 ? "" : site.file);
  const movedActions: Parts = (found, version) => {
    const [own, other] = projectsFor(found, version, version === head ? base : head) ?? [];
    if (!own || !other) return undefined;
    const owners = ownersOf(found, own);
    const hasMoved = owners.length > 0 && !owners.some((action) => counterpartOf(action, other));
    return hasMoved ? [owners.map(contentOf)] : undefined;
  };
  const byActions =
    (traitOf: (action: Action) => string | undefined): Parts =>
    (found, version) => {
      const [own] = projectsFor(found, version, version === head ? base : head) ?? [];
      const traits = own ? actionsReached(found, own).flatMap((action) => traitOf(action) || []) : [];
      return traits.length > 0 ? [textAt(found, version).line, [...new Set(traits)].sort()] : undefined;
    };
  return [
    // Of several alike, the text tells which one is the new one. Their order does not.
    {
      partsOf: (found, version) =>
        repeated.has(found.message) && isEdited(found.site.file)
          ? [homeOf(found), keysOf(found), textAt(found, version)]
          : undefined,
    },
    { partsOf: (found) => [found.site.file, found.site.doc ?? 0, found.site.path] },
    { partsOf: (found) => [found.site.file, keysOf(found)] },
    // Its file was moved or renamed.
    { partsOf: (found, version) => (hasLeft(found, version) ? [keysOf(found), found.flowgroups] : undefined) },
    // Its action went to another flowgroup, unchanged.
    { partsOf: movedActions, flowgroups: "any" },
    // Its flowgroup or its query went to another file.
    {
      partsOf: (found, version) =>
        found.flowgroups.length > 0 || hasLeft(found, version) ? [textAt(found, version).line] : undefined,
      flowgroups: "same",
    },
    // Its flowgroup was renamed as well. A line as common as `WHERE id = NULL` does not show that.
    ...TRAITS.map((traitOf) => ({ partsOf: byActions(traitOf) })),
  ];
}

/** The finding's own version and the other one, in the first environment in which they can be compared. */
export function projectsFor(found: Diagnostic, own: Version, other: Version): [Project, Project] | undefined {
  for (const env of found.environments.toSorted()) {
    const [mine, theirs] = [own, other].map(({ projects }) => projects.find((project) => project.env === env));
    if (mine && theirs) return [mine, theirs];
  }
  return undefined;
}

/** The messages that the head has more than once in one edited file. */
function repeatedMessages({ diagnostics }: Version, isEdited: (file: string) => boolean): Set<string> {
  const alike = groupBy(diagnostics, ({ site, message }) => `${site.file}\n${message}`).values();
  return new Set([...alike].flatMap(([{ site, message }, second]) => (second && isEdited(site.file) ? message : [])));
}

/** Gives the text of a site's line, and of the nearest `name:` at or above it, which is most often its action's. */
function textReader(files: FileReader): (site: Site) => { line?: string; owner?: string } {
  const locate = createLocator(compiledTexts(files));
  const linesOf = new Map<string, readonly string[]>();
  return (site) => {
    const lines = linesOf.get(site.file) ?? files.text(site.file)?.split("\n") ?? [];
    linesOf.set(site.file, lines);
    const index = locate(site).line - 1;
    let owner = index;
    while (owner >= 0 && !NAME_LINE.test(lines[owner] ?? "")) owner--;
    return { line: lines[index]?.trim(), owner: lines[owner]?.trim() };
  };
}
