import { tmpdir } from "node:os";
import { messageOf } from "@hopgraph/gsl";
import { type Field, MessageReader } from "apache-arrow";
import { unreadableFile } from "../../../checks/errors.ts";
import { startDraft } from "../../../format/draft-file.ts";
import { CellChunk, type CellChunkStream } from "../../cells/cells.ts";
import { checkFieldType, durationUnit } from "../arrow/field-types.ts";
import { headerWithIndex, type RangeIndex, rangeIndexOf, rangeIndexSpans } from "../arrow/range-index.ts";
import { unreadableColumn } from "../column-types.ts";
import { type ColumnReading, cellsOfVectors, columnReading, selectList } from "../duckdb/read-columns.ts";
import { DuckDbError, literalPath, streamVectors, varcharSpans } from "../duckdb/vectors.ts";
import type { SourceFile } from "../find-files.ts";
import type { LoadSession } from "../load-session.ts";
import { type ColumnRequest, columnPositions } from "../source-columns.ts";
import { typedOrigin } from "../typed-values.ts";
import { type ParquetFooter, readFooter } from "./footer.ts";
import { copyWithoutLz4, usesHadoopLz4 } from "./hadoop-lz4.ts";

const FROM = "FROM read_parquet($1, hive_partitioning = false)";

/** DuckDB reads wider decimals as doubles, and gets many of them wrong. */
const MAX_PRECISION = 38;

interface ParquetTable {
  readonly name: string;
  readonly footer: ParquetFooter;
  readonly header: readonly string[];
  readonly index?: RangeIndex;
}

function throwUnreadable({ name }: SourceFile, cause: unknown): never {
  throw unreadableFile(`${name}: this Parquet file cannot be read (${messageOf(cause).split("\n")[0]}).`, { cause });
}

async function openParquet(file: SourceFile): Promise<ParquetTable> {
  const footer = await readFooter(file.path).catch((cause) => throwUnreadable(file, cause));
  const index = rangeIndexOf(footer.metadata);
  const fitting = index?.rows === footer.rows ? index : undefined;
  return { name: file.name, footer, header: headerWithIndex(footer.columns, fitting), index: fitting };
}

export const parquetHeader = async (file: SourceFile): Promise<readonly string[]> => (await openParquet(file)).header;

async function duckDbTypes(path: string, session: LoadSession): Promise<string[]> {
  const types: string[] = [];
  for await (const { count, vectors } of streamVectors(session, `DESCRIBE SELECT * ${FROM}`, [literalPath(path)])) {
    const cells = new CellChunk(varcharSpans(vectors[1], count), typedOrigin(path, {}), 1, 0);
    for (let row = 0; row < count; row++) types.push(cells.text(row));
  }
  return types;
}

/** The types that pyarrow and Polars record beside Parquet's own, which have no durations or periods. */
function arrowFields({ metadata }: ParquetFooter): Map<string, Field> {
  try {
    const schema = new MessageReader(Buffer.from(metadata.get("ARROW:schema") ?? "", "base64")).readSchema();
    return new Map(schema?.fields.map((field) => [field.name, field]));
  } catch {
    // One of them is unknown to Arrow's library. Parquet's types are enough to read the file.
    return new Map();
  }
}

async function* readColumns(
  path: string,
  { name, footer, header, index }: ParquetTable,
  wanted: ColumnRequest,
  session: LoadSession,
): CellChunkStream {
  const positions = columnPositions(wanted.columns, { name, header, width: header.length });
  const types = await duckDbTypes(path, session);
  const fields = arrowFields(footer);
  const readings = positions.map((position, c): ColumnReading => {
    const column = header[position];
    const field = fields.get(column);
    if (index && position === types.length) {
      const origin = { ...typedOrigin(name, {}), header };
      return { sql: "NULL", spans: (_, count, first) => rangeIndexSpans(index, first, count), column, origin };
    }
    const reading = columnReading({ name, header, types }, position, wanted, c);
    if (field) checkFieldType(name, field);
    const { precision = 0, scale = 0 } = footer.columns[position];
    if (precision <= MAX_PRECISION || !types[position].startsWith("DOUBLE"))
      return { ...reading, origin: { ...reading.origin, unit: field && durationUnit(field.type) } };
    const remedy = `Write it with at most ${MAX_PRECISION} digits, as a double or as text.`;
    throw unreadableColumn(name, column, `DECIMAL(${precision},${scale})`, remedy);
  });
  const results = streamVectors(session, `SELECT ${selectList(readings)} ${FROM}`, [literalPath(path)]);
  yield* cellsOfVectors(results, readings, wanted.format);
}

export async function* readParquet(file: SourceFile, wanted: ColumnRequest, session: LoadSession): CellChunkStream {
  const table = await openParquet(file);
  const fail = (cause: unknown): never => throwUnreadable(file, cause);
  await using scratch = usesHadoopLz4(table.footer) ? await startDraft(tmpdir()).catch(fail) : undefined;
  try {
    const path = scratch?.path ?? file.path;
    if (scratch) await copyWithoutLz4(file.path, table.footer, path).catch(fail);
    yield* readColumns(path, table, wanted, session);
  } catch (cause) {
    throw cause instanceof DuckDbError ? fail(cause) : cause;
  }
}
