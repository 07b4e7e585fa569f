import { type DrawFromList, type DrawFromRange, rowMarks, type SamplerFactory } from "../sampler.ts";

// The strategies that need no more of a row than its length.

export const drawUniform: DrawFromRange = (start, count, k, rng, out, at) => {
  for (let i = 0; i < k; i++) out[at + i] = start + rng.below(count);
  return k;
};

export const drawFirst: DrawFromRange = (start, count, k, _rng, out, at) => {
  const taken = Math.min(k, count);
  for (let i = 0; i < taken; i++) out[at + i] = start + i;
  return taken;
};

/** Floyd's algorithm: every subset is equally likely, and a hub costs k draws like any other row. */
export const drawDistinct: DrawFromRange = (start, count, k, rng, out, at) => {
  if (count <= k) return drawFirst(start, count, k, rng, out, at, 0);
  const marks = rowMarks(count);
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

export const drawLast: DrawFromRange = (start, count, k, _rng, out, at) => {
  const taken = Math.min(k, count);
  for (let i = 0; i < taken; i++) out[at + i] = start + count - 1 - i;
  return taken;
};

export function byPosition(draw: DrawFromRange): SamplerFactory {
  const among: DrawFromList = (positions, k, rng, out, at, row) => {
    const drawn = draw(0, positions.length, k, rng, out, at, row);
    for (let i = at; i < at + drawn; i++) out[i] = positions[out[i]];
    return drawn;
  };
  return () => ({ draw, among });
}
