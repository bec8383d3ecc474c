import { byCodePoint } from "../base/transform.ts";
import type { Finding, Place } from "../diagnostics/finding.ts";
import { SEVERITIES } from "../diagnostics/levels.ts";
import type { Diagnostic } from "../diagnostics/report.ts";
import type { Site } from "../diagnostics/site.ts";
import { fastPositions } from "../syntax/yaml/fast/positions.ts";
import { YamlPositions } from "../syntax/yaml/locate.ts";
import { findFrom, type Span, wordEnd } from "../syntax/yaml/spans.ts";
import type { FileTree } from "./files/file-tree.ts";
import type { FileReader } from "./files/files.ts";
import { type SourceText, sourceReader } from "./files/source-text.ts";

/** Syntax trees are large, so only those of the files asked for last are kept. */
const PARSED_FILES_KEPT = 64;

/** The texts that were compiled, so that placing a finding reads no file again. */
export function compiledTexts(files: FileReader): FileTree {
  return { list: files.list, read: (path) => files.text(path) };
}

/** Turns sites into lines and columns. A site that cannot be found gives the start of its file. */
export function createLocator(tree: FileTree): (site: Site) => Place {
  const read = sourceReader(tree);
  const parsed = new Map<string, (site: Site) => Span | undefined>();

  function yamlSpan(site: Site, source: SourceText): Span | undefined {
    try {
      const positions = parsed.get(site.file) ?? positionsIn(source.text);
      parsed.delete(site.file);
      parsed.set(site.file, positions);
      if (parsed.size > PARSED_FILES_KEPT) parsed.delete(parsed.keys().next().value as string);
      return positions(site);
    } catch {
      // The library can overflow the stack on a file that is being reported as too deep.
      return undefined;
    }
  }

  return (site) => {
    const source = read(site.file);
    const found = isInYaml(site) ? yamlSpan(site, source) : textSpan(site, source);
    const span = found ?? { start: 0, end: source.text.length };
    const { line, column } = source.position(span.start);
    const endColumn = Math.min(column + span.end - span.start, source.line(line).trimEnd().length + 1);
    return { file: site.file, line, column, endLine: line, endColumn: Math.max(endColumn, column + 1) };
  };
}

function isInYaml({ file, path, doc, line }: Site): boolean {
  // An empty path is the whole file, which may be SQL or Python.
  if (path?.length === 0) return /\.(?:ya?ml|json)$/i.test(file);
  return path !== undefined || (doc !== undefined && line === undefined);
}

function positionsIn(text: string): (site: Site) => Span | undefined {
  const fast = fastPositions(text);
  let full: YamlPositions | undefined;
  return (site) => {
    const span = fast(site);
    if (span) return span;
    full ??= new YamlPositions(text);
    return full.span(site);
  };
}

function textSpan({ find, line, column }: Site, source: SourceText): Span | undefined {
  const from = line === undefined ? 0 : source.offset(line, column ?? source.line(line).search(/\S/) + 1);
  const found = find ? findFrom(source.text, find, from) : -1;
  if (find && found >= 0) return { start: found, end: found + find.length };
  return line === undefined ? undefined : { start: from, end: wordEnd(source.text, from, column !== undefined) };
}

/** Locates diagnostics and sorts them by severity, then place. Those that land on one place with one text merge. */
export function toFindings(diagnostics: readonly Diagnostic[], tree: FileTree): Finding[] {
  const locate = createLocator(tree);
  const findings = new Map<string, Finding>();
  for (const { site, related, ...rest } of diagnostics.toSorted((a, b) => byCodePoint(a.site.file, b.site.file))) {
    const place = locate(site);
    const key = [rest.code, rest.severity, rest.blocking, place.file, place.line, place.column, rest.message].join(
      "\n",
    );
    const same = findings.get(key);
    findings.set(key, {
      ...rest,
      ...place,
      related: same?.related ?? related.map(({ site, note }) => ({ ...locate(site), note })),
      flowgroups: same ? [...new Set([...same.flowgroups, ...rest.flowgroups])] : rest.flowgroups,
      environments: same ? [...new Set([...same.environments, ...rest.environments])] : rest.environments,
    });
  }
  return [...findings.values()].sort(
    (a, b) =>
      SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) ||
      byCodePoint(a.file, b.file) ||
      a.line - b.line ||
      a.column - b.column,
  );
}
