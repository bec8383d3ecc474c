import { NONE } from "../base/lists.ts";
import { memoize, memoizeWeak } from "../base/memoize.ts";
import type { Severity } from "../diagnostics/codes/entry.ts";
import type { Finding } from "../diagnostics/finding.ts";
import { SEVERITIES } from "../diagnostics/levels.ts";
import type { Diagnostic } from "../diagnostics/report.ts";
import type { Compiler } from "./compiler.ts";
import type { FileReader } from "./files/files.ts";
import { fits } from "./files/path-patterns.ts";
import { compiledTexts, createLocator, toFindings } from "./locate.ts";
import type { Settings } from "./settings.ts";

/** The severity that a team's settings give a diagnostic, or undefined if they ignore it. */
function severityUnder({ ignore = [], severity }: Settings, diagnostic: Diagnostic): Severity | undefined {
  const { code, site, blocking } = diagnostic;
  if (blocking) return diagnostic.severity;
  const ignored = ignore.some(
    (entry) => entry.code === code && (entry.paths?.some((glob) => matchesGlob(glob, site.file)) ?? true),
  );
  return ignored ? undefined : (severity?.get(code) ?? diagnostic.severity);
}

/** Drops what every one of the settings ignores, and gives the rest the worst severity that any of them gives. */
export function applySettings(diagnostics: readonly Diagnostic[], policies: readonly Settings[]): Diagnostic[] {
  return diagnostics.flatMap((diagnostic) => {
    const verdicts = policies.map((settings) => severityUnder(settings, diagnostic));
    const severity = SEVERITIES.find((level) => verdicts.includes(level));
    return severity ? { ...diagnostic, severity } : [];
  });
}

/** `*` and `?` stay within a folder and `**` does not. A folder's name stands for all that is in it. */
export function matchesGlob(glob: string, path: string): boolean {
  const parts = glob
    .replaceAll("\\", "/")
    .split("/")
    .filter((part) => part !== "" && part !== ".");
  const fitsName = (part: string, name: string): boolean =>
    fits([...part], [...name], "*", (wanted, character) => wanted === "?" || wanted === character);
  return parts.length > 0 && fits([...parts, "**"], path.split("/"), "**", fitsName);
}

const COMMENT_LINE = /^\s*(#|--)/;
const IGNORE_COMMENT = /(?:#|--)\s*lhp-action:\s*ignore\s+([\w-]+(?:\s*,\s*[\w-]+)*)/;

/** Whether a comment on the finding's line, or among the comment lines just above it, ignores its code. */
function isIgnoredByComment(
  { code, line, blocking }: Pick<Finding, "code" | "line" | "blocking">,
  lines: readonly string[],
): boolean {
  for (let number = line; !blocking && number >= 1; number--) {
    const text = lines[number - 1] ?? "";
    if (number < line && !COMMENT_LINE.test(text)) break;
    const ignored = IGNORE_COMMENT.exec(text)?.[1]?.split(/[\s,]+/);
    if (ignored?.includes(code)) return true;
  }
  return false;
}

/** Gives a test of whether a comment ignores a diagnostic. Only one in a file with such a comment is located. */
export function commentReader(files: FileReader): (diagnostic: Diagnostic) => boolean {
  const locate = createLocator(compiledTexts(files));
  const linesOf = commentedLines(files);
  return memoizeWeak(({ code, site, blocking }) => {
    const lines = linesOf(site.file);
    return lines.length > 0 && isIgnoredByComment({ code, blocking, line: locate(site).line }, lines);
  });
}

/** Gives the lines of a file, or none if it has no comment of ours. */
function commentedLines(files: FileReader): (file: string) => readonly string[] {
  return memoize((file) => {
    const text = files.text(file);
    return text?.includes("lhp-action:") ? text.split("\n") : NONE;
  });
}

/** Locates diagnostics, without those that the settings or a comment ignore. */
export function visibleFindings(
  { files, settings }: Compiler,
  diagnostics: readonly Diagnostic[],
  policies = [settings],
): { findings: Finding[]; ignored: number } {
  const kept = applySettings(diagnostics, policies);
  const located = toFindings(kept, compiledTexts(files));
  const linesOf = commentedLines(files);
  const findings = located.filter((finding) => !isIgnoredByComment(finding, linesOf(finding.file)));
  return { findings, ignored: diagnostics.length - kept.length + located.length - findings.length };
}
