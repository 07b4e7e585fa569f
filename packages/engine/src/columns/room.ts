import { type Allocator, type Numbers, SHARED, typeOf } from "./column.ts";

// A graph's arrays only grow, and a version is a view of the start of each. They are allocated with room to grow into,
// which costs address space and no memory until it is written.

/** The most bytes that Node 20 can view. */
const LONGEST = 2 ** 32;

/** Shared, zeroed memory with room after each array for `spare` times its length. */
function withRoom(spare: number): Allocator {
  return {
    make(type, length) {
      const room = Math.max(length, Math.min(Math.ceil(length * (1 + spare)) + 16, LONGEST));
      return new type(SHARED.make(type, room).buffer, 0, length);
    },
  };
}

/** For columns. */
export const ROOMY = withRoom(1);

/** For the rows of a CSR, each of which may move to the end. */
export const VERY_ROOMY = withRoom(3);

export const roomOf = (values: Numbers): number =>
  Math.floor((values.buffer.byteLength - values.byteOffset) / values.BYTES_PER_ELEMENT);

/**
 * A longer view of the same values, copied only if there is no room. What is new is zero. Only the longest view of an
 * array may be extended, and the array must have its buffer to itself.
 */
export function extended<T extends Numbers>(values: T, length: number): T {
  if (length <= roomOf(values) && values.buffer instanceof SharedArrayBuffer)
    return new (typeOf(values))(values.buffer, values.byteOffset, length);
  const grown = ROOMY.make(typeOf(values), length);
  grown.set(values as never);
  return grown;
}
