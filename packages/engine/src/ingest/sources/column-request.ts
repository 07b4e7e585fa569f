import type { ColumnRef, FormatOptions } from "../options.ts";

/** The columns that a table's field parsers request from each of its sources. */
export interface ColumnRequest {
  readonly columns: readonly ColumnRef[];
  /** For each column, whether lists of numbers may be handed over as they are, without becoming text. */
  readonly takesFloats: readonly boolean[];
  /** For each column, whether integers may be handed over without becoming text. */
  readonly takesIntegers?: readonly boolean[];
  readonly format: FormatOptions;
  /** Whether to record which keys each row object lacks, in `CellChunk.absent`. */
  readonly marksAbsent?: boolean;
  /** The most rows to take at a time from a source that is in memory. */
  readonly chunk?: number;
}
