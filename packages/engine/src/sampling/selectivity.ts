import { arange } from "../columns/offsets.ts";
import { mix32 } from "../random/rng.ts";

/** The most rows that are tested to estimate how many of a table pass. */
export const SAMPLE_SIZE = 256;
const ENOUGH_HITS = 32;

/** The `i`th position of a sample of `0 … count`. The sample is the same each time, and is all of them if they are few. */
const sampled = (i: number, count: number): number => (count <= SAMPLE_SIZE ? i : (mix32(i + 1) >>> 0) % count);

export const samplePositions = (count: number): Int32Array =>
  arange(Math.min(count, SAMPLE_SIZE)).map((i) => sampled(i, count));

/** About how many of the positions below `count` pass. The relative error depends on the hits alone, so it stops at enough. */
export function estimateCount(count: number, test: (position: number) => boolean): number {
  let tried = 0;
  let hits = 0;
  while (tried < Math.min(count, SAMPLE_SIZE) && (count <= SAMPLE_SIZE || hits < ENOUGH_HITS))
    if (test(sampled(tried++, count))) hits++;
  return (count * Math.max(hits, 0.5)) / Math.max(tried, 1);
}
