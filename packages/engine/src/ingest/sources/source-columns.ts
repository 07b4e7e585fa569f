import { choices, show } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { groupBy } from "../../platform/group-by.ts";
import type { CellChunkStream } from "../cells/cells.ts";
import type { ColumnRef, FormatOptions } from "../options.ts";

/** The columns that a table has. */
export interface TableShape {
  readonly header?: readonly string[];
  readonly width: number;
  /** Whether the names are the keys of objects, whose order means nothing. */
  readonly isUnordered?: boolean;
  readonly isHeaderDoubtful?: boolean;
  /** The columns that `key=value` folders add. They are not in `header`, and have no position. */
  readonly partitionKeys?: readonly string[];
}

/** The columns that a table's field parsers request from each of its sources. */
export interface ColumnRequest {
  readonly columns: readonly ColumnRef[];
  /** For each column, whether lists of numbers may be handed over as they are, without becoming text. */
  readonly takesFloats: readonly boolean[];
  /** For each column, whether integers may be handed over without becoming text. */
  readonly takesIntegers?: readonly boolean[];
  /** For each column, whether Parquet's numbers keep the zeros at the end of their fractions. */
  readonly keepsSpelling?: readonly boolean[];
  readonly format: FormatOptions;
  /** Whether Arrow's timestamps and dates are to come as text, and not as epoch milliseconds. */
  readonly spellsDates?: boolean;
  /** Whether to record which keys each row object lacks, in `CellChunk.absent`. */
  readonly marksAbsent?: boolean;
  /** Whether rows are known by their number, so that every read of the source must give them in one order. */
  readonly isNumbered?: boolean;
  /** The most rows to take at a time from a source that is in memory. */
  readonly chunk?: number;
}

/** One file, table, query or list of rows. */
export interface SourcePart {
  readonly name: string;
  /** The name that its database gives it, without the schema. */
  readonly table?: string;
  /** Whether it is delimited text, in which a header has to be told from the data. */
  readonly isText?: boolean;
  /** Its columns. `expected` are likely column lists, best first, which help to find a text file's header. */
  shape(expected: readonly (readonly ColumnRef[])[], header?: boolean): Promise<TableShape>;
  read(wanted: ColumnRequest): CellChunkStream;
}

/** A table, view or query of a database. */
export interface OpenedSqlTable extends Pick<SourcePart, "table" | "read"> {
  readonly header: readonly string[];
}

/** Strips what tools add to a name: letter case, spaces around it, a comment mark, GraphLearn's `:int64`. */
export function normalizeName(name: string): string {
  return name
    .replace(/^\s*[#%]|:(?:int|int32|int64|float|double|string)\s*$/gi, "")
    .trim()
    .normalize()
    .toLowerCase();
}

/** Finds the positions that a name could mean in a header: those that match exactly, or else loosely. */
export function nameFinder(header: readonly string[]): (name: string) => readonly number[] {
  const exact = groupBy(header.keys(), (position) => header[position].trim());
  const loose = groupBy(header.keys(), (position) => normalizeName(header[position]));
  return (name) => exact.get(name) ?? loose.get(normalizeName(name)) ?? [];
}

/** The position of each wanted column in a table that is `width` columns wide. */
export function columnPositions(wanted: readonly ColumnRef[], table: TableShape & { readonly name: string }): number[] {
  const { header, width } = table;
  const find = nameFinder(header ?? []);
  const error = (problem: string): Error => invalidData(`${table.name}: ${problem}`);
  return wanted.map((ref) => {
    if (typeof ref === "number") {
      if (ref < width) return ref;
      const remedy = width === 1 ? "If it has more, set format.delimiter." : "Positions count from 0.";
      const size = width === 1 ? "one column" : `${width} columns`;
      throw error(`there is no column at position ${ref}, as the table has ${size}. ${remedy}`);
    }
    if (!header)
      throw error(`there is no header to find column ${show(ref)} in. Give its position from 0, or set format.header.`);
    const found = find(ref);
    if (found.length === 1) return found[0];
    if (found.length > 1)
      throw error(`columns ${found.join(" and ")} are both named ${show(ref)}. Rename one, or give a position.`);
    const names = header.map((name) => name.trim());
    throw error(`there is no column ${show(ref)}. ${choices(ref, names)}`);
  });
}
