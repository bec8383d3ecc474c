import { describe, expect, it } from "vitest";
import { BUSY, FLEET, reviewFleet, SCORES, TRIPS } from "./support.ts";

describe("what is not analysed", () => {
  it("names the Python that may use a removed column", () => {
    const review = reviewFleet({ [BUSY]: ["depot, total_km", "depot"] });
    expect(review.summary).toEqual(["review column-removed dev.boards.busy.total_km"]);
    expect(review.gaps.map(({ message }) => message)).toEqual([
      expect.stringContaining("`v_scores` uses the removed column `total_km`"),
    ]);
  });

  it.each([
    ["production", 1],
    ["prod", 0],
  ])("an edit to the bundle's target %s gives %i gaps, or else a change", (target, gaps) => {
    const given = { "databricks.yml": ["", `targets:\n  dev: {}\n  ${target}:\n    workspace: { host: one }\n`] };
    const review = reviewFleet({ "databricks.yml": ["one", "two"] }, given);
    expect([review.gaps.length, review.changes.length]).toEqual([gaps, 1 - gaps]);
  });

  it.each([
    ["v_extra", "k > 2", 1],
    ["v_extra", "K>1", 0],
    ["v_other", "k > 2", 0],
  ])("Python reads %s by a parameter, and the filter of v_extra becomes %s", (name, filter, gaps) => {
    const source = "{ type: delta, catalog: x, schema: y, table: z, where_clause: ['k > 1'] }";
    const given = {
      [SCORES]: [
        "weight: 2",
        `view: ${name}`,
        "",
        `  - { name: extra, type: load, target: v_extra, source: ${source} }\n`,
      ],
      "py/scoring.py": "def scores(spark, parameters):\n    return spark.read.table(parameters['view'])\n",
    };
    const review = reviewFleet({ [SCORES]: ["k > 1", filter] }, given);
    expect(review.gaps.map(({ message }) => message)).toEqual(
      Array(gaps).fill(expect.stringContaining("`v_extra` changes, and the Python of `v_scores` may read it")),
    );
  });

  it("does not take a star for a removal", () => {
    const review = reviewFleet({ [TRIPS]: [FLEET[TRIPS].match(/trip_id,[\s\S]*remark/)[0], "*"] });
    expect(review.summary).toEqual(["review query-changed dev.core.trips"]);
    expect(review.gaps.map(({ message }) => message)).toEqual([
      expect.stringContaining("columns of `dev.core.trips` are not analysed"),
    ]);
  });
});
