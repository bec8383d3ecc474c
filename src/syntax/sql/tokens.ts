import { outOfBackticks } from "../../base/backticks.ts";

/**
 * `word` is a keyword or bare name, `quoted` a name in backticks, `string` a literal in either kind of quote, and
 * `placeholder` a `${...}` that is filled in later, such as a secret.
 */
export type SqlTokenKind = "word" | "quoted" | "string" | "number" | "symbol" | "placeholder";

export interface SqlToken {
  readonly kind: SqlTokenKind;
  /** As written, quotes included. */
  readonly text: string;
  /** A word in upper case, or a symbol. Empty for the other kinds, so that no literal is mistaken for a keyword. */
  readonly key: string;
  /** UTF-16 offsets from 0; `end` is exclusive. */
  readonly start: number;
  readonly end: number;
}

export interface SqlScan {
  /** Without white space and comments. */
  readonly tokens: readonly SqlToken[];
  /** What was still open at the end of the text, and where it began. */
  readonly unclosed?: { readonly kind: "string" | "quoted" | "comment"; readonly start: number };
}

const NUMBER = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?(?:bd|[lsydf])?(?![\w\u0080-\uffff])/iy;
const PLACEHOLDER = /\$\{[^{}\n]{0,256}\}/y;
const OPERATOR = /<=>|>>>|<<|>>|<=|>=|<>|!=|==|\|\||\|>|::|->|=>/y;

/** Cuts Spark SQL into tokens. It accepts any text and takes linear time. */
export function scanSql(sql: string): SqlScan {
  const tokens: SqlToken[] = [];
  let start = 0;
  const take = (kind: SqlTokenKind, end: number) => {
    const text = sql.slice(start, end);
    tokens.push({ kind, text, key: kind === "word" ? text.toUpperCase() : kind === "symbol" ? text : "", start, end });
    start = end;
  };
  const matchEnd = (pattern: RegExp) => {
    pattern.lastIndex = start;
    return pattern.test(sql) ? pattern.lastIndex : undefined;
  };

  while (start < sql.length) {
    const code = sql.charCodeAt(start);
    const char = sql[start];
    const next = sql[start + 1];
    if (isSpace(code)) {
      start++;
    } else if (char === "-" && next === "-") {
      while (start < sql.length && sql[start] !== "\n" && sql[start] !== "\r") start++;
    } else if (char === "/" && next === "*") {
      const end = commentEnd(sql, start);
      if (end === undefined) return { tokens, unclosed: { kind: "comment", start } };
      start = end;
    } else if (char === "`" || isQuote(char) || ((char === "r" || char === "R") && isQuote(next))) {
      const kind = char === "`" ? "quoted" : "string";
      const end = quoteEnd(sql, start);
      const opened = start;
      take(kind, end ?? sql.length);
      if (end === undefined) return { tokens, unclosed: { kind, start: opened } };
    } else {
      // After a name, a dot is a separator even before a digit: `sales.2024_q1`.
      const follows = char === "." && tokens.at(-1)?.end === start && isName(tokens.at(-1));
      const number = (isDigit(code) || char === ".") && !follows ? matchEnd(NUMBER) : undefined;
      const placeholder = char === "$" ? matchEnd(PLACEHOLDER) : undefined;
      if (number !== undefined) take("number", number);
      else if (placeholder !== undefined) take("placeholder", placeholder);
      else if (isWordPart(code)) take("word", wordEnd(sql, start));
      else take("symbol", matchEnd(OPERATOR) ?? start + 1);
    }
  }
  return { tokens };
}

const UNCLOSED = { string: "this quote", quoted: "this backtick", comment: "this comment" } as const;

export function unclosedMessage({ kind }: NonNullable<SqlScan["unclosed"]>): string {
  return `${UNCLOSED[kind]} is never closed`;
}

export function isName(token: SqlToken | undefined): token is SqlToken & { kind: "word" | "quoted" } {
  return token?.kind === "word" || token?.kind === "quoted";
}

/** A name without its backticks, or a string without its quotes. Backslash escapes stay as written. */
export function unquote({ kind, text }: SqlToken): string {
  if (kind === "quoted") return outOfBackticks(text);
  return kind === "string" ? text.slice(isQuote(text[0]) ? 1 : 2, -1) : text;
}

/** For each `(`, the index of its `)`. One that is never closed gets `tokens.length`. Other entries are 0. */
export function closingParentheses(tokens: readonly SqlToken[]): Uint32Array {
  const closing = new Uint32Array(tokens.length);
  const open: number[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const { key } = tokens[index] as SqlToken;
    if (key === "(") open.push(index);
    else if (key === ")" && open.length > 0) closing[open.pop() as number] = index;
  }
  for (const index of open) closing[index] = tokens.length;
  return closing;
}

/** Block comments nest in Spark. */
export function commentEnd(sql: string, start: number): number | undefined {
  let depth = 0;
  for (let index = start; index < sql.length; index++) {
    if (sql.startsWith("/*", index)) depth++;
    else if (sql.startsWith("*/", index)) depth--;
    else continue;
    index++;
    if (depth === 0) return index + 1;
  }
  return undefined;
}

function quoteEnd(sql: string, start: number): number | undefined {
  const raw = sql[start] === "r" || sql[start] === "R";
  const quote = sql[raw ? start + 1 : start];
  for (let index = start + (raw ? 2 : 1); index < sql.length; index++) {
    if (sql[index] === "\\" && !raw && quote !== "`") index++;
    else if (sql[index] === quote) {
      if (raw || sql[index + 1] !== quote) return index + 1;
      index++;
    }
  }
  return undefined;
}

function wordEnd(sql: string, start: number): number {
  let end = start + 1;
  while (end < sql.length && isWordPart(sql.charCodeAt(end))) end++;
  return end;
}

const isQuote = (char: string | undefined) => char === "'" || char === '"';
const isDigit = (code: number) => code >= 48 && code <= 57;

function isSpace(code: number): boolean {
  return code <= 32 || (code > 127 && /\s/.test(String.fromCharCode(code)));
}

function isWordPart(code: number): boolean {
  const lower = code | 32;
  return (lower >= 97 && lower <= 122) || code === 95 || isDigit(code) || (code > 127 && !isSpace(code));
}
