import type { Strategy } from "@hopgraph/gsl";
import type { Rng } from "../../random/rng.ts";

/**
 * Chooses up to `k` of the positions `start … start + count`, where `count` is at least 1. It writes them to `out`
 * from `at` on, and returns how many there are.
 */
export type Draw = (start: number, count: number, k: number, rng: Rng, out: Int32Array, at: number) => number;

const withReplacement: Draw = (start, count, k, rng, out, at) => {
  for (let i = 0; i < k; i++) out[at + i] = start + rng.below(count);
  return k;
};

const first: Draw = (start, count, k, _rng, out, at) => {
  const taken = Math.min(k, count);
  for (let i = 0; i < taken; i++) out[at + i] = start + i;
  return taken;
};

/** Marks the positions of one row while it is drawn; all zero between rows. */
let chosen = new Uint8Array(1024);

/** Floyd's algorithm: every subset is equally likely, and a hub costs k draws like any other row. */
const withoutReplacement: Draw = (start, count, k, rng, out, at) => {
  if (count <= k) return first(start, count, k, rng, out, at);
  if (chosen.length < count) chosen = new Uint8Array(2 * count);
  const marks = chosen;
  for (let i = 0, last = count - k; i < k; i++, last++) {
    const drawn = rng.below(last + 1);
    // `last` if already drawn. Arithmetic, because no predictor can learn that branch.
    const position = drawn + marks[drawn] * (last - drawn);
    marks[position] = 1;
    out[at + i] = start + position;
  }
  for (let i = 0; i < k; i++) marks[out[at + i] - start] = 0;
  return k;
};

export const DRAWS: Record<Strategy, Draw> = {
  random: withReplacement,
  random_without_replacement: withoutReplacement,
  full: first,
};
