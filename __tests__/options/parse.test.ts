import { expect, test } from "vitest";
import { parseOption } from "../../src/options/parse.ts";

test("a list may be JSON, but not an empty one", () => {
  const parse = (text) => parseOption("--pipeline", { type: "list", description: "" }, text);
  expect([parse('[\n"a",\n"b,c"]'), parse("[ab]*.xml, c")]).toEqual([
    ["a", "b,c"],
    ["[ab]*.xml", "c"],
  ]);
  expect(() => parse(" [ ]")).toThrow("--pipeline is an empty list");
});
