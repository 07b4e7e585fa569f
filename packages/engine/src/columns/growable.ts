import { limitExceeded } from "../checks/errors.ts";
import { copyOf, HEAP, type NumericArray, type NumericArrayType, SHARED } from "./column.ts";
import { EXTENDABLE, MAX_LENGTH } from "./extendable.ts";

/** In bytes. */
const LARGE = 2 ** 20;
const MAX_GROWTH_BYTES = 2 ** 30;

/** A typed array that is appended to while a table loads. */
export class GrowableArray<T extends NumericArray> {
  /** Replaced when it grows, so read it again after `extend`. What has not been written is zero. */
  values: T;
  length = 0;

  constructor(
    private readonly type: NumericArrayType<T>,
    private readonly limit = MAX_LENGTH,
  ) {
    this.values = new type(64);
  }

  /** Makes room for `count` more values, and returns the position of the first. */
  extend(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.values.length) this.#grow();
    return at;
  }

  push(this: GrowableArray<Exclude<NumericArray, BigInt64Array>>, value: number): void {
    const at = this.extend(1);
    this.values[at] = value;
  }

  view(): T {
    return this.values.subarray(0, this.length) as T;
  }

  /** A copy that every thread sees, with room for updates. */
  share(): T {
    return copyOf(this.view(), EXTENDABLE);
  }

  /** As `share`, for the last use: a large array is not copied. */
  moveToShared(): T {
    const hasRoom = this.values.buffer instanceof SharedArrayBuffer && this.values.length >= 1.25 * this.length;
    return hasRoom ? this.view() : this.share();
  }

  #grow(): void {
    if (this.length > this.limit)
      throw limitExceeded(`A column has more than ${this.limit} values, which is the limit.`);
    // Pages cost nothing until they are written, so a large array grows up to 32-fold and is seldom copied.
    const { length, BYTES_PER_ELEMENT: bytes } = this.values;
    const isLarge = length * bytes >= LARGE;
    const growth = isLarge ? Math.min(31 * length, MAX_GROWTH_BYTES / bytes) : 0;
    const capacity = Math.min(this.limit, Math.max(this.length, 2 * length, length + growth));
    const grown = (isLarge ? SHARED : HEAP).make(this.type, capacity);
    grown.set(this.values as never);
    this.values = grown;
  }
}

/** The values of a list column, whose offsets are 32-bit. */
export function listValues<T extends NumericArray>(type: NumericArrayType<T>): GrowableArray<T> {
  return new GrowableArray(type, 2 ** 31 - 1);
}

/** The offsets of a list column with no rows yet. */
export function listOffsets(): GrowableArray<Int32Array> {
  const offsets = new GrowableArray<Int32Array>(Int32Array);
  offsets.push(0);
  return offsets;
}
