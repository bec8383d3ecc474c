import { describe, expect, test } from "vitest";
import { fix } from "../fix/project.ts";
import { flowgroup, load, transform, write } from "../support/flowgroups.ts";
import { compileFiles } from "../support/project.ts";

const CATALOG = { catalog: "${catalog}" };
const TIDY = `SELECT id, at, email, city, lower(trim(status)) AS status,
  CASE WHEN id > 9 THEN 'large' ELSE 'small' END AS size FROM STREAM(v_in)`;
const HISTORY = { mode: "cdc", cdc_config: { keys: ["id"], sequence_by: "at", scd_type: 2 } };

/** `orders` and `people` have the same columns. `people` keeps history, and its `email` is tagged. */
const project = (sql, target = {}, more = {}) => ({
  "substitutions/dev.yaml": "dev: {catalog: shop_dev}",
  "substitutions/prod.yaml": "prod: {catalog: shop_prod}",
  "tags/people.yaml": "{table: people, columns: [{name: email, tags: {pii: ''}}]}",
  "pipelines/a.yaml": JSON.stringify(
    flowgroup("a", [
      load(),
      transform("sql", "v_in", "v_tidy", { sql: TIDY }),
      write("v_tidy", "orders", CATALOG),
      write("v_tidy", "people", { ...CATALOG, ...HISTORY, tags_file: "tags/people.yaml" }),
      write(null, "report", { ...CATALOG, type: "materialized_view", sql_path: "report.sql", ...target }),
    ]),
  ),
  "report.sql": sql.replace(/\$(orders|people)/g, "${catalog}.clean.$1"),
  ...more,
});
const codesOf = (...args: Parameters<typeof project>) =>
  compileFiles(project(...args))
    .findings.filter(({ severity }) => severity !== "notice")
    .map(({ code }) => code);

function holds(code, reported, fine) {
  describe(code, () => {
    test.each(reported)("is reported for %s", (sql: string) => expect(codesOf(sql)).toEqual([code]));
    test.each(fine)("is not reported for %s", (sql: string) => expect(codesOf(sql)).toEqual([]));
  });
}

const JOIN = "FROM $orders o JOIN $people p ON p.id = o.id";
holds(
  "suspicious-history-join",
  [
    `SELECT o.id, p.city ${JOIN}`,
    "SELECT count(*) AS n FROM $orders o, $people p WHERE p.id = o.id",
    "SELECT sum(o.id) AS n FROM $people p JOIN $orders o USING (id)",
    "WITH p AS (SELECT id, city FROM $people) SELECT o.id, p.city FROM $orders o JOIN p ON p.id = o.id",
    `SELECT o.id ${JOIN} AND p.__END_AT IS NULL JOIN $people q ON q.id = o.id`,
  ],
  [
    `SELECT o.id, p.city ${JOIN} WHERE __END_AT IS NULL`,
    `SELECT o.id, p.city ${JOIN} AND p.at = o.at`,
    `SELECT o.id, p.__START_AT ${JOIN}`,
    `SELECT p.* EXCEPT (email) ${JOIN}`,
    `SELECT DISTINCT o.id ${JOIN}`,
    `SELECT o.id, max(p.at) AS last ${JOIN} GROUP BY o.id`,
    `SELECT o.id ${JOIN} QUALIFY row_number() OVER (PARTITION BY o.id ORDER BY p.at DESC) = 1`,
    "SELECT o.id FROM $orders o SEMI JOIN $people p ON p.id = o.id",
    "SELECT p.id, o.city FROM $people p JOIN $orders o ON p.id = o.id",
    "SELECT o.id FROM $orders o JOIN (SELECT * FROM $people WHERE __END_AT IS NULL) p ON p.id = o.id",
  ],
);

const LEFT = "SELECT a.id FROM $orders a LEFT JOIN $orders b ON a.id = b.id WHERE";
holds(
  "suspicious-outer-join",
  [
    `${LEFT} b.city = 'Oslo'`,
    `${LEFT} a.id > 0 AND upper(b.city) NOT IN ('OSLO')`,
    `${LEFT} b.id > 1 OR b.city LIKE 'O%'`,
    `${LEFT} a.at BETWEEN b.at AND now()`,
    `${LEFT.replace("LEFT", "RIGHT")} a.id > 1`,
  ],
  [
    `${LEFT} a.id > 1`,
    `${LEFT} b.id IS NULL`,
    `${LEFT} b.id > 1 OR b.id IS NULL`,
    `${LEFT} coalesce(b.id, 0) < 1`,
    `${LEFT} b.city IS DISTINCT FROM 'Oslo'`,
    `${LEFT} b.id IS NOT NULL AND b.id > 1`,
    `${LEFT} NOT (b.id > 1 AND a.id > 1)`,
    `${LEFT} NOT (a.id BETWEEN b.id AND 9)`,
  ],
);

