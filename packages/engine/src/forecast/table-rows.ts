import type { Id } from "@hopgraph/gsl";

/** One column of a whole table. */
export type TableColumn =
  /** NaN where a value is missing. Dates are epoch milliseconds. */
  | { readonly kind: "number" | "date"; readonly values: Float64Array }
  /** A position in `names` for each row, or -1. A key is one too: its codes are the rows that it names, and its names their ids. */
  | { readonly kind: "category"; readonly codes: Int32Array; readonly names: readonly Id[] }
  | { readonly kind: "list"; readonly offsets: Int32Array; readonly codes: Int32Array; readonly names: readonly Id[] }
  /** `size` numbers for each row, which are NaN where it is missing. */
  | { readonly kind: "vector"; readonly size: number; readonly values: Float32Array };

/** The rows of a table, in stored order. */
export interface TableRows {
  readonly count: number;
  /** Of a vertex type. */
  readonly ids?: ArrayLike<Id>;
  /** NaN for a vertex that only edges name. */
  readonly times?: Float64Array;
  /** By the names that its `RelationalTable` gives its columns and its keys. */
  readonly columns: ReadonlyMap<string, TableColumn>;
  /** Of a vertex type: the row that has an id, or -1. */
  rowOf(id: Id): number;
}
