import { inBackticks } from "../../../base/backticks.ts";
import { asList, asMapping, isTruthy, valueAt } from "../../../base/value.ts";
import { fileOrigin, type Path } from "../../../diagnostics/site.ts";
import type { Column, TableSchema } from "../../../language/model/parts.ts";
import { checkColumnDefinitions } from "../../../language/schema/spark-type.ts";
import { withoutComments } from "../../../syntax/sql/comments.ts";
import type { Shape } from "../../check-form.ts";
import type { ActionInputs } from "../action-inputs.ts";
import { optionalText, text } from "../fields.ts";
import { warnOfTokens } from "../unsubstituted.ts";
import { type ActionReader, fileAt } from "./reader.ts";

const LOOKS_LIKE_PATH = /[/\\]|\.(?:ya?ml|json|ddl|sql)/i;

/** Column definitions from inline DDL, a DDL file or a schema file. */
export function tableSchemaAt(reader: ActionReader, field: Path): TableSchema | undefined {
  const written = text(valueAt(reader.raw, field));
  // A slash inside a column's comment does not make the DDL a path.
  if (!LOOKS_LIKE_PATH.test(written) || /\sCOMMENT\s+['"]/i.test(written)) return { ddl: written, field };
  const file = fileAt(reader, field);
  if (!file) return undefined;
  if (!/\.(ya?ml|json)$/i.test(file.path)) {
    reader.context.cached(checkDdlFile, file.path);
    return { ddl: file.text.trim(), field, file: file.path };
  }
  const schema = reader.context.cached(readAsDdl, file.path);
  return schema && { field, file: file.path, ...schema };
}

export function columnsAt(reader: ActionReader, field: Path): readonly Column[] | undefined {
  const file = fileAt(reader, field);
  return file && reader.context.cached(readAsStruct, file.path);
}

function checkDdlFile(context: ActionInputs, file: string): void {
  const ddl = context.files.text(file) ?? "";
  for (const { message, hint, find } of checkColumnDefinitions(ddl)) {
    context.report.add("unknown-type", { file }, message, { hint, find });
  }
  warnOfTokens(context, withoutComments(ddl), { file }, "a schema file");
}

function readAsDdl(context: ActionInputs, file: string): { columns: Column[]; ddl: string } | undefined {
  const columns = readColumns(context, file, "schemaFile");
  return columns && { columns, ddl: columns.map(columnDdl).join(", ") };
}

function readAsStruct(context: ActionInputs, file: string): Column[] | undefined {
  return readColumns(context, file, "readSchema");
}

function readColumns(context: ActionInputs, file: string, shape: Shape): Column[] | undefined {
  const { files, report, checkForm } = context;
  const raw = files.document(file, report);
  if (raw === null) report.add("LHP-IO-003", { file }, `${file} is empty, so it has no "columns".`);
  if (raw === undefined || raw === null || !checkForm(shape, raw, fileOrigin({ file }, raw), report)) return undefined;
  const columns = asList(asMapping(raw).columns)
    .map(asMapping)
    .map((entry, index) => ({
      name: text(entry.name),
      type: text(entry.type),
      nullable: entry.nullable === undefined || isTruthy(entry.nullable),
      comment: optionalText(entry.comment),
      site: { file, path: ["columns", index] },
    }));
  for (const { name, type, site } of columns) warnOfTokens(context, `${name} ${type}`, site, "a schema file");
  return columns;
}

function columnDdl({ name, type, nullable }: Column): string {
  const quoted = /^([A-Za-z_]\w*|`.*`)$/.test(name) ? name : inBackticks(name);
  return `${quoted} ${type}${nullable ? "" : " NOT NULL"}`;
}