const WHERE = "SELECT id FROM $orders WHERE";
holds(
  "suspicious-null-comparison",
  [
    `${WHERE} id = NULL`,
    `${WHERE} NULL != id`,
    `${WHERE} id = /* none */ NULL`,
    `${WHERE} NULL /* none */ = id`,
    `${WHERE} id IN (1, -- which it is\nNULL)`,
    `${WHERE} id NOT IN (1, NULL)`,
    `${WHERE} CASE id WHEN NULL THEN true END`,
  ],
  [`${WHERE} id <=> NULL`, `${WHERE} city = '= NULL'`, `${WHERE} coalesce(id, NULL) > 0 -- not id = NULL`],
);

holds(
  "suspicious-value",
  [
    `${WHERE} status <> 'Paid'`,
    `${WHERE} status IN ('open', 'PAID')`,
    `${WHERE} status LIKE 'Pa%'`,
    `${WHERE} size = 'medium'`,
    `${WHERE} size IN ('small', 'Large')`,
    "SELECT id FROM (SELECT id, upper(status) AS status FROM $orders) WHERE status = 'paid'",
    `${WHERE} status = 'Paid' UNION SELECT 1`,
  ],
  [
    `${WHERE} status = 'paid' AND size = 'large' AND city = 'Oslo'`,
    `${WHERE} status IN ('paid', 'Paid')`,
    `${WHERE} status ILIKE 'Pa%' AND initcap(status) = 'Paid' AND status > 'A'`,
    `${WHERE} size IN ('small', 'medium')`,
    `${WHERE} status COLLATE UTF8_LCASE = 'Paid'`,
    "SELECT id FROM (SELECT id, upper(status) AS status FROM $orders) WHERE status = 'PAID'",
    "SELECT * FROM (SELECT status FROM $orders UNION SELECT 'Paid') WHERE status = 'Paid'",
  ],
);

holds("suspicious-environment", ["SELECT id FROM shop_prod.clean.orders"], ["SELECT id FROM shop_prod.raw.orders"]);

test("a token that names the other environment's catalog shows that the read is meant", () => {
  const tokens = { "substitutions/dev.yaml": "dev: {catalog: shop_dev, sample: shop_prod}" };
  expect(codesOf("SELECT id FROM ${sample}.clean.orders", {}, tokens)).toEqual([]);
});

holds(
  "suspicious-untagged-column",
  [
    "SELECT * FROM $people",
    "SELECT concat(city, lower(email)) AS contact FROM $people",
    "WITH a AS (SELECT email AS mail FROM $people) SELECT max(mail) AS last FROM a",
  ],
  [
    "SELECT * EXCEPT (email) FROM $people",
    "SELECT sha2(email, 256) AS email FROM $people",
    "SELECT email FROM (SELECT main.tools.mask(email) AS email FROM $people)",
    "SELECT count(email) AS n, max(if(email IS NULL, 'no', 'yes')) AS has FROM $people",
  ],
);

test.each([
  ["{pii: email}", []],
  ["{classification: personal}", []],
  ["{pii: 'false'}", []],
  ["{owner: sales}", ["suspicious-untagged-column"]],
])("a copy of personal data with the tags %s", (tags, codes) => {
  const file = { "tags/report.yaml": `{table: report, columns: [{name: mail, tags: ${tags}}]}` };
  expect(codesOf("SELECT email AS mail FROM $people", { tags_file: "tags/report.yaml" }, file)).toEqual(codes);
});

test.each([
  [`${WHERE} id=null`, `${WHERE} id IS NULL`],
  [`${WHERE} (id) <> NULL`, `${WHERE} (id) IS NOT NULL`],
  [`${WHERE} id = NULL OR NULL = city`, `${WHERE} id IS NULL OR city IS NULL`],
  [`${WHERE}\nid = NULL OR city = NULL`, `${WHERE}\nid IS NULL OR city IS NULL`],
  [`${WHERE} status = 'Paid'`, `${WHERE} status = 'paid'`],
  ["SELECT id FROM shop_prod.clean.orders", "SELECT id FROM $orders"],
])("%s is fixed", (wrong, right) => {
  expect(fix(project(wrong))).toMatchObject({ files: project(right) });
});
