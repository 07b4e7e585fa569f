import type { Csr } from "../columns/csr.ts";
import type { Timeline } from "../columns/edge-list.ts";
import type { Rng } from "../random/rng.ts";
import type { VertexTest } from "./conditions.ts";

/** One route's edges, with what one strategy and one set of conditions need of them. */
export interface Adjacency {
  readonly csr: Csr;
  /** By edge. */
  readonly timeline?: Timeline;
  readonly weights?: Float32Array;
  readonly edgePasses?: Uint8Array;
  /** By neighbour. */
  readonly vertexPasses?: VertexTest;
  /** By position: each row's running totals of weight, and its positions from the heaviest down. Without them,
   * rows are listed. */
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
export type Draw = (
  start: number,
  count: number,
  k: number,
  rng: Rng,
  out: Int32Array,
  at: number,
  row: number,
) => number;

/** As `Draw`, among the positions that are left when some have been dropped. It may reorder them. */
export type DrawAmong = (
  positions: Int32Array,
  k: number,
  rng: Rng,
  out: Int32Array,
  at: number,
  row: number,
) => number;

/** A strategy, bound to one request. */
export interface Sampler {
  readonly draw: Draw;
  readonly among: DrawAmong;
  /** Whether its draws are independent, so that one which fails a test can simply be made again. */
  readonly replaces?: boolean;
  /** Whether a row in which every draw passes is as likely as it would be with the others dropped first. */
  readonly keepsCleanRows?: boolean;
}

/** Lists the row, for a strategy that has no table for it. */
export function byListing(among: DrawAmong): Draw {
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

export function takeFirst(positions: ArrayLike<number>, k: number, out: Int32Array, at: number): number {
  const taken = Math.min(k, positions.length);
  for (let i = 0; i < taken; i++) out[at + i] = positions[i];
  return taken;
}

let marks = new Uint8Array(1024);

/** Zeros with which to mark the positions of one row while it is drawn. They must be left as zeros. */
export function rowMarks(count: number): Uint8Array {
  if (marks.length < count) marks = new Uint8Array(2 * count);
  return marks;
}
