import { isRecord, show } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import type { CellChunkStream } from "../cells/cells.ts";
import type { ColumnRef, FilePaths, FormatOptions, PostgresSource, TableSource } from "../options.ts";
import { arrowHeader, readArrow, readArrowFile } from "./arrow.ts";
import { checkNoCodeFence } from "./code-fence.ts";
import { readDelimited } from "./delimited.ts";
import { firstBlock } from "./file-blocks.ts";
import { findFiles, pathOf, type SourceFile } from "./find-files.ts";
import { jsonKind, readJsonRows } from "./json.ts";
import { type DelimitedLayout, findLayout } from "./layout.ts";
import type { LoadSession } from "./load-session.ts";
import { parquetHeader, readParquet } from "./parquet.ts";
import { openPostgres } from "./postgres/read-postgres.ts";
import { readRows, shapeOfRows } from "./rows.ts";
import type { ColumnRequest, TableShape } from "./source-columns.ts";
import { firstLines, openText } from "./text-file.ts";
import { typedOrigin } from "./typed-values.ts";

const isPath = (value: unknown): boolean => (typeof value === "string" && value !== "") || value instanceof URL;

export const isPaths = (value: unknown): value is FilePaths =>
  isPath(value) || (Array.isArray(value) && value.length > 0 && value.every(isPath));

/** Duck-typed, since the caller's table may come from another copy of the library. */
export const isArrowTable = (value: unknown): value is Table => Array.isArray((value as Table | undefined)?.batches);

export const isPostgresSource = (value: unknown): value is PostgresSource =>
  isRecord(value) && ["url", "urlFrom", "table", "query"].some((key) => key in value);

/** The name of a source in messages. */
export function describeSource(source: TableSource, type: string): string {
  if (isPaths(source)) return [source].flat().map(pathOf).join(" or ");
  if (isPostgresSource(source))
    return source.table === undefined ? `the query of ${type}` : `the table ${show(source.table)}`;
  return `the ${isArrowTable(source) ? "Arrow table" : "rows"} of ${type}`;
}

/** One file, table, query or list of rows. */
export interface SourcePart {
  readonly name: string;
  /** Whether it is delimited text, in which a header has to be told from the data. */
  readonly isText?: boolean;
  /** Its columns. `expected` are likely column lists, best first, which help to find a text file's header. */
  shape(expected: readonly (readonly ColumnRef[])[], header?: boolean): Promise<TableShape>;
  read(wanted: ColumnRequest): CellChunkStream;
}

const shapeOfHeader = (header: readonly string[]): TableShape => ({ header, width: header.length });

/** The format is detected from the file's bytes, not from its name. */
export async function openFile(file: SourceFile, format: FormatOptions, session: LoadSession): Promise<SourcePart> {
  const { name } = file;
  const magic = (await firstBlock(file)).toString("latin1", 0, 8);
  if (/^PAR1[^ -~]/.test(magic)) {
    const shape = (): Promise<TableShape> => parquetHeader(file, session).then(shapeOfHeader);
    return { name, shape, read: (wanted) => readParquet(file, wanted, session) };
  }
  if (magic.startsWith("ARROW1\0") || magic.startsWith("\xff\xff\xff\xff"))
    return { name, shape: () => arrowHeader(file).then(shapeOfHeader), read: (wanted) => readArrowFile(file, wanted) };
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

/** The parts of a source, in order. */
export async function* openSourceParts(
  source: TableSource,
  type: string,
  format: FormatOptions,
  session: LoadSession,
): AsyncGenerator<SourcePart> {
  const name = describeSource(source, type);
  if (isPaths(source)) {
    for (const file of await findFiles(source, session.folder)) yield await openFile(file, format, session);
  } else if (isPostgresSource(source)) {
    const { header, read } = await openPostgres(source, name, session);
    yield { name, shape: async () => shapeOfHeader(header), read };
  } else if (isArrowTable(source)) {
    const shape = async (): Promise<TableShape> => shapeOfHeader(source.schema.fields.map((field) => field.name));
    yield { name, shape, read: (wanted) => readArrow(name, source, wanted) };
  } else {
    const shape = (): Promise<TableShape> => shapeOfRows([source]);
    yield { name, shape, read: (wanted) => readRows([source], wanted, typedOrigin(name, format)) };
  }
}
