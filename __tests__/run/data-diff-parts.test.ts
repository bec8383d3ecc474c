// The parts of the data diff that need no Spark.
import { expect, test } from "vitest";
import { Masker } from "../../src/base/masker.ts";
import { readHandOver, writeHandOver } from "../../src/check/hand-over.ts";
import { renderReport } from "../../src/report/markdown/comment.ts";
import { describe } from "../../src/run/diff/describe.ts";
import { diffData } from "../../src/run/diff/diff.ts";
import { differenceOf, isDifferent } from "../../src/run/diff/difference.ts";
import { editsOf, isOutOfReach, targetsOf } from "../../src/run/diff/edits.ts";
import type { TableDiff } from "../../src/run/diff/model.ts";
import { probesOf } from "../../src/run/diff/probes.ts";
import { shrink } from "../../src/run/diff/shrink.ts";
import { checkReport } from "../support/check-report.ts";
import { FEES, library, TIDY } from "../support/data-diff.ts";
import { expectSoundMarkdown } from "../support/markdown.ts";
import { compileFiles, memoryCompiler } from "../support/project.ts";
import { edited } from "../support/shop.ts";

const described = (difference, masker = new Masker({})) => describe(difference, masker);

function compared(head) {
  const projects = { base: compileFiles(library()).project, head: compileFiles(head).project };
  const edits = editsOf(projects);
  return { edits, targets: targetsOf(projects, edits) };
}

const replaced = (path: string, from: string, to: string) => ({
  ...library(),
  [path]: edited(library()[path], from, to),
});
const output = (ddl: string, rows, broken = {}) => ({
  columns: ddl
    .split(", ")
    .map((entry) => ({ name: entry.split(" ")[0], type: entry.split(" ")[1], dataType: entry.split(" ")[1] })),
  rows,
  broken: new Map<string, boolean>(Object.entries(broken)),
});

test("an edit names its table and those below, and no other", () => {
  const { targets } = compared(library({ tidy: TIDY.replace("24", "25") }));
  expect(targets.map(({ name, isEdited }) => [name, isEdited])).toEqual([
    ["main.clean.loans", true],
    ["main.clean.fees", false],
  ]);
  expect(compared(library({ tidy: TIDY.replace("24", "26") })).targets[1]?.fingerprint).not.toBe(
    targets[1]?.fingerprint,
  );
});

test("a comment on a table starts no engine", async () => {
  const head = replaced("pipelines/fees.yaml", '"table":"fees"', '"table":"fees","comment":"By town."');
  const compilers = { base: memoryCompiler(library()), head: memoryCompiler(head) };
  expect(
    await diffData(compilers, { environments: ["dev"], masker: new Masker({}) }, () => expect.unreachable()),
  ).toEqual({ tables: [] });
});

test("no row can reach an edit to where files are read from", () => {
  expect(compared(replaced("pipelines/loans.yaml", "/landing/loans", "/other")).edits.map(isOutOfReach)).toEqual([
    true,
  ]);
  expect(compared(replaced("pipelines/loans.yaml", "days INT", "days BIGINT")).edits.map(isOutOfReach)).toEqual([
    false,
  ]);
});

test("only the conditions and branches that are new get a probe", () => {
  const fees = FEES.replaceAll("l.", "x.")
    .replace("loans l", "loans x")
    .replace("WHERE", "where CASE WHEN x.fee > 9 THEN false END AND");
  const [{ base, head }] = compared(library({ fees })).edits;
  expect(probesOf([head], [base]).map(({ path }) => path)).toEqual([
    "takes the branch `false`",
    "has `x.fee` equal to `9`",
  ]);
  expect(probesOf([base], [head])).toEqual([]);
});

test("a trap keeps parentheses whole, and is set in each copy of its expression", () => {
  const [{ base, head }] = compared(
    library({ fees: "SELECT (fee + 1) * 2 > (3) FROM main.clean.loans GROUP BY (fee + 1) * 2 > (3)" }),
  ).edits;
  const trapped = "IF(((fee + 1) * 2) = (3), raise_error('lhp_row_reached'), (fee + 1) * 2 > (3))";
  expect(probesOf([head], [base]).map(({ replacement }) => replacement)).toEqual([
    `SELECT ${trapped} FROM main.clean.loans GROUP BY ${trapped}`,
  ]);
});

