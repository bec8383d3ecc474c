// Comments in SQL that may still hold tokens or Jinja, and so cannot be scanned. In a string, `--` and `/*` are text.

const RAW_STRING = String.raw`\b[rR](?:'[^']*'?|"[^"]*"?)`;
const STRING = String.raw`'[^'\\]*(?:\\[^][^'\\]*)*'?|"[^"\\]*(?:\\[^][^"\\]*)*"?`;
const QUOTED_NAME = "`[^`]*`?";
const COMMENT = String.raw`--.*|/\*[^]*?(?:\*/|$)`;
const QUOTED_OR_COMMENT = new RegExp(`${RAW_STRING}|${STRING}|${QUOTED_NAME}|(${COMMENT})`, "g");

export function commentRanges(sql: string): [start: number, end: number][] {
  return [...sql.matchAll(QUOTED_OR_COMMENT)].flatMap(({ index, 1: comment }) =>
    comment === undefined ? [] : [[index, index + comment.length]],
  );
}

export function withoutComments(sql: string): string {
  return sql.replace(QUOTED_OR_COMMENT, (match, comment?: string) => (comment === undefined ? match : ""));
}
