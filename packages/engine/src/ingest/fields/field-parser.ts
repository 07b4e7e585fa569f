import type { AttrSchema } from "@hopgraph/gsl";
import type { Column } from "../../columns/column.ts";
import type { CellChunk } from "../cells/cells.ts";
import type { AttrOptions, ColumnRef } from "../options.ts";

/** Parses some columns of a table into one field (ids, a label, an attribute), a chunk at a time. */
export interface FieldParser {
  readonly columns: readonly ColumnRef[];
  /** Whether it can read cells that have `floats`. */
  readonly takesFloats?: boolean;
  /** Whether it can read cells that have `integers`. */
  readonly takesIntegers?: boolean;
  /** Whether a typed number is to come as its type spells it, such as 7.0 or 1.50. Stored categories have that text. */
  readonly keepsSpelling?: boolean;
  /** For a trial load: the parsers that go on with its columns, in their order, after it has thrown `error`. */
  fallback?(error: unknown): readonly FieldParser[];
  /** Whether it applies `format.missing` itself, since a vertex may have such a cell for its id. */
  readonly readsIds?: boolean;
  /** Whether it reads, in place of its one column, the split that the manifest gives the file. */
  readonly readsPathSplit?: boolean;
  /** `chunk` has the cells of each of `columns`. */
  read(chunk: readonly CellChunk[]): void;
}

/** Parses an attribute. `rows` may exceed the rows read, for vertices that appear only in edge tables. */
export interface AttrParser extends FieldParser {
  finish(
    rows: number,
  ): { readonly column: Column } & Pick<AttrOptions, "delimiter" | "dateOrder"> & Pick<AttrSchema, "vocabulary">;
}
