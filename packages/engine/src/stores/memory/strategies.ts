import type { Csr } from "../../columns/csr.ts";
import type { Rng } from "../../random/rng.ts";
import type { CustomStrategy } from "../custom-strategy.ts";
import type { NeighbourRequest, StoreStrategy } from "../store.ts";
import { Window } from "./search.ts";
import { drawByTotals, heavierFirst } from "./weights.ts";

/** One route's edges, with what one strategy and one set of conditions need of them. */
export interface Adjacency {
  readonly csr: Csr;
  /** By edge. */
  readonly times?: Float64Array;
  readonly weights?: Float32Array;
  readonly edgePasses?: Uint8Array;
  /** By neighbour. */
  readonly vertexPasses?: Uint8Array;
  /** By position: each row's running totals of weight, and its positions from the heaviest down. */
  readonly totals?: Float64Array;
  readonly heaviest?: Int32Array;
  readonly reverse?: Csr;
  /** The URL of a custom strategy. */
  readonly module?: string;
}

/**
 * Chooses up to `k` of the positions `start … start + count`, where `count` is at least 1. It writes them to `out`
 * from `at` on, and returns how many there are.
 */
type Draw = (start: number, count: number, k: number, rng: Rng, out: Int32Array, at: number, row: number) => number;

/** As `Draw`, among the positions that are left when some have been dropped. It may reorder them. */
type DrawAmong = (positions: Int32Array, k: number, rng: Rng, out: Int32Array, at: number, row: number) => number;

/** A strategy, bound to one request. */
export interface Sampler {
  readonly draw: Draw;
  readonly among: DrawAmong;
  /** Whether its draws are independent, so that one which fails a test can simply be made again. */
  readonly replaces?: boolean;
  /** Whether a row in which every draw passes is as likely as it would be with the others dropped first. */
  readonly keepsCleanRows?: boolean;
}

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
  if (count <= k) return first(start, count, k, rng, out, at, 0);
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

const lastFirst: Draw = (start, count, k, _rng, out, at) => {
  const taken = Math.min(k, count);
  for (let i = 0; i < taken; i++) out[at + i] = start + count - 1 - i;
  return taken;
};

/** A strategy that looks only at where a candidate stands in its row. */
function positional(draw: Draw, replaces = false): Sampler {
  const among: DrawAmong = (positions, k, rng, out, at, row) => {
    const drawn = draw(0, positions.length, k, rng, out, at, row);
    for (let i = at; i < at + drawn; i++) out[i] = positions[out[i]];
    return drawn;
  };
  return { draw, among, replaces, keepsCleanRows: !replaces };
}

/** Lists the row, for a strategy that has no table for it. */
function byListing(among: DrawAmong): Draw {
  return (start, count, k, rng, out, at, row) =>
    among(
      new Int32Array(count).map((_, i) => start + i),
      k,
      rng,
      out,
      at,
      row,
    );
}

function takeFirst(positions: ArrayLike<number>, k: number, out: Int32Array, at: number): number {
  const taken = Math.min(k, positions.length);
  for (let i = 0; i < taken; i++) out[at + i] = positions[i];
  return taken;
}

/** With replacement, in O(log degree) a draw where `totals` hold the weights that `weightAt` gives. */
function weighted(
  weightAt: (position: number, row: number) => number,
  { csr, totals }: Adjacency,
  { vertices }: NeighbourRequest,
): Sampler {
  const among: DrawAmong = (positions, k, rng, out, at, row) => {
    const own = new Float64Array(positions.length);
    for (let i = 0; i < own.length; i++) own[i] = (i > 0 ? own[i - 1] : 0) + weightAt(positions[i], row);
    if (own[own.length - 1] === 0) return 0;
    for (let i = 0; i < k; i++) out[at + i] = positions[drawByTotals(own, 0, own.length, 0, rng)];
    return k;
  };
  const listed = byListing(among);
  if (!totals) return { draw: listed, among };
  const draw: Draw = (start, count, k, rng, out, at, row) => {
    const before = start === csr.offsets[vertices[row]] ? 0 : totals[start - 1];
    const mass = totals[start + count - 1] - before;
    // Much heavier edges before a time window leave too few digits in the totals for those inside it.
    if (mass < before * 1e-7) return listed(start, count, k, rng, out, at, row);
    if (mass === 0) return 0;
    for (let i = 0; i < k; i++) out[at + i] = drawByTotals(totals, start, start + count, before, rng);
    return k;
  };
  return { draw, among, replaces: true };
}

