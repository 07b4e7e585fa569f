import { show } from "@hopgraph/gsl";
import { ignore } from "../async/ignore.ts";
import { invalidData } from "../checks/errors.ts";
import { CellChunk, encodeSpans, InvalidCellError } from "./cells/cells.ts";
import type { RefusedCells } from "./cells/refused-cells.ts";
import type { IdColumnKey, TableSpec } from "./check-manifest.ts";
import type { FieldParser } from "./fields/field-parser.ts";
import type { FormatOptions } from "./options.ts";
import type { TableReadSettings } from "./read-settings.ts";
import type { LoadSession } from "./sources/load-session.ts";
import { openSourceParts } from "./sources/open-source.ts";
import { type ColumnRequest, normalizeName } from "./sources/source-columns.ts";
import { isPaths } from "./sources/source-kinds.ts";
import { tableNameOf } from "./sources/table-name.ts";

type ColumnOrigin = Pick<CellChunk, "column" | "origin">;

/** Columns taken by position from files that order them differently would be mixed up in silence. */
function checkColumnOrder(earlier: readonly ColumnOrigin[], chunk: readonly CellChunk[]): void {
  const known = new Set(earlier.map(({ column }) => column));
  const moved = chunk.find(({ column }, i) => column !== earlier[i].column && known.has(column));
  if (!moved) return;
  const problem = `column ${show(moved.column)} is not where it is in ${earlier[0].origin.name}`;
  throw invalidData(`${moved.origin.name}: ${problem}. Give the columns by name, not by position.`);
}

/** Durations are read as counts of their unit, which the parts of a table must therefore share. */
function checkUnits(earlier: readonly ColumnOrigin[], chunk: readonly CellChunk[]): void {
  for (const [i, { column, origin }] of chunk.entries()) {
    const { unit, name } = earlier[i].origin;
    if (!unit || !origin.unit || unit === origin.unit) continue;
    const problem = `column ${show(column)} counts ${origin.unit} here, and ${unit} in ${name}`;
    throw invalidData(`${origin.name}: ${problem}. Write it in one unit.`);
  }
}

const DEFAULTS: Record<IdColumnKey, { readonly position: number; readonly name: RegExp }> = {
  id: { position: 0, name: /^(?:(?:node|vertex)[_ ]?)?id$/ },
  src: { position: 0, name: /^(?:src|source|from|head)(?:[_ ]?id)?$/ },
  dst: { position: 1, name: /^(?:dst|dest|destination|target|to|tail)(?:[_ ]?id)?$/ },
};

/** For ids that were read from their default position: says so if the header suggests another column. */
function likelierIdColumn(key: IdColumnKey, header: readonly string[] = []): string | undefined {
  const { position, name } = DEFAULTS[key];
  const fits = header.map((own) => name.test(normalizeName(own)));
  if (fits[position] || !fits.includes(true)) return undefined;
  const taken = `the ${position === 0 ? "first" : "second"} column, ${show(header[position]?.trim())}`;
  const other = show(header[fits.indexOf(true)].trim());
  return `${key} is ${taken}, though another is named ${other}. To use that one, set ${key} to ${other}.`;
}

/** A bad id in a default column most likely means that the ids are elsewhere. */
function idHints({ cells }: InvalidCellError, keys: readonly IdColumnKey[]): string {
  const { header } = cells.origin;
  const isInIds = keys.some((key) => header?.[DEFAULTS[key].position]?.trim() === String(cells.column).trim());
  return isInIds
    ? keys
        .map((key) => likelierIdColumn(key, header))
        .filter(Boolean)
        .map((hint) => ` The ${hint}`)
        .join("")
    : "";
}

export const columnRequestOf = (fields: readonly FieldParser[], format: FormatOptions): ColumnRequest => ({
  columns: fields.flatMap((field) => field.columns),
  takesFloats: fields.flatMap((field) => field.columns.map(() => field.takesFloats ?? false)),
  takesIntegers: fields.flatMap((field) => field.columns.map(() => field.takesIntegers ?? false)),
  keepsSpelling: fields.flatMap((field) => field.columns.map(() => field.keepsSpelling ?? false)),
  format,
});

