import { type Allocator, constructorOf, type NumericArray, SHARED } from "./column.ts";

// A graph's arrays only grow, and a version is a view of the start of each. They are allocated with spare capacity,
// which costs address space and no memory until it is written.

/** The longest typed array of Node 20. */
export const MAX_LENGTH = 2 ** 32;

/** Allocates shared, zeroed arrays with extra capacity of `spare` times their length. */
function withSpareCapacity(spare: number): Allocator {
  return {
    make(type, length) {
      const capacity = Math.max(length, Math.min(Math.ceil(length * (1 + spare)) + 16, MAX_LENGTH));
      return new type(SHARED.make(type, capacity).buffer, 0, length);
    },
  };
}

/** For columns. */
export const EXTENDABLE = withSpareCapacity(1);

/** For the rows of a CSR, each of which may move to the end. */
export const EXTENDABLE_CSR = withSpareCapacity(3);

export const capacityOf = (values: NumericArray): number =>
  Math.floor((values.buffer.byteLength - values.byteOffset) / values.BYTES_PER_ELEMENT);

/**
 * A longer view of the same values, copied only if capacity runs out. New values are zero. Only the longest view of an
 * array may be extended, and the array must have its buffer to itself.
 */
export function extendView<T extends NumericArray>(values: T, length: number): T {
  if (length <= capacityOf(values) && values.buffer instanceof SharedArrayBuffer)
    return new (constructorOf(values))(values.buffer, values.byteOffset, length);
  const grown = EXTENDABLE.make(constructorOf(values), length);
  grown.set(values as never);
  return grown;
}
