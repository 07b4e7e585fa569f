import * as arrow from "apache-arrow";
import type { NumericArray } from "../columns/column.ts";

// Arrow arrays over typed arrays that are already in Arrow's layout. Only validity bitmaps are made anew.

/** Which rows are null. */
export interface ArrowValidity {
  readonly nullBitmap?: Uint8Array;
  readonly nullCount: number;
}

export const ALL_VALID: ArrowValidity = { nullCount: 0 };

export function validityOf(length: number, isValid: (row: number) => boolean): ArrowValidity {
  const nullBitmap = new Uint8Array(Math.ceil(length / 64) * 8);
  let nullCount = 0;
  for (let row = 0; row < length; row++) {
    if (isValid(row)) nullBitmap[row >> 3] |= 1 << (row & 7);
    else nullCount++;
  }
  return nullCount === 0 ? ALL_VALID : { nullBitmap, nullCount };
}

export function numberData(data: Exclude<NumericArray, Uint8Array>, valid = ALL_VALID): arrow.Data {
  const common = { length: data.length, ...valid };
  if (data instanceof Int32Array) return arrow.makeData({ type: new arrow.Int32(), data, ...common });
  if (data instanceof Float32Array) return arrow.makeData({ type: new arrow.Float32(), data, ...common });
  if (data instanceof Float64Array) return arrow.makeData({ type: new arrow.Float64(), data, ...common });
  return arrow.makeData({ type: new arrow.Int64(), data, ...common });
}

/** Null where a number is NaN. */
export const hasNumbers = (values: Float64Array): ArrowValidity =>
  validityOf(values.length, (row) => !Number.isNaN(values[row]));

export function textData(valueOffsets: Int32Array, data: Uint8Array, valid: ArrowValidity): arrow.Data {
  return arrow.makeData({ type: new arrow.Utf8(), length: valueOffsets.length - 1, valueOffsets, data, ...valid });
}

export function offsetsOf(items: readonly { readonly length: number }[]): Int32Array {
  const offsets = new Int32Array(items.length + 1);
  for (const [i, { length }] of items.entries()) offsets[i + 1] = offsets[i] + length;
  return offsets;
}

export function encodeTexts(values: readonly string[], valid = ALL_VALID): arrow.Data {
  const encoded = values.map((text) => Buffer.from(text));
  return textData(offsetsOf(encoded), Buffer.concat(encoded), valid);
}

const itemField = (child: arrow.Data): arrow.Field => new arrow.Field("item", child.type, true);

export function listData(valueOffsets: Int32Array, child: arrow.Data, valid = ALL_VALID): arrow.Data {
  const type = new arrow.List(itemField(child));
  return arrow.makeData({ type, length: valueOffsets.length - 1, valueOffsets, child, ...valid });
}

export function fixedListData(size: number, child: arrow.Data, valid = ALL_VALID): arrow.Data {
  const type = new arrow.FixedSizeList(size, itemField(child));
  return arrow.makeData({ type, length: child.length / size, child, ...valid });
}

export type NamedArrowData = readonly (readonly [name: string, data: arrow.Data])[];

export function structData(length: number, members: NamedArrowData, valid = ALL_VALID): arrow.Data<arrow.Struct> {
  const type = new arrow.Struct(members.map(([name, data]) => new arrow.Field(name, data.type, true)));
  return arrow.makeData({ type, length, children: members.map(([, data]) => data), ...valid });
}

type DictionaryValues = readonly (number | string)[];

/** One Arrow dictionary for each vocabulary, so that a stream sends it once and not with every batch. */
const dictionaries = new WeakMap<DictionaryValues, { type: arrow.Dictionary; dictionary: arrow.Vector }>();

export function dictionaryData(codes: Int32Array, vocabulary: DictionaryValues, valid = ALL_VALID): arrow.Data {
  let known = dictionaries.get(vocabulary);
  if (!known) {
    const dictionary =
      typeof vocabulary[0] === "number"
        ? arrow.makeVector(Float64Array.from(vocabulary as number[]))
        : arrow.vectorFromArray(vocabulary as string[], new arrow.Utf8());
    known = { type: new arrow.Dictionary(dictionary.type, new arrow.Int32()), dictionary };
    dictionaries.set(vocabulary, known);
  }
  return arrow.makeData({ ...known, length: codes.length, data: codes, ...valid });
}

export function arrowTable(length: number, columns: NamedArrowData, metadata?: Map<string, string>): arrow.Table {
  const data = structData(length, columns);
  return new arrow.Table(new arrow.RecordBatch(new arrow.Schema(data.type.children, metadata), data));
}
