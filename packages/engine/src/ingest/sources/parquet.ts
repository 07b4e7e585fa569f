import type { Vector } from "@duckdb/node-bindings";
import { show } from "@hopgraph/gsl";
import { invalidData, unreadableFile } from "../../checks/errors.ts";
import { CellChunk, type CellChunkStream, LIST_ITEM_MARK } from "../cells/cells.ts";
import type { CellSpans } from "../cells/spans.ts";
import { DuckDbError, literalPath, streamVectors, varcharSpans } from "./duckdb-chunks.ts";
import type { SourceFile } from "./find-files.ts";
import { duckDbBindings, type LoadSession } from "./load-session.ts";
import { type ColumnRequest, columnPositions } from "./source-columns.ts";
import { typedOrigin } from "./typed-values.ts";

const FROM = "FROM read_parquet($1, hive_partitioning = false)";

/** The cells of a FLOAT[] vector that has no nulls. */
function floatSpans(vector: Vector, count: number): CellSpans {
  const duckdb = duckDbBindings();
  const copy = (of: Vector, bytes: number): ArrayBuffer =>
    bytes === 0 ? new ArrayBuffer(0) : new Uint8Array(duckdb.vector_get_data(of, bytes)).buffer;
  // Each entry is a 64-bit offset and a 64-bit length.
  const entries = new Int32Array(copy(vector, 16 * count));
  const starts = new Int32Array(count).map((_, i) => entries[4 * i]);
  const floats = new Float32Array(copy(duckdb.list_vector_get_child(vector), 4 * duckdb.list_vector_get_size(vector)));
  return { bytes: new Uint8Array(), floats, starts, ends: starts.map((start, i) => start + entries[4 * i + 2]) };
}

type SelectedParquetColumn = { readonly sql: string; readonly spans: typeof varcharSpans };

/** How to select a column. It is named by position, so no name from the file enters the SQL. */
function selectColumn(position: number, type: string, takesFloats: boolean): SelectedParquetColumn | undefined {
  const column = `#${position + 1}`;
  const [, item, brackets] = /^(.*?)((?:\[\d*\])*)$/s.exec(type) as RegExpExecArray;
  if (/^(?:STRUCT|MAP|UNION)/.test(item) || brackets.lastIndexOf("[") > 0) return undefined;
  if (!brackets) return { sql: `CAST(${column} AS VARCHAR)`, spans: varcharSpans };
  if (takesFloats && /^(?:FLOAT|DOUBLE)$/.test(item)) {
    const sql = `coalesce(list_transform(${column}, lambda x: coalesce(TRY_CAST(x AS FLOAT), 'NaN'::FLOAT)), [])`;
    return { sql, spans: floatSpans };
  }
  const items = `list_transform(${column}, lambda x: chr(${LIST_ITEM_MARK.charCodeAt(0)}) || coalesce(CAST(x AS VARCHAR), ''))`;
  return { sql: `array_to_string(${items}, '')`, spans: varcharSpans };
}

async function describeColumns(path: string, session: LoadSession): Promise<{ names: string[]; types: string[] }> {
  const names: string[] = [];
  const types: string[] = [];
  const origin = typedOrigin(path, {});
  for await (const { count, vectors } of streamVectors(session, `DESCRIBE SELECT * ${FROM}`, [path])) {
    for (const [i, list] of [names, types].entries()) {
      const cells = new CellChunk(varcharSpans(vectors[i], count), origin, i, 0);
      list.push(...Array.from({ length: count }, (_, row) => cells.text(row)));
    }
  }
  return { names, types };
}

function throwUnreadable({ name }: SourceFile, cause: unknown): never {
  if (!(cause instanceof DuckDbError)) throw cause;
  const reason = cause.message.split("\n")[0];
  throw unreadableFile(`${name}: this Parquet file cannot be read (${reason}).`, { cause });
}

export async function parquetHeader(file: SourceFile, session: LoadSession): Promise<string[]> {
  return (await describeColumns(literalPath(file.path), session).catch((cause) => throwUnreadable(file, cause))).names;
}

export async function* readParquet(file: SourceFile, wanted: ColumnRequest, session: LoadSession): CellChunkStream {
  const { columns, takesFloats, format } = wanted;
  const path = literalPath(file.path);
  try {
    const { names, types } = await describeColumns(path, session);
    const positions = columnPositions(columns, { name: file.name, header: names, width: names.length });
    const selections = positions.map((position, c) => {
      const selected = selectColumn(position, types[position], takesFloats[c]);
      if (selected) return selected;
      const remedy = "Flatten it to a value or a list of values.";
      throw invalidData(`${file.name}: column ${show(names[position])} is nested. ${remedy}`);
    });
    // A declared decimal mark is that of text, not of numbers that are cast to it.
    const formats = positions.map((at) => (/^VARCHAR/.test(types[at]) ? format : {}));
    const origins = formats.map((own) => ({ ...typedOrigin(file.name, own), header: names }));
    const select = `SELECT ${selections.map(({ sql }) => sql).join(", ")} ${FROM}`;
    let first = 0;
    for await (const { count, vectors } of streamVectors(session, select, [path])) {
      const decoded = selections.map(({ spans }, c) => spans(vectors[c], count));
      yield decoded.map((spans, c) => new CellChunk(spans, origins[c], names[positions[c]], first));
      first += count;
    }
  } catch (cause) {
    throwUnreadable(file, cause);
  }
}
