// Edits to every use of a token in a project.
import { isMap, isNode, visit } from "yaml";
import { PROJECT_FILE, pipelineConfigFiles } from "../compiler/files/discovery.ts";
import { sqlOf } from "../compiler/lineage/mentions.ts";
import { TOKEN } from "../compiler/resolve/tokens.ts";
import { everyAction, type Project } from "../language/model/project.ts";
import { commentRanges } from "../syntax/sql/comments.ts";
import type { Sources } from "./sources.ts";
import type { Splice } from "./splice.ts";

const FOLDERS = ["pipelines", "templates", "presets", "blueprints", "substitutions"];
/** The blocks of lhp.yaml that take tokens. Elsewhere, as in the sandbox's `{table}`, braces mean something else. */
const PROJECT_BLOCKS = ["event_log", "monitoring", "wheel"];
const isYaml = (path: string): boolean => /\.ya?ml$/.test(path);

interface Use {
  readonly file: string;
  /** Of the opening brace. */
  readonly brace: number;
  readonly name: string;
  readonly isBare: boolean;
}

/** Writes `${name}` for each `{name}` that an environment defines. Python is left alone: there it may be an f-string. */
export function addDollarSigns(sources: Sources, projects: readonly Project[], reported: string): Splice[] {
  // An undefined token in these is passed on as it is written, and the trial may not read it.
  const configs = [PROJECT_FILE, ...pipelineConfigFiles(sources.files)];
  const isWanted = ({ file, name, isBare }: Use): boolean => {
    const defines = ({ tokens }: Project): boolean => tokens.has(name);
    return isBare && (configs.includes(file) ? projects.every(defines) : projects.some(defines));
  };
  const files = filesWithTokens(sources, projects, reported).filter((file) => !file.endsWith(".py"));
  return usesIn(sources, files, isWanted).map(({ file, brace }) => ({ file, start: brace, end: brace, text: "$" }));
}

export function renameToken(
  sources: Sources,
  projects: readonly Project[],
  reported: string,
  { from, to }: { readonly from: string; readonly to: string },
): Splice[] {
  // Where one environment defines it, it is no misspelling.
  if (projects.some(({ tokens }) => tokens.has(from))) return [];
  const uses = usesIn(sources, filesWithTokens(sources, projects, reported), ({ name }) => name === from);
  return uses.map(({ file, brace }) => ({ file, start: brace + 1, end: brace + 1 + from.length, text: to }));
}

export function filesWithTokens({ files }: Sources, projects: readonly Project[], reported: string): string[] {
  const configs = [PROJECT_FILE, ...pipelineConfigFiles(files)];
  const found = new Set([reported, ...FOLDERS.flatMap(files.list).filter(isYaml), ...configs]);
  for (const { spec, origin } of projects.flatMap(everyAction)) {
    for (const { site } of origin.layers) found.add(site.file);
    found.add(sqlOf(spec)?.file ?? reported);
  }
  return [...found];
}

function usesIn(sources: Sources, files: readonly string[], isWanted: (use: Use) => boolean): Use[] {
  return files.flatMap((file) => {
    const text = sources.text(file);
    // `{{name}}` is Jinja, and `%{name}` is a variable. In SQL, that sign is a wildcard before a token.
    const otherSign = isYaml(file) ? /[{%]/ : /\{/;
    const uses = [...text.matchAll(TOKEN)]
      .filter(({ index, 1: dollar }) => dollar !== "" || !otherSign.test(text.charAt(index - 1)))
      .map(({ index, 1: dollar = "", 2: name = "" }) => ({ file, brace: index + dollar.length, name, isBare: !dollar }))
      .filter(isWanted);
    if (uses.length === 0) return [];
    const ranges = isYaml(file) ? valueRanges(sources, file) : commentRanges(text);
    const isInRange = ({ brace }: Use): boolean => ranges.some(([start, end]) => start <= brace && brace < end);
    return uses.filter((use) => isInRange(use) === isYaml(file));
  });
}

type Range = readonly [start: number, end: number];

/** Tokens are replaced in values only, so keys and comments are left out. */
function valueRanges(sources: Sources, file: string): Range[] {
  const text = sources.text(file);
  const ranges: Range[] = [];
  const roots = (sources.yaml(file)?.documents ?? []).flatMap(({ contents }) =>
    file === PROJECT_FILE && isMap(contents) ? PROJECT_BLOCKS.map((key) => contents.get(key, true)) : contents,
  );
  for (const root of roots.filter(isNode)) {
    visit(root, {
      Scalar(role, { range, type }) {
        if (role === "key" || !range) return;
        // The first line of a block holds only its indicator, and perhaps a comment.
        ranges.push([type?.startsWith("BLOCK") ? text.indexOf("\n", range[0]) : range[0], range[1]]);
      },
    });
  }
  return ranges;
}
