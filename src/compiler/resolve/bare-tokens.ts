// The notice for `{name}`, the old form of a token. One finding stands for every use in the project.
import { positionAt } from "../../base/text.ts";
import type { Fix } from "../../diagnostics/fix.ts";
import type { Narrowing, Origin, Path } from "../../diagnostics/site.ts";
import type { Recorder } from "../cache/recorder.ts";
import { TOKEN } from "./tokens.ts";

const ADD_DOLLAR_SIGNS: Fix = {
  title: "Write every {token} as ${token}",
  safe: true,
  edits: [{ kind: "add-dollar-signs" }],
};

/** Whether a cached step reports a use depends on the steps before it, so the state here is an input of the recorder. */
export class BareTokens {
  readonly isReported: () => boolean;
  readonly #recorder: Recorder;
  readonly #hasOneInSql: () => boolean;
  #reported = false;
  #inSql: { reference: string; origin: Origin; place: Narrowing } | undefined;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
    this.isReported = recorder.input("bare token reported", () => this.#reported);
    this.#hasOneInSql = recorder.input("bare token in SQL", () => this.#inSql !== undefined);
  }

  /** Reports the use if it is the first. */
  report(reference: string, origin: Origin, path: Path, place?: Narrowing): void {
    if (this.isReported()) return;
    this.#recorder.tieToPass();
    this.#reported = true;
    const hint = `Write $${reference}, here and wherever else the old form is used.`;
    const message = `${reference} is the old form of a token, which LHP 1.0 drops.`;
    const details = { ...place, hint, fix: ADD_DOLLAR_SIGNS, find: reference, culprit: reference };
    this.#recorder.report.at(origin, path, "LHP-DEPR-001", message, details);
  }

  /** Keeps the first use in a SQL file for `finish`. */
  noteSql(sql: string, origin: Origin, tokens: ReadonlyMap<string, string>): void {
    if (this.#hasOneInSql()) return;
    // `{{name}}` is Jinja that is not rendered, which is another mistake.
    const use = [...sql.matchAll(TOKEN)].find(
      ({ index, 1: dollar, 2: name = "" }) => !dollar && sql[index - 1] !== "{" && tokens.has(name),
    );
    if (!use) return;
    this.#recorder.tieToPass();
    this.#inSql = { reference: use[0], origin, place: positionAt(sql, use.index) };
  }

  /** A SQL file gets the notice if no YAML file has. */
  finish(): void {
    if (this.#inSql) this.report(this.#inSql.reference, this.#inSql.origin, [], this.#inSql.place);
  }
}
