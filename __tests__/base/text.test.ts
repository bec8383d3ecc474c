import { expect, test } from "vitest";
import { clip, clipBytes, count, joinWords, quoted } from "../../src/base/text.ts";

test("text is cut between characters", () => {
  expect([clip("abc", 3), clip("a😀bc", 3)]).toEqual(["abc", "a…"]);
  expect([clipBytes("é😀", 6), clipBytes("é😀é", 7)]).toEqual(["é😀", "é…"]);
  expect([clipBytes("éééé", 6), clipBytes("a😀😀", 7)]).toEqual(["é…", "a…"]);
});

test("counts and lists read as English", () => {
  expect([count(1, "table"), count(4000, "query", "queries")]).toEqual(["1 table", "4,000 queries"]);
  expect([[], ["a"], ["a", "b", "c"]].map((words) => joinWords(words, "and"))).toEqual(["", "a", "a, b and c"]);
  expect(quoted(["a", 2], "or")).toBe('"a" or 2');
});
