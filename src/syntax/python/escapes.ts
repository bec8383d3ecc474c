const ESCAPE =
  /\\(?:[\n\\'"abfnrtv]|\r\n?|[0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})/g;

const NAMED: Readonly<Record<string, string>> = {
  "\n": "",
  "\r": "",
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
};

/**
 * The string that Python makes of `text` between quotes, which is how LHP passes on SQL and comments: `\\d` becomes
 * `\d` and `\t` a tab. An escape that Python does not know (`\d`) or refuses (`C:\users`) stays as written.
 */
export function readPythonEscapes(text: string): string {
  return text.includes("\\") ? text.replace(ESCAPE, readEscape) : text;
}

export interface PythonEscape {
  readonly offset: number;
  readonly written: string;
  readonly read: string;
}

/** Each place where `readPythonEscapes` changes the text. */
export function findPythonEscapes(text: string): PythonEscape[] {
  if (!text.includes("\\")) return [];
  return [...text.matchAll(ESCAPE)].map(({ 0: written, index }) => ({
    offset: index,
    written,
    read: readEscape(written),
  }));
}

function readEscape(written: string): string {
  const kind = written.charAt(1);
  if (kind >= "0" && kind <= "7") return String.fromCodePoint(Number.parseInt(written.slice(1), 8));
  if ("xuU".includes(kind)) return String.fromCodePoint(Number.parseInt(written.slice(2), 16));
  return NAMED[kind] ?? kind;
}
