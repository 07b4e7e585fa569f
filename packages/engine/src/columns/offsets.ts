import { type Allocator, HEAP } from "./column.ts";

/** The offsets of `rows` rows of `width` slots. */
export function uniformOffsets(rows: number, width: number): Int32Array {
  const offsets = new Int32Array(rows + 1);
  for (let row = 1; row <= rows; row++) offsets[row] = row * width;
  return offsets;
}

export const arange = (count: number): Int32Array => uniformOffsets(count - 1, 1);

/** Each row's value, repeated for each of the row's slots. */
export function repeatByOffsets(values: Int32Array, offsets: Int32Array, into: Allocator = HEAP): Int32Array {
  const out = into.make(Int32Array, offsets[values.length]);
  for (let row = 0, slot = 0; row < values.length; row++)
    for (const end = offsets[row + 1]; slot < end; slot++) out[slot] = values[row];
  return out;
}
