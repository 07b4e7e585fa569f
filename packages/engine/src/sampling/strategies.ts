import type { CustomStrategy } from "./custom-strategy.ts";
import type { NeighbourRequest, StoreStrategy } from "./requests.ts";
import { type Adjacency, byListing, type Draw, type DrawAmong, rowMarks, type Sampler, takeFirst } from "./sampler.ts";
import { byHeaviest, byInDegree, byWeight, byWeightWithoutReplacement } from "./weighted-strategies.ts";

const withReplacement: Draw = (start, count, k, rng, out, at) => {
  for (let i = 0; i < k; i++) out[at + i] = start + rng.below(count);
  return k;
};

const first: Draw = (start, count, k, _rng, out, at) => {
  const taken = Math.min(k, count);
  for (let i = 0; i < taken; i++) out[at + i] = start + i;
  return taken;
};

/** Floyd's algorithm: every subset is equally likely, and a hub costs k draws like any other row. */
const withoutReplacement: Draw = (start, count, k, rng, out, at) => {
  if (count <= k) return first(start, count, k, rng, out, at, 0);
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

const lastFirst: Draw = (start, count, k, _rng, out, at) => {
  const taken = Math.min(k, count);
  for (let i = 0; i < taken; i++) out[at + i] = start + count - 1 - i;
  return taken;
};

/** The draws that need no more of a row than its length. */
export const POSITIONAL = {
  random: withReplacement,
  random_without_replacement: withoutReplacement,
  full: first,
  latest: lastFirst,
} satisfies Partial<Record<StoreStrategy, Draw>>;

/** A strategy that looks only at where a candidate stands in its row. */
function positional(draw: Draw, replaces = false): Sampler {
  const among: DrawAmong = (positions, k, rng, out, at, row) => {
    const drawn = draw(0, positions.length, k, rng, out, at, row);
    for (let i = at; i < at + drawn; i++) out[i] = positions[out[i]];
    return drawn;
  };
  return { draw, among, replaces, keepsCleanRows: !replaces };
}

export function customSampler(
  choose: CustomStrategy,
  { csr, weights, timeline }: Adjacency,
  { past }: NeighbourRequest,
): Sampler {
  const times = timeline?.times;
  const among: DrawAmong = (positions, k, rng, out, at, row) => {
    const chosen = choose({
      count: positions.length,
      k,
      neighbours: positions.map((position) => csr.targets[position]),
      weights: weights && Float32Array.from(positions, (position) => weights[csr.edges[position]]),
      times: times && Float64Array.from(positions, (position) => times[csr.edges[position]]),
      time: past?.times[row],
      random: () => rng.fraction(),
    });
    return takeFirst(
      Array.from(chosen, (i) => positions[i]),
      k,
      out,
      at,
    );
  };
  return { draw: byListing(among), among };
}

export const SAMPLERS: Record<StoreStrategy, (adjacency: Adjacency, request: NeighbourRequest) => Sampler> = {
  random: () => positional(withReplacement, true),
  random_without_replacement: () => positional(withoutReplacement),
  full: () => positional(first),
  latest: () => positional(lastFirst),
  edge_weight: byWeight,
  edge_weight_without_replacement: byWeightWithoutReplacement,
  in_degree: byInDegree,
  topk: byHeaviest,
};
