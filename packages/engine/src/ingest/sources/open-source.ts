import { show } from "@hopgraph/gsl";
import { unreadableFile } from "../../checks/errors.ts";
import type { CellChunkStream } from "../cells/cells.ts";
import type { DatabaseFileSource, FormatOptions, PostgresSource, TableSource } from "../options.ts";
import { arrowFileHeader, readArrowFile } from "./arrow/arrow-file.ts";
import { arrowHeader, batchesOfTable, readArrow } from "./arrow/read-arrow.ts";
import { checkNoCodeFence } from "./code-fence.ts";
import { DATABASE_NAMES, databaseKindOfBytes, databasePathOf } from "./database-file.ts";
import { readDelimited } from "./delimited.ts";
import { openDuckDb } from "./duckdb/read-duckdb.ts";
import { firstBlock } from "./file-blocks.ts";
import { findFiles, pathOf, type SourceFile } from "./find-files.ts";
import { jsonKind, readJsonRows } from "./json.ts";
import { type DelimitedLayout, findLayout } from "./layout.ts";
import type { LoadSession } from "./load-session.ts";
import { parquetHeader, readParquet } from "./parquet/read-parquet.ts";
import { partitionsOf, withPartitions } from "./partitions.ts";
import { openPostgres } from "./postgres/read-postgres.ts";
import { readRows, shapeOfRows } from "./rows.ts";
import type { ColumnRequest, OpenedSqlTable, SourcePart, TableShape } from "./source-columns.ts";
import { isArrowTable, isDatabaseFileSource, isPaths, isSqlSource } from "./source-kinds.ts";
import { openSqlite } from "./sqlite/read-sqlite.ts";
import { firstLines, openText } from "./text-file.ts";
import { typedOrigin } from "./typed-values.ts";

/** The name of a source in messages. */
export function describeSource(source: TableSource, type: string): string {
  if (isPaths(source)) return [source].flat().map(pathOf).join(" or ");
  if (isSqlSource(source)) {
    const what = source.table === undefined ? `the query of ${type}` : `the table ${show(source.table)}`;
    return isDatabaseFileSource(source) ? `${what} in ${databasePathOf(source)}` : what;
  }
  return `the ${isArrowTable(source) ? "Arrow table" : "rows"} of ${type}`;
}

const shapeOfHeader = (header: readonly string[]): TableShape => ({ header, width: header.length });

/** The formats that are kept beside Parquet and Arrow and cannot be read, by how their files start. */
const OTHER_FORMATS: readonly (readonly [RegExp, string])[] = [
  [/^FEA1[^ -~\t\r\n]/, "Feather version 1"],
  [/^PARE[^ -~\t\r\n]/, "encrypted Parquet"],
  [/^ORC.*\0/s, "ORC"],
  [/^Obj[^ -~\t\r\n]{2}/, "Avro"],
];

/** The format is detected from the file's bytes, not from its name. */
async function openContents(file: SourceFile, format: FormatOptions, session: LoadSession): Promise<SourcePart> {
  const { name } = file;
  const start = await firstBlock(file);
  const database = databaseKindOfBytes(start);
  if (database) {
    const remedy = `Give one of its tables as { ${database}: ${JSON.stringify(name)}, table: … }.`;
    throw unreadableFile(`${name}: this is a ${DATABASE_NAMES[database]} database. ${remedy}`);
  }
  const magic = start.toString("latin1", 0, 8);
  if (/^PAR1[^ -~]/.test(magic)) {
    const shape = (): Promise<TableShape> => parquetHeader(file).then(shapeOfHeader);
    return { name, shape, read: (wanted) => readParquet(file, wanted, session) };
  }
  if (magic.startsWith("ARROW1\0") || magic.startsWith("\xff\xff\xff\xff"))
    return {
      name,
      shape: () => arrowFileHeader(file).then(shapeOfHeader),
      read: (wanted) => readArrowFile(file, wanted),
    };
  const other = OTHER_FORMATS.find(([start]) => start.test(magic));
  if (other) throw unreadableFile(`${name}: this is ${other[1]}, which cannot be read. Save it as plain Parquet.`);
  const text = await openText(file, format.encoding, session.notes);
  const head = await firstLines(text);
  checkNoCodeFence(name, head, "INVALID_DATA");
  const kind = format.delimiter === undefined ? jsonKind(text, head) : undefined;
  if (kind) {
    const read = (wanted: ColumnRequest): CellChunkStream => {
      const { blocks, rowOf } = readJsonRows(text, kind);
      return readRows(blocks, wanted, typedOrigin(name, format, rowOf));
    };
    return { name, shape: () => shapeOfRows(readJsonRows(text, kind).blocks), read };
  }
  // Once `shape` has reported a layout, `read` must use the same one.
  let layout: DelimitedLayout | undefined;
  return {
    name,
    isText: true,
    async shape(expected, header) {
      layout = findLayout(head, expected, { ...format, header });
      return layout;
    },
    read: (wanted) => readDelimited(text, head, layout ?? findLayout(head, [wanted.columns], format), wanted, session),
  };
}

export async function openFile(file: SourceFile, format: FormatOptions, session: LoadSession): Promise<SourcePart> {
  return withPartitions(await openContents(file, format, session), partitionsOf(file.path));
}

async function openSqlTable(
  source: PostgresSource | DatabaseFileSource,
  name: string,
  session: LoadSession,
): Promise<OpenedSqlTable> {
  if (!isDatabaseFileSource(source)) return openPostgres(source, name, session);
  const path = databasePathOf(source);
  if (source.sqlite !== undefined) return openSqlite(await session.sqlite(path), source, name);
  return openDuckDb(await session.duckDb(path), source, name);
}

/** The parts of a source, in order. */
export async function* openSourceParts(
  source: TableSource,
  type: string,
  format: FormatOptions,
  session: LoadSession,
): AsyncGenerator<SourcePart> {
  const name = describeSource(source, type);
  if (isPaths(source)) {
    for (const file of await findFiles(source, session.folder, session.notes))
      yield await openFile(file, format, session);
  } else if (isSqlSource(source)) {
    const { header, table, read } = await openSqlTable(source, name, session);
    yield { name, table, shape: async () => shapeOfHeader(header), read };
  } else if (isArrowTable(source)) {
    const table = batchesOfTable(source);
    yield {
      name,
      shape: async () => shapeOfHeader(arrowHeader(table)),
      read: (wanted) => readArrow(name, table, wanted),
    };
  } else {
    const shape = (): Promise<TableShape> => shapeOfRows([source]);
    yield { name, shape, read: (wanted) => readRows([source], wanted, typedOrigin(name, format)) };
  }
}
