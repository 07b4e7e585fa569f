import { isRecord, show } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import type { Cells } from "../cells/cells.ts";
import type { ColumnRef, FormatOptions, Paths, PostgresSource, Source } from "../options.ts";
import { arrowHeader, readArrow, readArrowFile } from "./arrow.ts";
import { readDelimited } from "./delimited.ts";
import { checkUnfenced } from "./fence.ts";
import { firstBlock } from "./file-blocks.ts";
import { findFiles, pathOf, type SourceFile } from "./find-files.ts";
import type { Shape } from "./header.ts";
import { jsonKind, jsonRows } from "./json.ts";
import { detectLayout, type Layout, likelyLayout } from "./layout.ts";
import { parquetHeader, readParquet } from "./parquet.ts";
import { openPostgres } from "./postgres/read-postgres.ts";
import { readRows, shapeOfRows } from "./rows.ts";
import type { Session } from "./session.ts";
import { firstLines, openText } from "./text-file.ts";
import { typedOrigin } from "./values.ts";
import type { Wanted } from "./wanted.ts";

const isPath = (value: unknown): boolean => (typeof value === "string" && value !== "") || value instanceof URL;

export const isPaths = (value: unknown): value is Paths =>
  isPath(value) || (Array.isArray(value) && value.length > 0 && value.every(isPath));

/** By shape, since the caller's table may come from another copy of the library. */
export const isArrowTable = (value: unknown): value is Table => Array.isArray((value as Table | undefined)?.batches);

export const isPostgresSource = (value: unknown): value is PostgresSource =>
  isRecord(value) && ["url", "urlFrom", "table", "query"].some((key) => key in value);

/** What messages call a source. */
export function describeSource(source: Source, type: string): string {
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
  /** `expected` are lists of columns that it may have, the likeliest first; they help to find a text file's header,
   * unless `header` says whether there is one. */
  shape(expected: readonly (readonly ColumnRef[])[], header?: boolean): Promise<Shape>;
  read(wanted: Wanted): AsyncGenerator<Cells[]>;
}

const named = (header: readonly string[]): Shape => ({ header, width: header.length });

/** The format is told from the file's bytes, whatever its name says. */
export async function openFile(file: SourceFile, format: FormatOptions, session: Session): Promise<SourcePart> {
  const { name } = file;
  const magic = (await firstBlock(file)).toString("latin1", 0, 8);
  if (/^PAR1[^ -~]/.test(magic)) {
    const shape = (): Promise<Shape> => parquetHeader(file, session).then(named);
    return { name, shape, read: (wanted) => readParquet(file, wanted, session) };
  }
  if (magic.startsWith("ARROW1\0") || magic.startsWith("\xff\xff\xff\xff"))
    return { name, shape: () => arrowHeader(file).then(named), read: (wanted) => readArrowFile(file, wanted) };
  const text = await openText(file, format.encoding, session.notes);
  const head = await firstLines(text);
  checkUnfenced(name, head, "INVALID_DATA");
  const kind = format.delimiter === undefined ? jsonKind(text, head) : undefined;
  if (kind) {
    const read = (wanted: Wanted): AsyncGenerator<Cells[]> => {
      const { blocks, rowOf } = jsonRows(text, kind);
      return readRows(blocks, wanted, typedOrigin(name, format, rowOf));
    };
    return { name, shape: () => shapeOfRows(jsonRows(text, kind).blocks), read };
  }
  // Once its shape has been told, it must be read in that shape.
  let layout: Layout | undefined;
  return {
    name,
    isText: true,
    async shape(expected, header) {
      layout = likelyLayout(head, expected, { ...format, header });
      return layout;
    },
    read: (wanted) => readDelimited(text, head, layout ?? detectLayout(head, wanted.columns, format), wanted, session),
  };
}

/** The parts of a source, in order. */
export async function* partsOf(
  source: Source,
  type: string,
  format: FormatOptions,
  session: Session,
): AsyncGenerator<SourcePart> {
  const name = describeSource(source, type);
  if (isPaths(source)) {
    for (const file of await findFiles(source, session.folder)) yield await openFile(file, format, session);
  } else if (isPostgresSource(source)) {
    const { header, read } = await openPostgres(source, name, session);
    yield { name, shape: async () => named(header), read };
  } else if (isArrowTable(source)) {
    const { schema, batches } = source;
    const shape = async (): Promise<Shape> => named(schema.fields.map((field) => field.name));
    yield { name, shape, read: (wanted) => readArrow(name, schema, batches, wanted) };
  } else {
    const shape = (): Promise<Shape> => shapeOfRows([source]);
    yield { name, shape, read: (wanted) => readRows([source], wanted, typedOrigin(name, format)) };
  }
}
