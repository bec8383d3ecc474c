import { expect, test } from "vitest";
import { BLOCKING_RULES } from "../../src/rules/blocking.ts";
import { allRules } from "../../src/rules/index.ts";

test("generate runs every rule that can stop it", () => {
  expect(BLOCKING_RULES).toEqual(allRules().filter(({ blocking }) => blocking));
});
