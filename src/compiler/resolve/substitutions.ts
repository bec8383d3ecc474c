import { LIMITS } from "../../base/limits.ts";
import { NONE } from "../../base/lists.ts";
import { positionAt } from "../../base/text.ts";
import { mapStrings, visitStrings } from "../../base/transform.ts";
import type { Value } from "../../base/value.ts";
import { WORD } from "../../base/word.ts";
import { type Fix, renamingToken } from "../../diagnostics/fix.ts";
import type { Details, Report } from "../../diagnostics/report.ts";
import { blame, fileOrigin, type Origin, type Path } from "../../diagnostics/site.ts";
import { nearest, soleNearest } from "../../diagnostics/suggest.ts";
import { hasSecret } from "../../language/model/secrets.ts";
import { withoutComments } from "../../syntax/sql/comments.ts";
import type { Recorder } from "../cache/recorder.ts";
import type { TextFile } from "../files/files.ts";
import { NEWEST_REFUSES, REQUIRE_NEWEST } from "../files/version.ts";
import { passes } from "../passes.ts";
import { BareTokens } from "./bare-tokens.ts";
import { findLookalikes, isTokenInPython, isTokenInSql, normalizeSecrets, type ReferenceFault } from "./references.ts";
import { TOKEN, type TokenTable } from "./tokens.ts";

interface ExpandedText {
  readonly text: string;
  /** References to tokens with no value, as written. */
  readonly unresolved: readonly string[];
  readonly faults: readonly ReferenceFault[];
  /** A legacy `{name}` that was replaced. */
  readonly bare?: string;
}

interface Use {
  readonly origin: Origin;
  readonly path: Path;
  readonly details: Details;
}

/** More uses than this of one undefined token are one mistake: the definition is missing. */
const MAX_SEPARATE_USES = 2;
const UNRESOLVED = new RegExp(String.raw`%?\$?\{(?!\d+\})${WORD}+\}`, "g");
const MAX_RELATED_USES = 10;
const JINJA_IN_SQL_FILE = `A SQL file is rendered only for a template's action, and only if lhp.yaml has ${REQUIRE_NEWEST}.`;
const ANY_BRACES = " Any {name} is read as a token, also in an f-string.";
const CODE_FIELDS = new Set<string | number | undefined>(["sql", "query", "filter", "expression", "batch_handler"]);
const PROSE_FIELDS = new Set<string | number | undefined>(["description", "comment"]);

const isDollarInSql = (origin: Origin, { find }: Details): boolean =>
  Boolean(find?.startsWith("$")) && /\.sql$/i.test(blame(origin, []).site.file);

const newIdentity = (_content: string): symbol => Symbol();

/** Replaces tokens and resolves the scopes of secret references for one environment. */
export class Substitutions {
  /** Each call is recorded as a read of the whole table. */
  readonly #table: () => TokenTable;
  readonly #report: Report;
  readonly #tieToPass: () => void;
  readonly #expansions = new Map<string, ExpandedText>();
  readonly #undefinedUses = new Map<string, Map<string, Use[]>>();
  readonly #bareTokens: BareTokens;

