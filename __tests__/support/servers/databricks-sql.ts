// The Statement Execution API of the loopback Databricks: its limits, polling and chunks, over a choice of engine.
import { randomUUID } from "node:crypto";
import type { Json, Request, Route } from "./base.ts";
import { demand, refuse } from "./databricks-pipelines.ts";

type Rows = (string | null)[][];
/** It throws to fail the statement. */
type Engine = (statement: string, parameters: Record<string, string>) => Rows | Promise<Rows>;

export interface SqlOptions {
  /** Answers statements first. Where it gives nothing, tables in memory do, which know no SELECT. */
  sql?: (...statement: Parameters<Engine>) => Rows | undefined;
  /** A loopback address that runs every statement instead, such as the Spark tier's. */
  sqlUrl?: string;
  /** How many polls a statement stays PENDING. */
  pendingPolls?: number;
  chunkRows?: number;
  /** Rows past this many are dropped, and the result marked as truncated. */
  rowLimit?: number;
}

export const WAREHOUSE_ID = "warehouse-1";

interface Table {
  properties: Record<string, string>;
  rows: Record<string, string | null>[];
}

/** Enough to count what was merged. What the SQL means is tested on Spark. */
function memoryEngine(tables: Map<string, Table>): Engine {
  return (statement, parameters) => {
    const [, verb, quoted = ""] =
      /^(SHOW TBLPROPERTIES|CREATE TABLE IF NOT EXISTS|MERGE INTO) (\S+)/.exec(statement) ?? [];
    const name = quoted.replaceAll("`", "");
    if (!verb) return [];
    if (verb.startsWith("CREATE") && !tables.has(name)) {
      const [, key, value] = /TBLPROPERTIES \('(.*)' = '(.*)'\)/.exec(statement) ?? [];
      tables.set(name, { properties: { [key]: value }, rows: [] });
    }
    const table = tables.get(name);
    if (!table) throw new Error(`[TABLE_OR_VIEW_NOT_FOUND] The table or view ${quoted} cannot be found.`);
    if (verb !== "MERGE INTO") return verb.startsWith("SHOW") ? Object.entries(table.properties) : [];
    const columns = /INSERT \((.*?)\)/.exec(statement)?.[1].split(", ") ?? [];
    const key = [...statement.matchAll(/stored\.(\w+) = sent\./g)].map((match) => match[1]);
    const keyOf = (row: Json) => key.map((column) => row[column]).join("\0");
    const known = new Set(table.rows.map(keyOf));
    for (const cells of JSON.parse(parameters.rows)) {
      const row = Object.fromEntries(columns.map((column, index) => [column, cells[index]]));
      if (!known.has(keyOf(row))) table.rows.push(row);
    }
    return [];
  };
}

function remoteEngine(url: string): Engine {
  return async (statement, parameters) => {
    const response = await fetch(url, { method: "POST", body: JSON.stringify({ statement, parameters }) });
    const { rows, error } = (await response.json()) as Json;
    if (error) throw new Error(error);
    return rows;
  };
}

export function sqlApi({ sql, sqlUrl, pendingPolls = 0, chunkRows = 5000, rowLimit = Infinity }: SqlOptions) {
  const tables = new Map<string, Table>();
  const engine = sqlUrl ? remoteEngine(sqlUrl) : memoryEngine(tables);
  const statements = new Map<
    string,
    { rows: Rows; error?: string; pending: number; truncated: boolean; canceled?: boolean }
  >();
  const find = (id: string) => statements.get(id) ?? refuse(404, "NOT_FOUND", `No statement ${id}.`);

  function chunk(id: string, index: number) {
    const { rows } = find(id);
    const more = (index + 1) * chunkRows < rows.length;
    return {
      chunk_index: index,
      data_array: rows.length > 0 ? rows.slice(index * chunkRows, (index + 1) * chunkRows) : undefined,
      next_chunk_index: more ? index + 1 : undefined,
      next_chunk_internal_link: more ? `/api/2.0/sql/statements/${id}/result/chunks/${index + 1}` : undefined,
    };
  }

  function status(id: string) {
    const statement = find(id);
    const answer = (status: Json, rest = {}) => ({ json: { statement_id: id, status, ...rest } });
    if (statement.canceled) return answer({ state: "CANCELED" });
    if (statement.pending-- > 0) return answer({ state: "PENDING" });
    if (statement.error)
      return answer({ state: "FAILED", error: { error_code: "BAD_REQUEST", message: statement.error } });
    const manifest = { total_row_count: statement.rows.length, truncated: statement.truncated };
    return answer({ state: "SUCCEEDED" }, { manifest, result: chunk(id, 0) });
  }

  async function execute({ json }: Request) {
    const { warehouse_id, statement, parameters = [], wait_timeout = "10s" } = json;
    if (warehouse_id !== WAREHOUSE_ID) refuse(404, "NOT_FOUND", `No warehouse ${warehouse_id}.`);
    demand(/^(0|[5-9]|[1-4]\d|50)s$/.test(wait_timeout), "wait_timeout must be 0s, or 5s to 50s.");
    demand(Buffer.byteLength(statement) <= 16 * 2 ** 20, "The statement is too long.");
    demand(parameters.length <= 256, "Parameterized query has too many parameters.");
    demand(
      parameters.every(({ value }: Json) => typeof value === "string"),
      "A parameter's value must be a string.",
    );
    const size = parameters.reduce((sum: number, { name, value }: Json) => sum + name.length + value.length, 0);
    demand(size <= 2 ** 20, `The combined size of parameters is ${size}, exceeding the limit of 1048576 characters.`);
    const bound = Object.fromEntries(parameters.map(({ name, value }: Json) => [name, value]));
    const id = randomUUID();
    try {
      const rows = sql?.(statement, bound) ?? (await engine(statement, bound));
      if (Buffer.byteLength(JSON.stringify(rows)) > 25 * 2 ** 20) throw new Error("Inline byte limit exceeded.");
      statements.set(id, { rows: rows.slice(0, rowLimit), truncated: rows.length > rowLimit, pending: pendingPolls });
    } catch (error) {
      statements.set(id, { rows: [], truncated: false, error: (error as Error).message, pending: pendingPolls });
    }
    return status(id);
  }

  function cancel(_: Request, id: string) {
    find(id).canceled = true;
    return { json: {} };
  }

  const routes: Route[] = [
    ["POST /api/2.0/sql/statements", execute],
    ["GET /api/2.0/sql/statements/([^/]+)", (_, id) => status(id)],
    ["POST /api/2.0/sql/statements/([^/]+)/cancel", cancel],
    [
      "GET /api/2.0/sql/statements/([^/]+)/result/chunks/(\\d+)",
      (_, id, index) => ({ json: chunk(id, Number(index)) }),
    ],
  ];
  return { tables, routes };
}
