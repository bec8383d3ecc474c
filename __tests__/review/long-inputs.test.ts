// Long lists and chains take other paths through review than short ones. These must give the same answers.
import { expect, it } from "vitest";
import { flowgroup, load, transform, write } from "../support/flowgroups.ts";
import { reviewFiles } from "./support.ts";

const numbers = Array.from({ length: 120 }, (_, index) => index);
const project = (actions: object[], more = {}) => ({
  "substitutions/dev.yaml": "dev: {}\n",
  "pipelines/f.yaml": JSON.stringify(flowgroup("f", [load("v0"), ...actions]), null, 1),
  ...more,
});

it("pairs many rules that are all renamed and respelt, and finds the one that is gone", () => {
  const check = transform("data_quality", "v0", "v1", { expectations_file: "e.yaml" });
  const withRules = (lines: string[]) => project([check, write("v1")], { "e.yaml": lines.join("\n") });
  const before = numbers.map((at) => `c${at} > 5: { name: old${at}, action: drop }`);
  const after = numbers.map((at) => `5 < c${at}: { name: new${at}, action: drop }`).slice(1);
  expect(reviewFiles(withRules(before), withRules(after.reverse())).summary).toEqual(["weakened rule-removed old0"]);
});

it("blames one edit for every table along a chain of views, and tells it from another edit", () => {
  const chain = (filter: string) =>
    project(
      numbers.flatMap((at) => {
        const sql = `SELECT a FROM STREAM(v${at})${at === 0 ? filter : ""}`;
        return [transform("sql", `v${at}`, `v${at + 1}`, { sql }), write(`v${at + 1}`, `t${at}`)];
      }),
    );
  const [one, other] = [" WHERE a > 1", " WHERE a > 2"].map((filter) => reviewFiles(chain(""), chain(filter)));
  expect(one.summary).toEqual(numbers.map((at) => `review query-changed main.clean.t${at}`));
  expect(one.groups).toHaveLength(1);
  expect(one.line(one.changes.at(-1).site)).toContain("WHERE a > 1");
  expect(new Set([...one.changes, ...other.changes].map(({ fingerprint }) => fingerprint)).size).toBe(240);
});
