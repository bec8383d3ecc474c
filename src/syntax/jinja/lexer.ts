import { readPythonEscapes } from "../python/escapes.ts";
import { JinjaError } from "./error.ts";

export interface Token {
  /** Tag delimiters are symbols too. */
  readonly kind: "text" | "name" | "string" | "integer" | "float" | "symbol" | "end";
  readonly text: string;
  readonly line: number;
}

const OPENING = /\{([{%#])([-+]?)/g;
const RAW_START = /\s*raw\s*(?:-%\}\s*|%\})/y;
const RAW_END = /\{%([-+]?)\s*endraw\s*(?:-%\}\s*|\+?%\})/g;
const COMMENT_END = /-#\}\s*|#\}/g;
const PRINT_END = /-\}\}\s*|\}\}/y;
const BLOCK_END = /-%\}\s*|\+?%\}/y;
const SPACE = /\s+/y;
const WORDS: readonly (readonly [Token["kind"], RegExp])[] = [
  ["float", /(?<!\.)\d(?:_?\d)*(?:(?:\.\d(?:_?\d)*)?e[-+]?\d(?:_?\d)*|\.\d(?:_?\d)*)/iy],
  ["integer", /0b(?:_?[01])+|0o(?:_?[0-7])+|0x(?:_?[\da-f])+|[1-9](?:_?\d)*|0(?:_?0)*/iy],
  ["name", /[A-Za-z_]\w*(?![\w\x80-\uffff])/y],
  ["string", /'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"/sy],
  ["symbol", /\/\/|\*\*|[=!<>]=|[-+/*%~[\](){}<>=.:|,;]/y],
  // Last, since V8 takes a while to compile it.
  ["name", /[\p{XID_Start}_]\p{XID_Continue}*/uy],
];

export function tokenize(source: string): Token[] {
  return new Lexer(source.replace(/\r\n?/g, "\n").replace(/\n$/, "")).run();
}

class Lexer {
  readonly #source: string;
  readonly #tokens: Token[] = [];
  #at = 0;
  #line = 1;

  constructor(source: string) {
    this.#source = source;
  }

  run(): Token[] {
    for (let opening = this.#find(OPENING); opening; opening = this.#find(OPENING)) {
      this.#textBefore(opening, opening[2] === "-");
      if (opening[1] === "{") this.#tag("{{", PRINT_END, "}}");
      else if (opening[1] === "#") this.#pass(this.#find(COMMENT_END) ?? this.#fail('"{#" is never closed'));
      else if (this.#take(RAW_START)) this.#raw();
      else this.#tag("{%", BLOCK_END, "%}");
    }
    if (this.#at < this.#source.length) this.#push("text", this.#source.slice(this.#at));
    this.#push("end", "");
    return this.#tokens;
  }

  #raw(): void {
    const end = this.#find(RAW_END) ?? this.#fail('"raw" has no "endraw"');
    this.#textBefore(end, end[1] === "-");
  }

  #textBefore(tag: RegExpExecArray, trim: boolean): void {
    const written = this.#source.slice(this.#at, tag.index);
    const text = trim ? written.trimEnd() : written;
    if (text) this.#push("text", text);
    this.#pass(tag);
  }

  #tag(open: string, end: RegExp, close: string): void {
    const line = this.#line;
    this.#push("symbol", open);
    // Inside brackets, "}}" closes two mappings and not the tag.
    let depth = 0;
    for (;;) {
      this.#take(SPACE);
      if (this.#at >= this.#source.length) this.#fail(`"${open}" is never closed by "${close}"`, line);
      const ending = depth === 0 && this.#find(end);
      if (ending) {
        this.#push("symbol", close);
        this.#pass(ending);
        return;
      }
      const { kind, text } = this.#word();
      if (kind === "symbol" && "([{".includes(text)) depth++;
      else if (kind === "symbol" && ")]}".includes(text) && --depth < 0) this.#fail(`unexpected "${text}"`);
    }
  }

  #word(): Token {
    for (const [kind, pattern] of WORDS) {
      const match = this.#find(pattern);
      if (!match) continue;
      const token = this.#push(kind, kind === "string" ? this.#string(match[0].slice(1, -1)) : match[0]);
      this.#pass(match);
      return token;
    }
    const character = String.fromCodePoint(this.#source.codePointAt(this.#at) as number);
    return this.#fail(`'"`.includes(character) ? "a quote is never closed" : `unexpected "${character}"`);
  }

  #string(body: string): string {
    if (!body.includes("\\")) return body;
    const unread = /\\(?:N|x(?!\p{AHex}{2})|u(?!\p{AHex}{4})|U(?!\p{AHex}{8}))/u.exec(body.replaceAll("\\\\", ""));
    if (unread) this.#fail(`the escape ${unread[0]} cannot be read; write a backslash as \\\\`);
    return readPythonEscapes(body);
  }

  #push(kind: Token["kind"], text: string): Token {
    const token = { kind, text, line: this.#line };
    this.#tokens.push(token);
    return token;
  }

  #find(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.#at;
    return pattern.exec(this.#source);
  }

  #take(pattern: RegExp): boolean {
    const match = this.#find(pattern);
    if (match) this.#pass(match);
    return match !== null;
  }

  #pass(match: RegExpExecArray): void {
    for (const end = match.index + match[0].length; this.#at < end; this.#at++) {
      if (this.#source[this.#at] === "\n") this.#line++;
    }
  }

  #fail(message: string, line = this.#line): never {
    throw new JinjaError("syntax", message, line);
  }
}
