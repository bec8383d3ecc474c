import { excerpt } from "../../base/text.ts";
import { type Mistake, projectRule } from "../../compiler/rule.ts";
import { pinnedFix, replacing } from "../../diagnostics/fix.ts";
import type { Comparison, Expression, Range } from "../../syntax/sql/tree.ts";
import { walk } from "../../syntax/sql/walk.ts";
import { comparesWithNull } from "../code/sql.ts";
import { placeOf, searchOfSql } from "../sql/texts.ts";

type Found = Pick<Mistake, "message" | "hint" | "fix"> & { readonly at: Range };

const FURTHER_TEST = /^\s*(?:[=<>!]|(?:not|in|is|between|[ir]?like|regexp)\b)/i;

const isNull = (node: Expression): boolean => node.kind === "literal" && node.type === "null";

const comparisons = searchOfSql(/(?<!\bis (?:not )?)\bnull\b/i, (tree, _, sql) => {
  const found: Found[] = [];
  walk(tree, (node) => {
    if (node.kind === "comparison" && node.operator !== "<=>" && node.operator !== "IS DISTINCT FROM") {
      if (isNull(node.left) || isNull(node.right)) found.push(compared(node, sql));
    } else if (node.kind === "in") {
      const at = node.values.find(isNull);
      const message = node.negated
        ? "NOT IN with a NULL in its list is never true."
        : "A NULL after IN matches nothing.";
      if (at) found.push({ at, message, hint: "Test for it apart, with IS NULL or IS NOT NULL." });
    } else if (node.kind === "case" && node.operand) {
      const at = node.branches.find(({ condition }) => isNull(condition));
      if (at) found.push({ at, message: "WHEN NULL never matches.", hint: "Write CASE WHEN ... IS NULL." });
    }
  });
  return found;
});

function compared(node: Comparison, sql: string): Found {
  // Findings on one line are told apart by their message, so it names the value.
  const value = isNull(node.right) ? node.left : node.right;
  const message = `A comparison of ${excerpt(sql.slice(value.start, value.end))} with NULL is never true.`;
  const meant = node.operator === "=" ? "IS NULL" : "IS NOT NULL";
  const change = correction(sql.slice(node.start, node.end), meant);
  if (!change) return { at: node, message, hint: "Write IS NULL or IS NOT NULL." };
  const start = node.end - change.from.length;
  const after = sql.slice(node.end);
  const to = /^\w/.test(after) ? `${change.to} ` : change.to;
  // In `a = NULL = b`, IS NULL would need parentheses.
  const fix = FURTHER_TEST.test(after) ? undefined : pinnedFix(replacing(change.from, to), sql, start);
  return { at: { start, end: node.end }, message, hint: `Write ${meant}.`, fix };
}

/** What to write for the end of a comparison, or for all of it if NULL comes first. */
function correction(written: string, meant: string): { from: string; to: string } | undefined {
  const last = /(?<![<>])(?:==?|<>|!=)\s*null$/i.exec(written);
  if (last) return { from: last[0], to: /\s/.test(written.charAt(last.index - 1)) ? meant : ` ${meant}` };
  const value = /^null\s*(?:==?|<>|!=)\s*(.+)$/is.exec(written)?.[1];
  return value === undefined ? undefined : { from: written, to: `${value} ${meant}` };
}

export const nullComparison = projectRule({
  id: "null-in-comparison",
  code: "suspicious-null-comparison",
  summary: "A query or condition compares a value with NULL, which is never true.",
  check(project, report) {
    for (const { step, text, found } of comparisons(project)) {
      // The plain case in an expectation has a rule and a code of its own.
      if (!("text" in text.place) && comparesWithNull({ condition: text.sql })) continue;
      const { at, ...words } = found;
      report({ ...placeOf(step, text, at), ...words });
    }
  },
});