  constructor(table: TokenTable, recorder: Recorder) {
    const content = JSON.stringify(table, (_, value) => (value instanceof Map ? [...value] : value));
    // Equal tables get one symbol, which is quicker to compare than their content.
    const identity = recorder.cache.ofText(newIdentity, content);
    const readTokens = recorder.input("tokens", () => identity);
    this.#table = () => {
      readTokens();
      return table;
    };
    this.#report = recorder.report;
    this.#tieToPass = recorder.tieToPass;
    this.#bareTokens = new BareTokens(recorder);
  }

  get tokens(): ReadonlyMap<string, string> {
    return this.#table().values;
  }

  /** Replaces `${token}` and `{token}`. An unknown one, and any secret, stays as written. */
  expandTokens(text: string): string {
    const { tokens } = this;
    let size = text.length;
    return text.replace(TOKEN, (reference, _dollar, name: string) => {
      const value = tokens.get(name) ?? reference;
      size += value.length;
      return size > 2 * LIMITS.expandedText ? reference : value;
    });
  }

  /** Also gives each secret reference its real scope. Nothing is reported. */
  expand(text: string): string {
    return text.includes("{") ? this.#expansion(text).text : text;
  }

  /** Expands every string of `value`, which lies at `at` in `origin`. Undefined if a reference cannot be resolved. */
  resolve(value: Value, origin: Origin, at: Path = NONE): Value | undefined {
    let notable = false;
    const resolved = mapStrings(value, (text) => {
      if (!text.includes("{")) return text;
      const { text: expanded, unresolved, faults, bare } = this.#expansion(text);
      notable ||= unresolved.length + faults.length > 0 || (bare !== undefined && !this.#bareTokens.isReported());
      return expanded;
    });
    if (!notable) return resolved;
    let complete = true;
    visitStrings(value, (text, inner) => {
      if (!text.includes("{")) return;
      const expansion = this.#expansion(text);
      const path = [...at, ...inner];
      const isCode = CODE_FIELDS.has(path.at(-1)) || path.includes("where_clause");
      complete &&= expansion.unresolved.length === 0;
      for (const reference of expansion.unresolved) this.#unresolved(reference, { origin, path, details: {} });
      for (const fault of expansion.faults) {
        const harmless = PROSE_FIELDS.has(path.at(-1)) && !fault.code.startsWith("LHP-");
        if (harmless || (isCode && fault.onlyInValues)) continue;
        if (!passes(this.#report, (found) => reportFault(fault, origin, path, found))) complete = false;
      }
      if (expansion.bare) this.#bareTokens.report(expansion.bare, origin, path);
    });
    return complete ? resolved : undefined;
  }

  /** Expands an external SQL or Python file. LHP leaves an unknown token there, so that never stops `generate`. */
  resolveFile({ path, text }: TextFile, language: "sql" | "rendered sql" | "python"): string {
    if (!text.includes("{")) return text;
    const expansion = this.#expansion(text);
    const origin = fileOrigin({ file: path }, text);
    const live = language === "python" ? "" : withoutComments(text);
    for (const reference of expansion.unresolved) {
      if (reference.startsWith("%")) {
        // In a LIKE pattern the sign is a wildcard.
        if (!live.replaceAll(`${reference}%`, "").includes(reference)) continue;
        const message = `${reference} is not substituted in a SQL file, so it reaches Databricks as it is written.`;
        const details = { hint: 'Use a ${token}, or write the query inline under "sql".', find: reference };
        this.#report.at(origin, [], "token-not-substituted", message, details);
      } else if (reference.startsWith("$") ? live.includes(reference) : isTokenInSql(reference, live)) {
        const place = positionAt(live, live.indexOf(reference));
        this.#unresolved(reference, { origin, path: [], details: { blocking: false, ...place } });
      } else if (language === "python" && isTokenInPython(reference, text)) {
        this.#unresolved(reference, { origin, path: [], details: { blocking: false, severity: "warning" } });
      }
    }
    for (const fault of expansion.faults) {
      if (!fault.code.startsWith("LHP-") && (fault.onlyInValues || !live.includes(fault.text))) continue;
      if (fault.code !== "stray-placeholder") reportFault(fault, origin, [], this.#report);
      else if (language === "sql") reportFault({ ...fault, hint: JINJA_IN_SQL_FILE }, origin, [], this.#report);
    }
    if (expansion.bare && language === "sql") this.#bareTokens.noteSql(live, origin, this.tokens);
    return expansion.text;
  }

  /** Reports what can be told only once all uses of tokens are known. */
  finish(): void {
    this.#bareTokens.finish();
    const { file, exists } = this.#table();
    const all = [...this.#undefinedUses];
    const blocks = (places: Map<string, Use[]>): boolean =>
      [...places.values()].some((uses) => uses.some(({ details }) => details.blocking !== false));
    // Without the file every token is undefined, which is one mistake.
    const isOneMistake = !exists && all.length > 1;
    for (const [name, places] of isOneMistake ? all.slice(0, 1) : all) {
      const match = nearest(name, this.tokens.keys());
      const groups = [...places.values()];
      const isBare = groups[0]?.[0]?.details.find?.startsWith("{");
      const hint = isOneMistake
        ? `Create ${file}, with the tokens ${all
            .slice(0, MAX_RELATED_USES)
            .map(([one]) => one)
            .join(", ")}.`
        : match
          ? `Did you mean "${match}"?`
          : `Define it in ${file}.${isBare ? ANY_BRACES : ""}`;
      const shown = isOneMistake || groups.length > MAX_SEPARATE_USES ? groups.slice(0, 1) : groups;
      const related = groups.slice(shown.length, MAX_RELATED_USES).map(([use]) => {
        const { origin, path, details } = use as Use;
        return { site: { ...blame(origin, path).site, find: details.find }, note: `one of ${groups.length} uses` };
      });
      const blocking = isOneMistake ? all.some(([, uses]) => blocks(uses)) : blocks(places);
      for (const { origin, path, details } of shown.flat()) {
        this.#report.at(origin, path, "LHP-CFG-010", `The token "${name}" is not defined.`, {
          hint: !blocking && isDollarInSql(origin, details) ? `${hint} ${NEWEST_REFUSES}` : hint,
          fix: isOneMistake ? undefined : this.#correction(name),
          ...details,
          blocking,
          severity: blocking ? "error" : details.severity,
          related,
        });
      }
    }
    this.#undefinedUses.clear();
  }

  #expansion(text: string): ExpandedText {
    const table = this.#table();
    let expansion = this.#expansions.get(text);
    if (expansion) return expansion;
    const faults: ReferenceFault[] = [];
    let expanded = this.expandTokens(text);
    const bare = text.match(TOKEN)?.find((match) => match[0] === "{" && this.tokens.has(match.slice(1, -1)));
    let unresolved: string[] = [];
    if (expanded.includes("{")) {
      unresolved = [...new Set(expanded.match(UNRESOLVED))];
      findLookalikes(expanded, table, faults);
      if (hasSecret(expanded)) expanded = normalizeSecrets(expanded, table, faults);
    }
    expansion = { text: expanded, unresolved, faults, bare };
    this.#expansions.set(text, expansion);
    return expansion;
  }

  #unresolved(reference: string, { origin, path, details }: Use): void {
    if (!this.#table().reliable) return;
    const name = reference.slice(reference.indexOf("{") + 1, -1);
    const fault = this.#table().faults.get(name);
    if (fault) {
      const match = fault.missing && nearest(fault.missing, this.tokens.keys());
      const hint = match ? `Did you mean "${match}"?` : undefined;
      const fix = fault.missing ? this.#correction(fault.missing) : undefined;
      const { blocking, severity } = details;
      this.#report.add("LHP-CFG-010", fault.site, fault.message, { blocking, severity, hint, fix }, origin.flowgroup);
      return;
    }
    const use = { origin, path, details: { ...details, find: reference, culprit: reference } };
    if (reference.startsWith("%")) {
      const hint = "Define it under the flowgroup's variables. Templates and presets cannot use local variables.";
      this.#report.at(origin, path, "LHP-CFG-010", `The variable "${name}" is not defined.`, { ...use.details, hint });
      return;
    }
    if (this.tokens.has(name)) {
      const message = `The token "${name}" is not replaced: its name is built from another token, or the text is too long.`;
      this.#report.at(origin, path, "LHP-CFG-010", message, use.details);
      return;
    }
    this.#tieToPass();
    const places = this.#undefinedUses.get(name) ?? new Map<string, Use[]>();
    this.#undefinedUses.set(name, places);
    const place = JSON.stringify(blame(origin, path).site);
    const uses = places.get(place) ?? [];
    places.set(place, uses);
    uses.push(use);
  }

  #correction(name: string): Fix | undefined {
    return renamingToken(name, soleNearest(name, this.tokens.keys()));
  }
}

function reportFault(
  { code, message, hint, severity, text }: ReferenceFault,
  origin: Origin,
  path: Path,
  report: Report,
): void {
  report.at(origin, path, code, message, { hint, severity, find: text, culprit: text });
}
