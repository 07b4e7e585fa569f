import { sharedBuffer } from "../platform/shared-buffers.ts";

/** The index of a slot that could not be filled, and the code of a missing label or string. */
export const MASKED = -1;

export type NumericArray = Uint8Array | Int32Array | Float32Array | Float64Array | BigInt64Array;

export const NUMBER_TYPES = {
  uint8: Uint8Array,
  int32: Int32Array,
  int64: BigInt64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

export interface NumericArrayType<T extends NumericArray> {
  readonly BYTES_PER_ELEMENT: number;
  new (length: number): T;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
}

/** A source of typed arrays, whose contents are arbitrary until written. */
export interface Allocator {
  make<T extends NumericArray>(type: NumericArrayType<T>, length: number): T;
}

/** Allocates zeroed memory that every thread sees. */
export const SHARED: Allocator = {
  make: (type, length) => new type(sharedBuffer(length * type.BYTES_PER_ELEMENT), 0, length),
};

/** Allocates garbage-collected arrays, for temporaries that should not stay in an arena until the batch ends. */
export const HEAP: Allocator = { make: (type, length) => new type(length) };

export function constructorOf<T extends NumericArray>(values: T): NumericArrayType<T> {
  return values.constructor as NumericArrayType<T>;
}

export function copyOf<T extends NumericArray>(values: T, allocator: Allocator): T {
  const copy = allocator.make(constructorOf(values), values.length);
  copy.set(values as never);
  return copy;
}

/** `size` numbers a row: Arrow's primitive and fixed-size list layouts. */
export interface DenseColumn {
  readonly layout: "dense";
  readonly values: Int32Array | Float32Array | Float64Array | BigInt64Array;
  readonly size: number;
  /** The fill value of a row whose value is missing. MASKED sets every bit, which in a float is a NaN. */
  readonly blank: 0 | typeof MASKED;
  /** 0 for each row whose value is missing. Absent if none is, or if `blank` already marks them. */
  readonly valid?: Uint8Array;
}

/** Any count of numbers or bytes a row: Arrow's list and UTF-8 layouts. */
export interface ListColumn {
  readonly layout: "list";
  readonly offsets: Int32Array;
  readonly values: Int32Array | Uint8Array;
  /** One for each of `values`. */
  readonly weights?: Float32Array;
}

export type Column = DenseColumn | ListColumn;

/** The columns of some vertices or edges of one type: a whole table in a store, a row for each slot in a batch. */
export interface RowColumns {
  /** Vertices only. */
  readonly ids?: Column;
  /** Codes of classes; or 64-bit floats, for a label of numbers. */
  readonly label?: Column;
  readonly weight?: DenseColumn;
  readonly time?: DenseColumn;
  readonly attrs: Readonly<Record<string, Column>>;
}

/** Maps every column except `ids`, which is dropped. If `select` is given, only those attributes are kept. */
export function mapColumns(
  rows: RowColumns,
  change: <C extends Column>(column: C) => C,
  select?: readonly string[],
): RowColumns {
  const names = select?.filter((name) => Object.hasOwn(rows.attrs, name)) ?? Object.keys(rows.attrs);
  return {
    label: rows.label && change(rows.label),
    weight: rows.weight && change(rows.weight),
    time: rows.time && change(rows.time),
    attrs: Object.fromEntries(names.map((name) => [name, change(rows.attrs[name])])),
  };
}

/** Whether any of a row's `size` numbers is not NaN. */
export function hasNumber(values: ArrayLike<number>, size: number, row: number): boolean {
  for (let at = row * size, end = at + size; at < end; at++) if (!Number.isNaN(values[at])) return true;
  return false;
}

/** The bits of 4- or 8-byte numbers as 32-bit words, so that one loop serves every type. */
export function wordsOf(values: Exclude<NumericArray, Uint8Array>): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.byteLength / 4);
}
