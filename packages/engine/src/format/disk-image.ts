import type { Column } from "../columns/column.ts";

/** One Arrow file of a stored graph. */
export interface TableDiskImage {
  /** What it holds, such as `["nodes", "user"]` or `["adjacency", "buy", "in"]`. Type names are users' text. */
  readonly name: readonly string[];
  readonly count: number;
  /** In shared memory. A list of bytes is text. */
  readonly columns: ReadonlyMap<string, Column>;
  /** For a column of codes, dense or list: the values that they stand for. MASKED stands for none. */
  readonly vocabularies: ReadonlyMap<string, readonly string[] | readonly number[]>;
}

/** A graph at one version, as its folder holds it. */
export interface GraphDiskImage {
  readonly version: number;
  /** JSON metadata: the types, their statistics and how they were read. */
  readonly description: unknown;
  readonly tables: readonly TableDiskImage[];
  /** Set if it needs more than format 2. Other graphs are written in that, so that earlier releases still open them. */
  readonly formatVersion?: 3;
}

/** One update in the log. */
export interface LogRecord {
  /** The version that it gives: one more than the record before it. */
  readonly version: number;
  /** JSON, in which any value may also be a `NumericArray`. */
  readonly change: unknown;
}
