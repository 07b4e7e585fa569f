import * as arrow from "apache-arrow";
import type { Column, NumericArray, NumericArrayType } from "../columns/column.ts";
import type { TableDiskImage } from "./disk-image.ts";

/** The key in a field's Arrow metadata that holds its `ColumnMetadata`, as JSON. */
const METADATA_KEY = "hopgraph";

/** The properties of a column that its Arrow type cannot express. */
export interface ColumnMetadata {
  readonly column: string;
  /** Dense columns only. */
  readonly blank?: 0 | -1;
  /** Whether the column has `valid`, which the field's nulls then give. */
  readonly valid?: true;
  /** Whether the field holds the weights of the list before it. */
  readonly weights?: true;
}

export const metadataOf = (field: arrow.Field): ColumnMetadata =>
  JSON.parse(field.metadata.get(METADATA_KEY) as string);

const fieldOf = (name: string, type: arrow.DataType, metadata: ColumnMetadata): arrow.Field =>
  new arrow.Field(name, type, true, new Map([[METADATA_KEY, JSON.stringify(metadata)]]));

const item = (type: arrow.DataType): arrow.Field => new arrow.Field("item", type, true);

function numberType(values: Column["values"]): arrow.DataType {
  if (values instanceof Int32Array) return new arrow.Int32();
  if (values instanceof Float32Array) return new arrow.Float32();
  return values instanceof Float64Array ? new arrow.Float64() : new arrow.Int64();
}

export const holdsNumbers = (vocabulary: readonly unknown[]): vocabulary is readonly number[] =>
  typeof vocabulary[0] === "number";

/** A field for each column, and a second for its weights. A dictionary's id is its column's position. */
export function schemaOf({ columns, vocabularies }: TableDiskImage): arrow.Schema {
  const fields = [...columns].flatMap(([name, column], position) => {
    const vocabulary = vocabularies.get(name);
    const words = vocabulary && (holdsNumbers(vocabulary) ? new arrow.Float64() : new arrow.Utf8());
    const leaf = words ? new arrow.Dictionary(words, new arrow.Int32(), position) : numberType(column.values);
    if (column.layout === "dense") {
      const type = column.size === 1 ? leaf : new arrow.FixedSizeList(column.size, item(leaf));
      return [fieldOf(name, type, { column: name, blank: column.blank, valid: column.valid && true })];
    }
    const type = column.values instanceof Uint8Array ? new arrow.Utf8() : new arrow.List(item(leaf));
    const list = fieldOf(name, type, { column: name });
    if (!column.weights) return [list];
    const weightsType = new arrow.List(item(new arrow.Float32()));
    return [list, fieldOf(`weights.${name}`, weightsType, { column: name, weights: true })];
  });
  return new arrow.Schema(fields);
}

/** The type of a field's values, whether they are in lists or not. */
export const leafOf = ({ type }: arrow.Field): arrow.DataType =>
  arrow.DataType.isList(type) || arrow.DataType.isFixedSizeList(type) ? type.valueType : type;

export function arrayTypeOf(leaf: arrow.DataType): NumericArrayType<NumericArray> {
  if (arrow.DataType.isUtf8(leaf)) return Uint8Array;
  if (arrow.DataType.isFloat(leaf)) return leaf.precision === arrow.Precision.DOUBLE ? Float64Array : Float32Array;
  return arrow.DataType.isInt(leaf) && leaf.bitWidth === 64 ? BigInt64Array : Int32Array;
}