function byInDegree(adjacency: Adjacency, request: NeighbourRequest): Sampler {
  const window = new Window(adjacency.times, request.past);
  const degree = (position: number, row: number): number =>
    window.at(row).degreeIn(adjacency.reverse as Csr, adjacency.csr.targets[position]);
  // The table counts every edge, so under `temporal` it would leak the future.
  return weighted(degree, window.isOpen ? adjacency : { csr: adjacency.csr }, request);
}

function byHeaviest({ csr, weights, heaviest }: Adjacency, { vertices }: NeighbourRequest): Sampler {
  const compare = heavierFirst(csr, weights as Float32Array);
  const among: DrawAmong = (positions, k, _rng, out, at) => takeFirst(positions.sort(compare), k, out, at);
  const draw: Draw = (start, count, k, _rng, out, at, row) => {
    const order = heaviest as Int32Array;
    let taken = 0;
    // The row may have been cut to a time window, which the order knows nothing of.
    for (let i = csr.offsets[vertices[row]]; taken < Math.min(k, count); i++) {
      if (order[i] >= start && order[i] < start + count) out[at + taken++] = order[i];
    }
    return taken;
  };
  return { draw, among, keepsCleanRows: true };
}

/** Successive draws by weight, in one pass: the k largest of log(u) / weight (Efraimidis and Spirakis, 2006). */
function byWeightWithoutReplacement(adjacency: Adjacency, request: NeighbourRequest): Sampler {
  const { csr, weights } = adjacency;
  const among: DrawAmong = (positions, k, rng, out, at) => {
    const keyed = Array.from(positions, (position) => ({
      position,
      weight: (weights as Float32Array)[csr.edges[position]],
    }))
      .filter(({ weight }) => weight > 0)
      .map(({ position, weight }) => ({ position, key: Math.log(1 - rng.fraction()) / weight }));
    return takeFirst(
      keyed.sort((a, b) => b.key - a.key).map(({ position }) => position),
      k,
      out,
      at,
    );
  };
  // On a long row, drawing with replacement and passing over repeats is the same thing, and lists nothing.
  const single = SAMPLERS.edge_weight(adjacency, request).draw;
  const draw: Draw = (start, count, k, rng, out, at, row) => {
    const taken = new Set<number>();
    for (let tries = count > 2 * k ? 4 * k + 16 : 0; tries > 0 && taken.size < k; tries--) {
      if (single(start, count, 1, rng, out, at, row) === 0) return 0;
      taken.add(out[at]);
    }
    const drawn = takeFirst([...taken], k, out, at);
    if (drawn === k) return k;
    const rest = new Int32Array(count).map((_, i) => start + i).filter((position) => !taken.has(position));
    return drawn + among(rest, k - drawn, rng, out, at + drawn, row);
  };
  return { draw, among };
}

export function customSampler(
  choose: CustomStrategy,
  { csr, weights, times }: Adjacency,
  { past }: NeighbourRequest,
): Sampler {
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
  edge_weight: (adjacency, request) =>
    weighted((at) => (adjacency.weights as Float32Array)[adjacency.csr.edges[at]], adjacency, request),
  edge_weight_without_replacement: byWeightWithoutReplacement,
  in_degree: byInDegree,
  topk: byHeaviest,
};
