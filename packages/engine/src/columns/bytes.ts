import type { NumericArray } from "./column.ts";

/** A view, not a copy. */
export function bytesOf(values: NumericArray, from = 0, to = values.length): Buffer {
  const width = values.BYTES_PER_ELEMENT;
  return Buffer.from(values.buffer, values.byteOffset + from * width, (to - from) * width);
}

/** The zeros that bring `length` to a multiple of 8. */
export const paddingAfter = (length: number): Uint8Array => new Uint8Array((8 - (length % 8)) % 8);
