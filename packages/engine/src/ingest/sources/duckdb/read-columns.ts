import type { Vector } from "@duckdb/node-bindings";
import { CellChunk, type CellChunkStream, type CellOrigin } from "../../cells/cells.ts";
import type { FormatOptions } from "../../options.ts";
import { nestedColumn } from "../column-types.ts";
import type { ColumnRequest } from "../source-columns.ts";
import { typedOrigin } from "../typed-values.ts";
import { type SelectedColumn, selectColumn } from "./select-column.ts";

/** A table that DuckDB reads, with its type for each column. */
export interface TypedTable {
  readonly name: string;
  readonly header: readonly string[];
  readonly types: readonly string[];
}

export interface ColumnReading extends SelectedColumn {
  readonly column: string;
  readonly origin: CellOrigin;
}

/** How to read requested column number `c`, which is at `position`. */
export function columnReading(
  { name, header, types }: TypedTable,
  position: number,
  { takesFloats, keepsSpelling, format }: ColumnRequest,
  c: number,
): ColumnReading {
  const column = header[position];
  const type = types[position];
  const selected = selectColumn(position, type, takesFloats[c], keepsSpelling?.[c]);
  if (!selected) throw nestedColumn(name, column, type);
  // A declared decimal mark is that of text, not of numbers that are cast to it.
  const ownFormat = /^(?:VARCHAR|BLOB)/.test(type) ? format : {};
  const isPadded = keepsSpelling?.[c] && /^(?:FLOAT|DOUBLE|DECIMAL)/.test(type);
  return { ...selected, column, origin: { ...typedOrigin(name, ownFormat), header, isPadded } };
}

export const selectList = (readings: readonly ColumnReading[]): string => readings.map(({ sql }) => sql).join(", ");

/** The cells of the result of a `selectList`. */
export async function* cellsOfVectors(
  results: AsyncIterable<{ count: number; vectors: Vector[] }>,
  readings: readonly ColumnReading[],
  { missing }: FormatOptions,
): CellChunkStream {
  let first = 0;
  for await (const { count, vectors } of results) {
    yield readings.map(({ spans, finish, origin, column }, c) => {
      const cells = new CellChunk(spans(vectors[c], count, first), origin, column, first);
      // A marker may be spelled with the zeros that `finish` trims, as -999.0 is.
      if (finish && missing) cells.clearMissing(missing);
      finish?.(cells);
      return cells;
    });
    first += count;
  }
}
