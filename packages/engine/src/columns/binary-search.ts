import { gatherWords } from "./gather.ts";

type Sorted = Int32Array | Float64Array;

/** The first position in `from … to` whose value is at least `value`, or `to`. */
export function firstAtLeast(sorted: Sorted, from: number, to: number, value: number): number {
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
export function firstAbove(sorted: Sorted, from: number, to: number, value: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Searches that go in step. */
const ABREAST = 64;
const lefts = new Int32Array(ABREAST);
const probes = new Int32Array(ABREAST);

/**
 * `firstAtLeast` for each range `from[i] … to[i]` and `values[i]`, into `out`, which may be `from` or `to`. The searches go in
 * step and without branches, so that their cache misses overlap.
 */
export function eachFirstAtLeast(
  sorted: Int32Array,
  [from, to]: readonly Int32Array[],
  values: Int32Array,
  out: Int32Array,
): Int32Array {
  for (let first = 0; first < values.length; first += ABREAST) {
    const count = Math.min(ABREAST, values.length - first);
    let anyLeft = 0;
    for (let i = 0; i < count; i++) {
      lefts[i] = to[first + i] - from[first + i];
      out[first + i] = from[first + i];
      anyLeft |= lefts[i];
    }
    for (probes.fill(0); anyLeft !== 0; anyLeft >>= 1) {
      // A search that is over reads position 0, which stays in the cache.
      for (let i = 0; i < count; i++) probes[i] = (out[first + i] + (lefts[i] >> 1)) & (-lefts[i] >> 31);
      gatherWords(sorted, probes, 0, probes);
      for (let i = 0; i < count; i++) {
        const left = lefts[i];
        // All ones to go right. Both numbers are indices, so their difference cannot overflow.
        const isBelow = ((probes[i] - values[first + i]) & -left) >> 31;
        out[first + i] += ((left >> 1) + 1) & isBelow;
        lefts[i] = (left + isBelow) >> 1;
      }
      probes.fill(0, count);
    }
  }
  return out;
}

/** The position of a value in an ascending list, or -1. */
export function placeIn(sorted: Int32Array | undefined, value: number): number {
  const at = sorted ? firstAtLeast(sorted, 0, sorted.length, value) : 0;
  return sorted?.[at] === value ? at : -1;
}
