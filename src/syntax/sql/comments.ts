// Comments in SQL that may still hold tokens, and whose backslashes are yet to be read.
import { commentEnd } from "./tokens.ts";

const COMMENT = /--.*|\/\*/g;
const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|--.*|\/\*/g;

/** In a string, `--` and `/*` are text. But a backslash before a quote leaves open where strings end, and then they count. */
export function commentRanges(sql: string): [start: number, end: number][] {
  const pattern = /\\['"]/.test(sql) ? COMMENT : QUOTED_OR_COMMENT;
  const ranges: [number, number][] = [];
  pattern.lastIndex = 0;
  for (let match = pattern.exec(sql); match; match = pattern.exec(sql)) {
    if (match[0] === "/*") pattern.lastIndex = commentEnd(sql, match.index) ?? sql.length;
    if (/^[-/]/.test(match[0])) ranges.push([match.index, pattern.lastIndex]);
  }
  return ranges;
}

/** With spaces for the comments, so that all else keeps its line and column. */
export function withoutComments(sql: string): string {
  let [result, done] = ["", 0];
  for (const [start, end] of commentRanges(sql)) {
    result += sql.slice(done, start) + sql.slice(start, end).replace(/[^\n]/g, " ");
    done = end;
  }
  return result + sql.slice(done);
}
