import { mix32, type Rng } from "./rng.ts";

const ROUNDS = 8;

/**
 * A random permutation of 0 … count - 1 that takes no memory: a Feistel network over the next even power of two, applied
 * again until it lands in range. Any thread can therefore find the seeds of any batch, with no shuffle to wait for.
 */
export function permutation(count: number, rng: Rng): (position: number) => number {
  const keys = Int32Array.from({ length: ROUNDS }, () => rng.next());
  // Halves of under four bits would favour some orders.
  const bits = Math.max(4, Math.ceil(Math.log2(Math.max(count, 1)) / 2));
  const half = (1 << bits) - 1;
  return (position) => {
    let value = position;
    do {
      let left = value >>> bits;
      let right = value & half;
      for (let round = 0; round < ROUNDS; round++) {
        const mixed = left ^ (mix32(right ^ keys[round]) & half);
        left = right;
        right = mixed;
      }
      value = (left << bits) | right;
    } while (value >= count);
    return value;
  };
}
