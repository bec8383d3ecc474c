import { expect, test } from "vitest";
import { compareSides } from "../../src/check/comparison.ts";
import { flowgroup, load, transform, write } from "../support/flowgroups.ts";
import { compileFiles } from "../support/project.ts";
import { edited } from "../support/shop.ts";
import { memorySides } from "../support/sides.ts";
import { FILE, ORDERS, TOKENS } from "./project.ts";

const CONFIG = "      cdc_config:\n        keys: [id]\n        sequence_by: at\n";
const CDC = `${ORDERS}      mode: cdc\n${CONFIG}`;
const TRACKED = `${CDC}        track_history_column_list: [a]\n`;

const MV = { type: "materialized_view" };
const text = (...actions) => JSON.stringify(flowgroup("a", actions), null, 1);
const through = (sql, target = {}, more = {}) =>
  text(load("v_in", more), transform("sql", "v_in", "v_out", { sql }), write("v_out", "output", target));
const inView = (sql) => through(sql, MV, { readMode: "batch" });
const reading = (readMode, target) =>
  text(
    load(),
    write("v_in", "kept", { mode: "cdc", cdc_config: { keys: ["id"], sequence_by: "at" } }),
    load("v_kept", { readMode, source: { type: "delta", catalog: "main", schema: "clean", table: "kept" } }),
    write("v_kept", "output", target),
  );

test.each([
  [
    "DISTINCT on a stream",
    through("SELECT DISTINCT id FROM STREAM(v_in)"),
    inView("SELECT DISTINCT id FROM v_in"),
    true,
  ],
  [
    "a sorted stream",
    through("SELECT id FROM STREAM(v_in) ORDER BY id"),
    through("SELECT id FROM STREAM(v_in)"),
    false,
  ],
  ["a stream from a CDC table", reading("stream", {}), reading("batch", MV), true],
  [
    "a stream in a materialized view",
    text(write(null, "output", { ...MV, sql: "SELECT id FROM STREAM(main.raw.input)" })),
    text(load(), write()),
    true,
  ],
  ["a missing STREAM", through("SELECT id FROM v_in"), through("SELECT id FROM STREAM(v_in)"), false],
  [
    "a batch view before a streaming table",
    text(load("v_in", { readMode: "batch" }), write()),
    text(load(), write()),
    true,
  ],
  [
    "a stream before a materialized view",
    text(load(), write("v_in", "output", MV)),
    text(load("v_in", { readMode: "batch" }), write("v_in", "output", MV)),
    false,
  ],
  [
    "a column's name that Delta refuses",
    through("SELECT id AS `the id` FROM STREAM(v_in)"),
    through("SELECT id AS the_id FROM STREAM(v_in)"),
    true,
  ],
  ["history without type 2", TRACKED, `${TRACKED}        scd_type: 2\n`, true],
  ["a misspelt scd_type", `${CDC}        scd_typ: 2\n`, `${CDC}        scd_type: 2\n`, true],
  ["a CDC block without its mode", ORDERS + CONFIG, CDC, true],
  [
    "a write's name that LHP refuses",
    edited(ORDERS, "write_orders", "write.orders"),
    edited(ORDERS, "write_orders", "store_orders"),
    true,
  ],
  [
    "a misspelt setting that keeps the state",
    `${CDC}        ignore_null_update: true\n`,
    `${CDC}        ignore_null_updates: true\n`,
    false,
  ],
])("the hint for %s says whether following it is a breaking change", (_, written, followed, isBreaking) => {
  const [before, after] = [written, followed].map((text) => ({ "lhp.yaml": "name: shop\n", ...TOKENS, [FILE]: text }));
  const { review } = compareSides(memorySides(before, after));
  const [{ hint }] = compileFiles(before).findings;
  expect([review.risk === "breaking", hint.includes("breaking change")]).toEqual([isBreaking, isBreaking]);
});
