"""Puts the same queries and tables to `validate` and to Spark and Delta. No stream is started."""

import json
import re

import pytest
from pyspark.errors import AnalysisException

COLUMNS = "CAST(1 AS BIGINT) AS id, 'a' AS city, TIMESTAMP'2026-01-01' AS at"
# `$s` is a stream, `$w` one with a watermark on `at`, and `b` a batch.
QUERIES = """
SELECT * FROM $s WHERE id > 0
SELECT id, explode(array(1, 2)) AS n FROM $s LIMIT 5
SELECT id, row_number() OVER (PARTITION BY city ORDER BY at) AS n FROM $s
SELECT id, sum(id) OVER () AS n FROM $w
WITH a AS (SELECT id, lag(id) OVER (ORDER BY at) AS n FROM $s) SELECT * FROM a
SELECT x.id FROM $s x JOIN (SELECT id, rank() OVER (ORDER BY at) AS n FROM b) y ON x.id = y.id
SELECT id, monotonically_increasing_id() AS n FROM $s
SELECT id FROM $s ORDER BY id
SELECT id FROM $s SORT BY id
SELECT id FROM $s CLUSTER BY id
SELECT id FROM $s DISTRIBUTE BY id
SELECT id FROM (SELECT * FROM $s ORDER BY id)
SELECT id FROM $s OFFSET 3
SELECT id FROM (SELECT * FROM $s) TABLESAMPLE (10 PERCENT)
SELECT count(*) AS n FROM $s
SELECT city FROM $s GROUP BY city
SELECT city, count(*) AS n FROM $w GROUP BY city
SELECT at, count(*) AS n FROM $w GROUP BY at
SELECT at AS moment, count(*) AS n FROM $w GROUP BY 1
SELECT at AS moment, count(*) AS n FROM $w GROUP BY moment
SELECT at, city, count(*) AS n FROM $w GROUP BY ALL
SELECT city, count(*) AS n FROM $w GROUP BY ALL
SELECT to_date(at) AS day, count(*) AS n FROM $w GROUP BY to_date(at)
SELECT window, count(*) AS n FROM $w GROUP BY window(at, '1 hour')
SELECT window, count(*) AS n FROM $s GROUP BY window(at, '1 hour')
SELECT city, count(*) AS n FROM $w GROUP BY city, session_window(at, '1 hour')
SELECT moment, count(*) AS n FROM (SELECT at AS moment FROM $w) GROUP BY moment
SELECT at, count(*) AS n FROM (SELECT at + INTERVAL 1 HOUR AS at FROM $w) GROUP BY at
SELECT at, count(DISTINCT city) AS n FROM $w GROUP BY at
SELECT at, count(*) AS n FROM $w GROUP BY at ORDER BY n
SELECT at, count(*) AS n FROM $s WATERMARK at DELAY OF INTERVAL 1 HOUR GROUP BY at
SELECT * FROM (SELECT id, city, at FROM $s) PIVOT (sum(id) FOR city IN ('a'))
SELECT DISTINCT city FROM $s
SELECT DISTINCT city, at FROM $w
SELECT id, (SELECT max(id) FROM b) AS top FROM $s
SELECT id FROM $s WHERE id IN (SELECT id FROM b GROUP BY id)
SELECT x.id FROM $s x JOIN b y ON x.id = y.id
SELECT x.id FROM b x JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x, $s y WHERE x.id = y.id
SELECT x.id FROM $s x LEFT JOIN b y ON x.id = y.id
SELECT x.id FROM b x LEFT JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x RIGHT JOIN b y ON x.id = y.id
SELECT x.id FROM b x RIGHT JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x FULL JOIN b y ON x.id = y.id
SELECT x.id FROM b x FULL JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x SEMI JOIN b y ON x.id = y.id
SELECT x.id FROM b x SEMI JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x ANTI JOIN b y ON x.id = y.id
SELECT x.id FROM b x ANTI JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x ANTI JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x SEMI JOIN $s y ON x.id = y.id
SELECT x.id FROM $s x LEFT JOIN $s y ON x.id = y.id
SELECT x.id FROM $w x LEFT JOIN $w y ON x.id = y.id
SELECT x.id FROM $w x LEFT JOIN $w y ON x.id = y.id AND y.at BETWEEN x.at AND x.at + INTERVAL 1 HOUR
SELECT id FROM $w x FULL JOIN $w y USING (id, at)
SELECT id FROM $s UNION ALL SELECT id FROM $s
SELECT id FROM $s UNION SELECT id FROM $s
SELECT id FROM $s UNION ALL SELECT id FROM b
SELECT 1 AS id UNION ALL SELECT id FROM $s
SELECT id FROM $s EXCEPT SELECT id FROM b
SELECT id FROM b EXCEPT SELECT id FROM $s
SELECT id FROM $s INTERSECT SELECT id FROM b
SELECT id FROM $s INTERSECT SELECT id FROM $s
FROM $s |> WHERE id > 0 |> EXTEND id + 1 AS n
FROM $s |> AGGREGATE count(*) AS n GROUP BY city
""".strip().splitlines()

