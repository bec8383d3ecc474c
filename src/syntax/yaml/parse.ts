import { NONE } from "../../values/lists.ts";
import type { Value } from "../../values/value.ts";
import { parseAnyYaml } from "./full.ts";
import type { YamlProblem } from "./problems.ts";
import { parseSimpleYaml } from "./simple.ts";

export interface ParsedYaml {
  /** Undefined if the text cannot be used. An empty document is null. */
  readonly documents?: readonly Value[];
  readonly problems: readonly YamlProblem[];
}

/** Reads YAML 1.1 as PyYAML does. `text` has `\n` line ends. */
export function parseYaml(text: string): ParsedYaml {
  const documents = parseSimpleYaml(text);
  return documents ? { documents, problems: NONE } : parseAnyYaml(text);
}
