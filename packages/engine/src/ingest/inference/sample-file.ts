import { HopgraphError } from "@hopgraph/gsl";
import { ignore } from "../../async/ignore.ts";
import { groupBy } from "../../platform/group-by.ts";
import { throwWithLocation } from "../cells/cells.ts";
import type { ColumnRef, FormatOptions, TableSource } from "../options.ts";
import type { SourceFile } from "../sources/find-files.ts";
import type { LoadSession } from "../sources/load-session.ts";
import { openFile, openSourceParts } from "../sources/open-source.ts";
import { sortedNames } from "../sources/second-header.ts";
import { normalizeName, type SourcePart, type TableShape } from "../sources/source-columns.ts";

/** The most that is sampled from one table. */
const SAMPLE_LIMITS = { rows: 100_000, cells: 2_000_000, characters: 40_000_000 };

/** The first rows of a file. */
export interface FileSample extends TableShape {
  /** For a table of a database, only its name in messages. */
  readonly file: SourceFile;
  /** Where it is, if it is in a database. */
  readonly source?: TableSource;
  readonly format: FormatOptions;
  /** The cells of each column; none for one that cannot be read, such as a nested one. */
  readonly columns: readonly (readonly string[] | undefined)[];
  readonly isWhole: boolean;
}

/** The columns to sample, and the most rows to take. */
type CellRequest = { readonly refs: readonly ColumnRef[]; readonly rows: number };
type SampledCells = Pick<FileSample, "columns" | "isWhole">;

async function firstCells(part: SourcePart, { refs, rows }: CellRequest, session: LoadSession): Promise<SampledCells> {
  const columns = refs.map((): string[] => []);
  let characters = 0;
  try {
    for await (const chunk of part.read({ columns: refs, takesFloats: [], format: {}, spellsDates: true })) {
      session.options.signal?.throwIfAborted();
      for (let i = 0; i < chunk[0].count; i++) {
        if (columns[0].length >= rows || characters > SAMPLE_LIMITS.characters) return { columns, isWhole: false };
        for (let c = 0; c < chunk.length; c++) {
          const text = chunk[c].text(i);
          characters += text.length;
          columns[c].push(text);
        }
      }
    }
  } catch (error) {
    return throwWithLocation(error);
  }
  return { columns, isWhole: true };
}

/** One nested column makes reading all columns together fail, so then each is read alone. */
async function readableCells(part: SourcePart, request: CellRequest, session: LoadSession): Promise<SampledCells> {
  const { refs, rows } = request;
  if (refs.length === 0 && !part.isText) return { columns: [], isWhole: true };
  try {
    return await firstCells(part, request, session);
  } catch (error) {
    if (part.isText || !(error instanceof HopgraphError)) throw error;
    const each: (SampledCells | undefined)[] = [];
    for (const ref of refs) each.push(await firstCells(part, { refs: [ref], rows }, session).catch(ignore));
    if (!each.some(Boolean)) throw error;
    const least = Math.min(...each.map((own) => own?.columns[0]?.length ?? rows));
    const columns = each.map((own) => own?.columns[0]?.slice(0, least));
    return { columns, isWhole: each.every((own) => own?.isWhole ?? true) };
  }
}

const withMissingCleared = ({ columns, isWhole }: SampledCells, { missing }: FormatOptions): SampledCells => ({
  columns: missing ? columns.map((cells) => cells?.map((cell) => (missing.includes(cell) ? "" : cell))) : columns,
  isWhole,
});

const patternOf = (cell: string): string => cell.replace(/\d+/g, "0");

/** A sample's columns without the rows that repeat its first, which may head a second export and so show nothing. */
function withoutRepeatedHeaders({ header = [], columns }: FileSample): (readonly string[])[] {
  const names = header.map(normalizeName);
  const sorted = sortedNames(header);
  // In another order it may be an edge's way back, unless the ids above it are numbered and it is not.
  const isNumbered = columns.every((cells) => /\d/.test(cells?.[0] ?? ""));
  const isUnlike = isNumbered && header.every((name, c) => patternOf(name) !== patternOf(columns[c]?.[0] ?? ""));
  const repeats = new Set<number>();
  for (const [row, first] of columns[0]?.entries() ?? []) {
    if (!names.includes(normalizeName(first))) continue;
    const own = columns.map((cells) => cells?.[row] ?? "");
    if (isUnlike ? sortedNames(own) === sorted : own.every((cell, c) => normalizeName(cell) === names[c]))
      repeats.add(row);
  }
  return columns.map((cells = []) => (repeats.size > 0 ? cells.filter((_, row) => !repeats.has(row)) : cells));
}