WIDE = ", ".join(f"c{number} INT" for number in range(33))
# (columns, clause, its columns, table properties)
TABLES = [
    ("a INT, b DATE, c STRUCT<d: INT>", "cluster", ["b", "c.d"], {}),
    ("a INT, b BOOLEAN", "cluster", ["b"], {}),
    ("a INT, b BINARY", "cluster", ["b"], {}),
    ("a INT, b ARRAY<INT>", "cluster", ["b"], {}),
    ("a INT, b STRUCT<c: INT>", "cluster", ["b"], {}),
    ("a INT, b INT", "cluster", ["a", "A"], {}),
    (WIDE, "cluster", ["c0", "c1", "c2", "c3", "c4"], {}),
    (WIDE, "cluster", ["c32"], {}),
    ("a INT, b MAP<INT, INT>", "partition", ["b"], {}),
    ("a INT, b STRUCT<c: INT>", "partition", ["b.c"], {}),
    ("a INT, b INT", "partition", ["a", "b"], {}),
    ("a INT, `b c` INT", "partition", ["a"], {}),
    ("a INT, b STRUCT<`c=d`: INT>", "partition", ["a"], {}),
    ("a INT, `b c` INT", "partition", ["a"], {"delta.columnMapping.mode": "name"}),
    *(
        ("a INT, b INT", "partition", ["a"], {f"delta.{name}": value})
        for name, value in [
            ("appendOnly", "maybe"),
            ("APPENDONLY", "1"),
            ("appendOnly", "TRUE"),
            ("enableChangeDataFeed", "yes"),
            ("enableDeletionVectors", "enabled"),
            ("enableRowTracking", "supported"),
            ("enableTypeWidening", ""),
            ("columnMapping.mode", "Name"),
            ("columnMapping.mode", "names"),
        ]
    ),
    ("a INT, b INTERVAL DAY", "partition", ["a"], {}),
    ("a INT, _change_type STRING", "partition", ["a"], {"delta.enableChangeDataFeed": "true"}),
]


def flowgroup(name, sql, **target):
    table = {"type": "streaming_table", "catalog": "main", "schema": "out", "table": name} | target
    load = {"name": f"load_{name}", "type": "load", "source": {"type": "sql", "sql": sql}, "target": f"v_{name}"}
    write = {"name": f"write_{name}", "type": "write", "source": f"v_{name}", "write_target": table}
    return {"pipeline": "main", "flowgroup": name, "actions": [load, write]}


@pytest.fixture(scope="module")
def codes(module_project):
    """The codes of the errors and warnings in each flowgroup."""
    sources = {
        "s": f"SELECT {COLUMNS} FROM STREAM(main.raw.input)",
        "w": "SELECT * FROM STREAM(v_s) WATERMARK at DELAY OF INTERVAL 1 HOUR",
    }
    groups = [flowgroup(name, sql) for name, sql in sources.items()]
    groups.append(flowgroup("b", f"SELECT {COLUMNS}", type="materialized_view"))
    for number, query in enumerate(QUERIES):
        sql = re.sub(r"\bb\b", "v_b", re.sub(r"\$(\w)", r"STREAM(v_\1)", query))
        groups.append(flowgroup(f"q{number}", sql))
    for number, (columns, clause, names, properties) in enumerate(TABLES):
        settings = {"table_schema": columns, f"{clause}_columns": names, "table_properties": properties}
        groups.append(flowgroup(f"t{number}", "SELECT * FROM STREAM(main.raw.input)", **settings))
    module_project.write({f"pipelines/{group['flowgroup']}.yaml": group for group in groups})
    found = {group["flowgroup"]: set() for group in groups}
    for finding in json.loads(module_project.cli("validate", "--format", "json").stdout)["diagnostics"]:
        if finding["severity"] != "notice":
            found[finding["file"].removeprefix("pipelines/").removesuffix(".yaml")].add(finding["code"])
    return found


def refusal_of(attempt, *arguments):
    try:
        attempt(*arguments)
    except AnalysisException as refusal:
        return str(refusal).splitlines()[0]
    return None


def test_spark_refuses_the_streams_that_validate_reports(spark, codes):
    stream = (
        spark.readStream.format("rate").load().selectExpr("value AS id", "string(value) AS city", "timestamp AS at")
    )
    stream.createOrReplaceTempView("rules_s")
    stream.withWatermark("at", "1 hour").createOrReplaceTempView("rules_w")
    spark.sql(f"SELECT {COLUMNS}").createOrReplaceTempView("rules_b")
    sql = spark._jvm.org.apache.spark.sql
    check = sql.catalyst.analysis.UnsupportedOperationChecker.checkForStreaming
    append = sql.streaming.OutputMode.Append()
    disagreements = []
    for number, query in enumerate(QUERIES):
        # Any other mistake in the query fails the test here.
        plan = spark.sql(re.sub(r"\$(\w)|\b(b)\b", r"rules_\1\2", query))._jdf.queryExecution().analyzed()
        refusal = refusal_of(check, plan, append)
        if codes[f"q{number}"] != ({"invalid-stream"} if refusal else set()):
            disagreements.append((query, refusal, codes[f"q{number}"]))
    assert disagreements == []


def test_delta_refuses_the_tables_that_validate_reports(spark, module_schema, codes):
    disagreements = []
    for number, (columns, clause, names, properties) in enumerate(TABLES):
        layout = f"{'CLUSTER' if clause == 'cluster' else 'PARTITIONED'} BY ({', '.join(names)})"
        pairs = ", ".join(f"'{key}' = '{value}'" for key, value in ({"case": number} | properties).items())
        statement = f"CREATE TABLE {module_schema}.t{number} ({columns}) USING DELTA {layout} TBLPROPERTIES ({pairs})"
        try:
            spark.sql(statement)
            refusal = None
        except Exception as error:  # Delta's refusals are of several classes.
            refusal = str(error)[:300]
        if codes[f"t{number}"] != ({"refused-by-delta"} if refusal else set()):
            disagreements.append((statement, refusal, codes[f"t{number}"]))
    assert disagreements == []
