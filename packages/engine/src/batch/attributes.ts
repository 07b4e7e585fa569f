import type { AttrSchema, AttrType, LabelSchema, TableSchema } from "@hopgraph/gsl";
import type { Column, DenseColumn, ListColumn } from "../columns/column.ts";
import { decodeText } from "../columns/dictionary.ts";

/** `size` numbers for each slot, row after row. A masked slot or a missing value holds zeros. */
export interface NumberAttr<T extends AttrType, V> {
  readonly type: T;
  readonly size: number;
  readonly values: V;
  /** 0 for each row without a value. Absent when only masked slots lack one. */
  readonly valid?: Uint8Array;
}

/** For each slot a position in `vocabulary`, or -1. */
export interface StringAttr {
  readonly type: "string";
  readonly codes: Int32Array;
  readonly vocabulary: readonly string[];
}

/** The tokens of slot `i` are `codes[offsets[i] … offsets[i + 1]]`, as positions in `vocabulary`. */
export interface TokensAttr {
  readonly type: "tokens";
  readonly offsets: Int32Array;
  readonly codes: Int32Array;
  readonly vocabulary: readonly string[];
}

/** A sparse matrix of `size` columns with a row for each slot, as CSR. Without `values`, every entry is 1. */
export interface MultihotAttr {
  readonly type: "multihot";
  readonly size: number;
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values?: Float32Array;
}

interface AttrsByType {
  /** Floats once aggregated. */
  int: NumberAttr<"int", BigInt64Array | Float32Array>;
  float: NumberAttr<"float", Float32Array>;
  vector: NumberAttr<"vector", Float32Array>;
  string: StringAttr;
  tokens: TokensAttr;
  multihot: MultihotAttr;
}

/**
 * One attribute of every slot of a result.
 *
 * @example
 * const { values, size } = batch.get("items").attrs.x;
 * values.subarray(0, size); // the first item's vector
 */
export type Attr<T extends AttrType = AttrType> = AttrsByType[T];

/**
 * Labels as positions in `classes`: one for each slot, -1 where there is none; or, when rows can have several, those of
 * slot `i` at `offsets[i] … offsets[i + 1]`.
 *
 * @example
 * const { codes, classes } = batch.get("papers").label!;
 * classes[codes[0]];
 */
export interface Labels {
  readonly codes: Int32Array;
  readonly offsets?: Int32Array;
  readonly classes: readonly (number | string)[];
}

/**
 * The labels of rows that have amounts to predict: `size` numbers for each, which are NaN where they are missing.
 *
 * @example
 * const { values, size } = batch.get("items").numberLabel!;
 * values.subarray(0, size); // the first item's
 */
export interface NumberLabels {
  readonly values: Float32Array | Float64Array;
  readonly size: number;
}

export function attrOf(column: Column, { type, size = 1, vocabulary = [] }: AttrSchema): Attr {
  const { offsets, weights } = column as ListColumn;
  const codes = column.values as Int32Array;
  switch (type) {
    case "string":
      return { type, codes, vocabulary };
    case "tokens":
      return { type, offsets, codes, vocabulary };
    case "multihot":
      return { type, size, offsets, indices: codes, values: weights };
    default:
      return { type, size, values: column.values as Float32Array, valid: (column as DenseColumn).valid };
  }
}

export const attrsOf = (columns: Readonly<Record<string, Column>>, { attrs }: TableSchema): Record<string, Attr> =>
  Object.fromEntries(Object.entries(columns).map(([name, column]) => [name, attrOf(column, attrs[name])]));

export function labelsOf(column: Column, { classes }: LabelSchema): Labels {
  return { codes: column.values as Int32Array, offsets: (column as ListColumn).offsets, classes };
}

export const numberLabelsOf = (column: Column | undefined, { numberLabel }: TableSchema): NumberLabels | undefined =>
  column && numberLabel && { values: column.values as Float64Array, size: numberLabel.columns.length };

/** Integer ids are -1 where a slot is masked, and text ids null. */
export type IdArray<T = "int" | "text"> = T extends "int" ? BigInt64Array : readonly (string | null)[];

export function decodeIds(column: Column, index: Int32Array): IdArray {
  if (column.layout === "dense") return column.values as BigInt64Array;
  const { offsets, values } = column;
  return Array.from(index, (row, i) => (row < 0 ? null : decodeText(values as Uint8Array, offsets[i], offsets[i + 1])));
}
