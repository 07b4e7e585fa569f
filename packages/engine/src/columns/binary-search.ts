import { gatherWords } from "./gather.ts";

type SortedArray = Int32Array | Float64Array;

/** The first position in `from … to` whose value is at least `value`, or `to`. */
export function firstAtLeast(sorted: SortedArray, from: number, to: number, value: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first position in `from … to` whose value is above `value`, or `to`. */
export function firstAbove(sorted: SortedArray, from: number, to: number, value: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** How many searches are interleaved. */
const INTERLEAVED = 64;
const remaining = new Int32Array(INTERLEAVED);
const probes = new Int32Array(INTERLEAVED);

/**
 * `firstAtLeast` for each range `from[i] … to[i]` and `values[i]`, into `out`, which may be `from` or `to`. The
 * searches are interleaved and branch-free, so that their cache misses overlap.
 */
export function eachFirstAtLeast(
  sorted: Int32Array,
  [from, to]: readonly Int32Array[],
  values: Int32Array,
  out: Int32Array,
): Int32Array {
  for (let first = 0; first < values.length; first += INTERLEAVED) {
    const count = Math.min(INTERLEAVED, values.length - first);
    let anyRemaining = 0;
    for (let i = 0; i < count; i++) {
      remaining[i] = to[first + i] - from[first + i];
      out[first + i] = from[first + i];
      anyRemaining |= remaining[i];
    }
    for (probes.fill(0); anyRemaining !== 0; anyRemaining >>= 1) {
      // A finished search reads position 0, which stays in the cache.
      for (let i = 0; i < count; i++) probes[i] = (out[first + i] + (remaining[i] >> 1)) & (-remaining[i] >> 31);
      gatherWords(sorted, probes, 0, probes);
      for (let i = 0; i < count; i++) {
        const left = remaining[i];
        // All ones to go right. Both numbers are indices, so their difference cannot overflow.
        const isBelow = ((probes[i] - values[first + i]) & -left) >> 31;
        out[first + i] += ((left >> 1) + 1) & isBelow;
        remaining[i] = (left + isBelow) >> 1;
      }
      probes.fill(0, count);
    }
  }
  return out;
}

/** The position of a value in an ascending list, or -1. */
export function indexInSorted(sorted: Int32Array | undefined, value: number): number {
  const at = sorted ? firstAtLeast(sorted, 0, sorted.length, value) : 0;
  return sorted?.[at] === value ? at : -1;
}
