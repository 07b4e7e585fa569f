import { firstAtLeast } from "../../columns/binary-search.ts";
import type { Allocator } from "../../columns/column.ts";

/** A flag for each row, with running counts of them, in two bits a row. */
export interface RankedBits {
  readonly words: Int32Array;
  /** How many flags are set before each word. */
  readonly ranks: Int32Array;
}

function popcount(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The bits `flags[places[row]]`. Undefined if all are set, which the functions below take as well. */
export function buildRankedBits(flags: Uint8Array, places: Int32Array, into: Allocator): RankedBits | undefined {
  if (!flags.includes(0)) return undefined;
  const length = (places.length >>> 5) + 1;
  const both = into.make(Int32Array, 2 * length).fill(0);
  const words = both.subarray(0, length);
  const ranks = both.subarray(length);
  for (let row = 0; row < places.length; row++) words[row >>> 5] |= flags[places[row]] << (row & 31);
  for (let word = 1; word < length; word++) ranks[word] = ranks[word - 1] + popcount(words[word - 1]);
  return { words, ranks };
}

const bitsBefore = (words: Int32Array, row: number): number => words[row >>> 5] & ~(-1 << (row & 31));

/** How many rows before this one are flagged. */
export const rankOf = (bits: RankedBits | undefined, row: number): number =>
  bits ? bits.ranks[row >>> 5] + popcount(bitsBefore(bits.words, row)) : row;

/** The last flagged row before this one. There must be one. */
export function lastBefore(bits: RankedBits | undefined, row: number): number {
  if (!bits) return row - 1;
  const { words, ranks } = bits;
  const own = bitsBefore(words, row);
  if (own !== 0) return (row | 31) - Math.clz32(own);
  const word = firstAtLeast(ranks, 0, row >>> 5, ranks[row >>> 5]) - 1;
  return 32 * word + 31 - Math.clz32(words[word]);
}
