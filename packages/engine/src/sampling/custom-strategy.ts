import { HopgraphError, messageOf, show } from "@hopgraph/gsl";
import type { TimeWindow } from "./requests.ts";
import type { Adjacency, NeighbourSampler } from "./sampler.ts";

/** The edges that one row may take, after `has`, `filter` and `temporal`; in stored order, so oldest first if timed. */
export interface NeighbourCandidates {
  /** At least 1. */
  readonly count: number;
  /** The fan-out. */
  readonly k: number;
  /** The store's index of the vertex that each edge leads to. */
  readonly neighbours: Int32Array;
  readonly weights?: Float32Array;
  readonly times?: Float64Array;
  /** Under `temporal`, the time of the row's seed. */
  readonly time?: number;
  /** Uniform in [0, 1), from the batch's own stream. Any other source of randomness would break repeatability. */
  random(): number;
}

/**
 * The default export of a custom strategy's module. It returns up to `k` positions among the candidates, from 0; they
 * may repeat.
 *
 * @example
 * // oldest.mjs
 * export default (({ count, k }) => Array.from({ length: Math.min(count, k) }, (_, i) => i)) satisfies CustomStrategy;
 */
export type CustomStrategy = (candidates: NeighbourCandidates) => ArrayLike<number>;

/** Imports a strategy on this thread, and wraps it so that its faults are reported as its own. */
export async function loadStrategy(name: string, url: string): Promise<CustomStrategy> {
  const fail = (problem: string, cause?: unknown): never => {
    throw new HopgraphError("STRATEGY_FAILED", `The strategy ${show(name)} ${problem}`, { cause });
  };
  const module = await import(url).catch((cause) => fail(`cannot be imported from ${url}: ${messageOf(cause)}`, cause));
  if (typeof module.default !== "function") fail(`must be the default export of ${url}, and a function.`);
  return (candidates) => {
    let chosen: ArrayLike<number>;
    try {
      chosen = module.default(candidates);
    } catch (cause) {
      return fail(`threw: ${messageOf(cause)}`, cause);
    }
    const { k, count } = candidates;
    if (!(Array.isArray(chosen) || ArrayBuffer.isView(chosen)) || chosen.length > k)
      fail(`must return a list of at most ${k} positions.`);
    for (let i = 0; i < chosen.length; i++) {
      if (!Number.isInteger(chosen[i]) || chosen[i] < 0 || chosen[i] >= count)
        fail(`returned ${show(chosen[i])}, which is not a position from 0 to ${count - 1}.`);
    }
    return chosen;
  };
}

export function customSampler(choose: CustomStrategy, adjacency: Adjacency, past?: TimeWindow): NeighbourSampler {
  const { csr, weights, timeline } = adjacency;
  return {
    among(positions, k, rng, out, at, row) {
      const chosen = choose({
        count: positions.length,
        k,
        neighbours: positions.map((position) => csr.targets[position]),
        weights: weights && Float32Array.from(positions, (position) => weights[csr.edges[position]]),
        times: timeline && Float64Array.from(positions, (position) => timeline.times[csr.edges[position]]),
        time: past?.times[row],
        random: () => rng.fraction(),
      });
      for (let i = 0; i < chosen.length; i++) out[at + i] = positions[chosen[i]];
      return chosen.length;
    },
  };
}