/** Passes each parser its columns of the chunk. */
export function feedFields(fields: readonly FieldParser[], chunk: readonly CellChunk[], format: FormatOptions): void {
  let at = 0;
  for (const field of fields) {
    const own = chunk.slice(at, at + field.columns.length);
    if (format.missing && !field.readsIds) for (const cells of own) cells.clearMissing(format.missing);
    field.read(own);
    at += field.columns.length;
  }
}

/** For a trial load: a parser that records the first cell that `field` refuses, and leaves the rest to its fallback. */
function recordingRefusals(field: FieldParser, format: FormatOptions, refused: RefusedCells): FieldParser {
  let fallback: readonly FieldParser[] | undefined;
  return {
    ...field,
    read(chunk) {
      try {
        if (!fallback) field.read(chunk);
      } catch (error) {
        refused.add(error);
        fallback = field.fallback?.(error).map((own) => recordingRefusals(own, format, refused)) ?? [];
      }
      if (fallback) feedFields(fallback, chunk, format);
    },
  };
}

/** What reading a table found out about it. */
export interface TableRead extends Pick<TableReadSettings, "header" | "table"> {
  readonly rows: number;
}

/** Some column has to be read, to count the rows. */
const FIRST_COLUMN: FieldParser = { columns: [0], read: ignore };

const isNumbered = (spec: TableSpec): boolean => ("id" in spec ? [spec.id] : [spec.src, spec.dst]).includes(false);

/** Feeds every row of a table's source to its parsers, in order. */
export async function readTable(
  type: string,
  spec: TableSpec,
  fields: readonly FieldParser[],
  session: LoadSession,
): Promise<TableRead> {
  const { source, format, pathSplits, defaultedIds = [] } = spec;
  if (source === undefined) return { rows: 0 };
  const splitField = fields.find((field) => field.readsPathSplit);
  const { refused } = session;
  const own = fields
    .filter((field) => !field.readsPathSplit)
    .map((field) => (refused ? recordingRefusals(field, format, refused) : field));
  const wanted = { ...columnRequestOf(own.length > 0 ? own : [FIRST_COLUMN], format), isNumbered: isNumbered(spec) };
  let table = isPaths(source) ? tableNameOf(source) : undefined;
  let firstColumns: ColumnOrigin[] | undefined;
  let rows = 0;
  reading: for (const [at, paths] of (pathSplits && isPaths(source) ? [source].flat() : [source]).entries()) {
    for await (const part of openSourceParts(paths, type, format, session)) {
      table ??= part.table;
      for await (const chunk of part.read(wanted)) {
        session.options.signal?.throwIfAborted();
        firstColumns ??= chunk.map(({ column, origin }) => ({ column, origin }));
        if (chunk[0].first === 0) {
          checkColumnOrder(firstColumns, chunk);
          checkUnits(firstColumns, chunk);
        }
        try {
          feedFields(own, chunk, format);
        } catch (error) {
          if (error instanceof InvalidCellError) error.message += idHints(error, defaultedIds);
          throw error;
        }
        const [{ count, origin, first }] = chunk;
        splitField?.read([new CellChunk(encodeSpans(Array(count).fill(pathSplits?.[at])), origin, "split", first)]);
        rows += count;
        session.options.onProgress?.({ type, source: origin.name, rows });
        if (rows >= session.maxRows) break reading;
      }
    }
  }
  const header = firstColumns?.[0].origin.header;
  for (const { column, origin } of firstColumns ?? [])
    if (origin.unit) session.notes.add(`${type}: column ${show(column)} was read as a number of ${origin.unit}.`);
  for (const key of defaultedIds) {
    const hint = likelierIdColumn(key, header);
    if (hint) session.notes.add(`${type}: ${hint}`);
  }
  return { header, table, rows };
}
