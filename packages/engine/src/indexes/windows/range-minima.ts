import type { Allocator } from "../../columns/column.ts";

/** Finds the least of `sign * values[places[row]]` in any range of rows, so a sign of -1 finds the greatest value. */
export interface RangeMinima {
  /** By the row of their table, with NaN where one is missing. */
  readonly values: Float64Array;
  readonly places: Int32Array;
  readonly sign: 1 | -1;
  /**
   * A segment tree whose leaves, in its second half, are blocks of rows. Absent if each list is in ascending order with
   * nothing missing, as times are.
   */
  readonly tree?: Float64Array;
}

const BLOCK = 8;

function scan({ values, places, sign }: RangeMinima, from: number, to: number): number {
  let least = Number.POSITIVE_INFINITY;
  for (let row = from; row < to; row++) {
    const value = sign * values[places[row]];
    if (value < least) least = value;
  }
  return least;
}

function isAscending(offsets: Int32Array, { values, places }: RangeMinima): boolean {
  for (let list = 0, row = 0; list < offsets.length - 1; list++) {
    for (let last = Number.NEGATIVE_INFINITY; row < offsets[list + 1]; row++) {
      if (!(values[places[row]] >= last)) return false;
      last = values[places[row]];
    }
  }
  return true;
}

export function buildRangeMinima(offsets: Int32Array, plain: Omit<RangeMinima, "tree">, into: Allocator): RangeMinima {
  const { values, places, sign } = plain;
  const minima = { values, places, sign, tree: undefined };
  if (isAscending(offsets, minima)) return minima;
  const blocks = Math.floor(places.length / BLOCK);
  const tree = into.make(Float64Array, 2 * blocks);
  for (let block = 0; block < blocks; block++) tree[blocks + block] = scan(minima, block * BLOCK, (block + 1) * BLOCK);
  for (let node = blocks - 1; node > 0; node--) tree[node] = Math.min(tree[2 * node], tree[2 * node + 1]);
  return { values, places, sign, tree };
}

/** The least signed value among the rows `from … to` of one list; infinity if they have none. */
export function rangeMinimum(minima: RangeMinima, from: number, to: number): number {
  const { tree, sign } = minima;
  if (!tree && from < to) return sign * minima.values[minima.places[sign === 1 ? from : to - 1]];
  const first = Math.ceil(from / BLOCK);
  const end = Math.floor(to / BLOCK);
  if (!tree || first >= end) return scan(minima, from, to);
  let least = Math.min(scan(minima, from, first * BLOCK), scan(minima, end * BLOCK, to));
  const blocks = tree.length >>> 1;
  for (let low = blocks + first, high = blocks + end; low < high; low >>>= 1, high >>>= 1) {
    if (low & 1) least = Math.min(least, tree[low++]);
    if (high & 1) least = Math.min(least, tree[--high]);
  }
  return least;
}

/** The value that a signed minimum stands for. Adding 0 makes -0 and 0 one result, whichever came first. */
export const unsigned = ({ sign }: RangeMinima, least: number): number => sign * least + 0;