/** The loader takes a first row of text for a header. It is data if its cells recur below, or are numbered alike. */
function isFirstRowData(sample: FileSample): boolean {
  const { header = [], isHeaderDoubtful, columns } = sample;
  if (!isHeaderDoubtful) return false;
  const below = new Set(withoutRepeatedHeaders(sample).flat());
  const isLike = (cell: string, c: number): boolean =>
    below.has(cell) ||
    (/\d/.test(cell) && (columns[c] ?? []).slice(0, 50).every((under) => patternOf(under) === patternOf(cell)));
  return header.filter((cell, c) => isLike(cell.trim(), c)).length >= header.length / 2;
}

/** The files whose doubtful header is data after all: another file has its first cell, among the ids that stand under it. */
export function filesWithoutHeaders(samples: readonly FileSample[]): Set<FileSample> {
  const doubtful = samples.filter(({ isHeaderDoubtful, header }) => isHeaderDoubtful && header);
  const byFirstCell = groupBy(doubtful, ({ header = [] }) => header[0].trim());
  const found = new Set<FileSample>();
  for (const sample of doubtful.length > 0 ? samples : []) {
    for (const cells of withoutRepeatedHeaders(sample)) {
      if (!cells.some((cell) => byFirstCell.has(cell))) continue;
      const values = new Set(cells);
      for (const other of [...values].flatMap((cell) => byFirstCell.get(cell) ?? [])) {
        const under = other.columns[0]?.slice(0, 50) ?? [];
        if (other !== sample && under.filter((cell) => values.has(cell)).length > under.length / 2) found.add(other);
      }
    }
  }
  return found;
}

const sampleRows = (width: number, share: number): number =>
  Math.max(200, share * Math.min(SAMPLE_LIMITS.rows, SAMPLE_LIMITS.cells / Math.max(width, 1)));

async function openTable(source: TableSource, name: string, session: LoadSession): Promise<SourcePart> {
  return (await openSourceParts(source, name, {}, session).next()).value;
}

/** Reads the first rows of a table in a database. */
export async function sampleSource(source: TableSource, name: string, session: LoadSession): Promise<FileSample> {
  const part = await openTable(source, name, session);
  const { header, width } = await part.shape([]);
  const refs = Array.from({ length: width }, (_, position) => position);
  const cells = await readableCells(part, { refs, rows: sampleRows(width, 1) }, session);
  return { file: { path: part.name, name }, source, format: {}, header, width, ...cells };
}

/** Reads a file as loading would, up to `share` of what one table may take. */
export async function sampleFile(
  file: SourceFile,
  given: FormatOptions,
  share: number,
  session: LoadSession,
): Promise<FileSample> {
  const part = await openFile(file, given, session);
  async function sample(expected: readonly number[], format: FormatOptions): Promise<FileSample> {
    const shape = await part.shape([expected], format.header);
    const { header, width, isUnordered, isHeaderDoubtful } = shape;
    const refs = isUnordered && header ? header : Array.from({ length: width }, (_, position) => position);
    const cells = await readableCells(part, { refs, rows: sampleRows(refs.length, share) }, session);
    return { file, format, header, width, isUnordered, isHeaderDoubtful, ...withMissingCleared(cells, format) };
  }
  let expected = [0];
  let found = await sample(expected, given);
  // Spaces count as the delimiter only when several columns are requested.
  const hasSpaces = (cells: readonly string[] = []): boolean => cells.every((cell) => /\s/.test(cell));
  if (part.isText && found.width === 1 && hasSpaces(found.header) && hasSpaces(found.columns[0])) {
    expected = [0, 1];
    found = await sample(expected, given);
  }
  return isFirstRowData(found) ? sample(expected, { ...given, header: false }) : found;
}

/** Reads a file again, for more rows than its sample has. */
export async function readMore(sample: FileSample, request: CellRequest, session: LoadSession): Promise<SampledCells> {
  const { file, source, format } = sample;
  const part = await (source ? openTable(source, file.name, session) : openFile(file, format, session));
  if (part.isText) await part.shape([sample.width > 1 ? [0, 1] : [0]], sample.format.header);
  return withMissingCleared(await firstCells(part, request, session), sample.format);
}
