import type { ColumnRef, FormatOptions } from "../options.ts";

/** What a table's fields ask of each of its sources. */
export interface Wanted {
  readonly columns: readonly ColumnRef[];
  /** For each column, whether lists of numbers may be handed over as they are, without becoming text. */
  readonly takesFloats: readonly boolean[];
  readonly format: FormatOptions;
}
