import type { ColumnRef, FormatOptions } from "../options.ts";

/** What a table's fields ask of each of its sources. */
export interface ColumnRequest {
  readonly columns: readonly ColumnRef[];
  /** For each column, whether lists of numbers may be handed over as they are, without becoming text. */
  readonly takesFloats: readonly boolean[];
  /** For each column, whether whole numbers may be. */
  readonly takesIntegers?: readonly boolean[];
  readonly format: FormatOptions;
  /** Whether rows that are objects are to say which keys they lack. */
  readonly marksAbsent?: boolean;
  /** The most rows to take at a time from a source that is in memory. */
  readonly chunk?: number;
}