test("rows are a multiset, and columns go by name", () => {
  const base = output("a long, b double", [
    ["1", "0.30000000000000004"],
    ["2", null],
  ]);
  expect(
    isDifferent(
      differenceOf({
        base,
        head: output("b double, a long", [
          [null, "2"],
          ["0.3", "1"],
        ]),
      }),
    ),
  ).toBe(false);
  const twice = output("a long, b double", [...base.rows, ["2", null]]);
  expect(described(differenceOf({ base, head: twice })).message).toBe("1 row is new.");
});

test("a changed type is told apart from changed values, and keys pair the rows", () => {
  const base = output("id long, fee decimal(6,2), a string, b string", [
    ["1", "2.50", "x", "x"],
    ["2", "1.00", "x", "x"],
  ]);
  const head = output("id long, fee decimal(8,3), a string, b string", [
    ["1", "2.500", "x", "x"],
    ["2", "3.000", "y", "y"],
  ]);
  expect(described(differenceOf({ base, head }, ["ID"]))).toMatchObject({
    differing: { added: 0, removed: 0, changed: 1 },
    columns: [
      { name: "fee", rows: 1, type: { base: "decimal(6,2)", head: "decimal(8,3)" } },
      { name: "a" },
      { name: "b" },
    ],
  });
});

test("a rule that now stops the update is a difference, and one that is renamed is not", () => {
  const stop = (base, head) =>
    differenceOf({ base: output("a long", [], base), head: output("a long", [], head) }).stop;
  expect(stop({ id: true, fee: false }, { id: true, fee: true })).toEqual({ side: "head", rule: "fee" });
  expect(stop({ id: true }, { has_id: true })).toBeUndefined();
});

test("shrinking finds two rows of different groups, and keeps to its number of trials", async () => {
  const rows = Array.from({ length: 64 }, (_, at) => ({
    input: "a",
    group: at >> 2,
    update: 0,
    cells: { id: `${at}` },
  }));
  const difference = differenceOf({ base: output("a long", []), head: output("a long", [["900"]]) });
  let trials = 0;
  const trial = async (some) =>
    ++trials && some.includes(rows[9]) && some.includes(rows[50]) ? difference : undefined;
  expect((await shrink({ rows, difference }, trial, 60)).rows).toEqual([rows[9], rows[50]]);
  trials = 0;
  await shrink({ rows, difference }, trial, 5);
  expect(trials).toBe(5);
});

function reportWith(text: string, size: number) {
  const many = <Item>(item: Item) => Array.from({ length: size }, () => item);
  const examples = { columns: many(text), rows: many({ base: many(text), head: many(`${text}!`) }) };
  const table: TableDiff = {
    ...{ table: text, environment: text, status: "changed", message: text, edited: true, fingerprint: text, examples },
    ...{ keys: many(text), columns: many({ name: text, rows: 1, type: { base: text } }), rows: { base: 1, head: 2 } },
    smallest: {
      message: text,
      inputs: many({ name: text, columns: many(text), rows: many(many(text)) }),
      output: examples,
    },
  };
  return checkReport({ data: { tables: many(table), hasNoNetwork: false } });
}

test.each([1, 14])("the comment keeps a report's text as text, and to its size, with %i of everything", (size) => {
  const report = reportWith("</details> @team | `` <img src=x> [a](https://example.com)\n# b", size);
  const [handed] = readHandOver(writeHandOver([{ key: "check:", touched: true, report }], () => []));
  const markdown = renderReport(handed.report, { maxBytes: 20_000 });
  expect(Buffer.byteLength(markdown)).toBeLessThanOrEqual(20_000);
  expect(expectSoundMarkdown(markdown)).not.toContain('href="https://example.com');
  expect(markdown).toMatch(/different rows in \d+ table.*could not shut off/s);
});

test.each([
  ['"changed"', '"fine"'],
  ['"base":1', '"base":"<b>"'],
  ['"keys":["x"]', '"keys":[{}]'],
])("a hand-over file with %s as %s is refused", (from, to) => {
  const file = writeHandOver([{ key: "check:", touched: true, report: reportWith("x", 1) }], () => []);
  expect(() => readHandOver(file.replace(from, to))).toThrow("not a report of this action");
});

test("a long value is masked before it is cut", () => {
  const masker = new Masker({});
  const password = masker.add("Tr0ub4dor-and-three");
  const [base, head] = ["x", `${"y".repeat(68)} ${password}`].map((note) => output("note string", [[note]]));
  const shown = JSON.stringify(described(differenceOf({ base, head }), masker).examples);
  expect([shown.includes("y ***"), shown.includes(password.slice(0, 5))]).toEqual([true, false]);
});
