import { expect, test } from "vitest";
import { Masker } from "../../src/base/masker.ts";
import { diffGenerated } from "../../src/check/code-diff.ts";
import { compareSides } from "../../src/check/comparison.ts";
import { BREAKING, BROKEN, orders, PROJECT } from "../action/project.ts";
import { flowgroup, load, write } from "../support/flowgroups.ts";
import { memorySides } from "../support/sides.ts";
import type { Files } from "../support/workspace.ts";

function diffsOf(edits: Files, before: Files = PROJECT) {
  const sides = memorySides(before, { ...before, ...edits });
  return diffGenerated(sides.base, sides.head, compareSides(sides).review.changes, new Masker({}));
}

const totals = async (edits: Files) =>
  (await diffsOf(edits)).map(({ environment, total }) => `${environment} ${total}`);

test("dev stands for the other environments, unless one has a change of its own", async () => {
  const prodOnly = { "substitutions/prod.yaml": "prod: { catalog: other }" };
  expect(await totals(BREAKING)).toEqual(["dev 1"]);
  expect(await totals(prodOnly)).toEqual(["dev 0", "prod 2"]);
  expect(await totals({ ...BREAKING, ...prodOnly })).toEqual(["dev 1", "prod 2"]);
  expect(await totals({})).toEqual(["dev 0", "prod 0"]);
});

test("code that cannot be generated is not shown as removed", async () => {
  expect(await totals(BROKEN)).toEqual([]);
});

test("code that the base cannot generate is not compared, even if only a table's setting stops it", async () => {
  const files = (settings: string) => ({
    "lhp.yaml": "name: shop\n",
    "substitutions/dev.yaml": "dev: {}\n",
    "pipelines/a.yaml": JSON.stringify(flowgroup("_uc_tagging_hook", [load(), write()], { presets: ["p"] })),
    "presets/p.yaml": `name: p\ndefaults: { write_actions: { streaming_table: { ${settings} } } }\n`,
  });
  expect(await diffsOf(files("comment: New"), files("comment: Old"))).toMatchObject([{ total: 1 }]);
  expect(await diffsOf(files("comment: New"), files("tags: { owner: sales }"))).toEqual([]);
});

test("a wheel's sources are compared, not its bytes", async () => {
  const wheels = {
    ...PROJECT,
    "databricks.yml": "bundle: { name: shop }\n",
    "lhp.yaml": "name: shop\nwheel: { artifact_volume: /Volumes/a/b/c }\n",
    "config/pipeline_config.yaml": "project_defaults: { catalog: a, schema: b, packaging: wheel }\n",
  };
  const [dev] = await diffsOf(BREAKING, wheels);
  expect(dev?.files.map(({ path }) => path)).toEqual(["generated/dev/bronze/orders.py"]);
});

test("a written password is starred out, and a secret's lookup is not", async () => {
  const options = 'options: { password: hunter2, token: "${secret:vault/key}", url: "jdbc:x://me:hunter2@host" }';
  const [dev] = await diffsOf(orders("table: orders }", `table: orders, ${options} }`));
  expect(dev?.files[0]?.patch).toMatch(/"password", "\*+".*vault/s);
  expect(dev?.files[0]?.patch).not.toContain("hunter2");
});
