import { rowStart } from "../columns/csr.ts";
import type { Rng } from "../random/rng.ts";
import type { VertexMask } from "./conditions.ts";
import { HiddenNeighbours, type TimedLists } from "./hidden-neighbours.ts";
import type { NeighbourRequest } from "./requests.ts";
import { drawByTotals, drawManyByTotals } from "./weights.ts";
import { WindowCursor } from "./window-cursor.ts";

// What a neighbour strategy is given and returns, and the parts that strategies are built from. A position is an index
// into the CSR's `targets` and `edges`.

/** One route's adjacency lists, with what one strategy and one set of conditions need of them. */
export interface Adjacency extends TimedLists {
  /** By edge. */
  readonly weights?: Float32Array;
  readonly edgePasses?: Uint8Array;
  /** By neighbour. */
  readonly vertexPasses?: VertexMask;
  /** By position: each row's running totals of weight, and its positions heaviest first. Without them, rows are listed. */
  readonly totals?: Float64Array;
  readonly heaviest?: Int32Array;
  /** For `inDegreeReader`: the reversed lists or, for lists fetched from a store, the in-degree at each position. */
  readonly reverse?: TimedLists;
  readonly inDegrees?: Int32Array;
  /** The URL of a custom strategy. */
  readonly module?: string;
}

/** After the candidates: up to `k` positions are written to `out` from `at` on, for this `row` of the request. */
type DrawArguments = [k: number, rng: Rng, out: Int32Array, at: number, row: number];

/** Chooses among the positions `start … start + count`, of which there is at least one, and returns how many it chose. */
export type DrawFromRange = (start: number, count: number, ...rest: DrawArguments) => number;

/** The same among the positions that filters have left, which are ascending. It may reorder them. */
export type DrawFromList = (positions: Int32Array, ...rest: DrawArguments) => number;

/** A strategy, bound to one request. */
export interface NeighbourSampler {
  readonly among: DrawFromList;
  /** An optional fast path. Filtered rows try it first too, which is sound if the strategy's traits are true of it. */
  readonly draw?: DrawFromRange;
}

export type SamplerFactory = (adjacency: Adjacency, request: NeighbourRequest) => NeighbourSampler;

/** A number for the edge at a position, as one row of the request sees it. */
type EdgeScore = (position: number, row: number) => number;

export function weightReader({ csr, weights }: Adjacency): (position: number) => number {
  return (position) => (weights as Float32Array)[csr.edges[position]];
}

/** The in-degree of each neighbour, within the row's time window. */
export function inDegreeReader(adjacency: Adjacency, { past }: NeighbourRequest): EdgeScore {
  const { csr, reverse, inDegrees, timeline } = adjacency;
  if (inDegrees) return (position) => inDegrees[position];
  const window = new WindowCursor(timeline, past);
  const lists = reverse as TimedLists;
  const hidden = HiddenNeighbours.of(lists, past);
  if (!hidden) return (position, row) => window.at(row).degreeIn(lists.csr, csr.targets[position]);
  return (position, row) => {
    const vertex = csr.targets[position];
    const [start, end] = window.at(row).rowIn(lists.csr, vertex);
    return hidden.mayHide(row, vertex, start, end) ? hidden.visible(row, vertex, start, end) : end - start;
  };
}

export const positionRange = (start: number, count: number): Int32Array =>
  new Int32Array(count).map((_, i) => start + i);

/** Lists the row, for a strategy that has no table for it. */
export function byListing(among: DrawFromList): DrawFromRange {
  return (start, count, k, rng, out, at, row) => among(positionRange(start, count), k, rng, out, at, row);
}

export function takeFirst(positions: ArrayLike<number>, k: number, out: Int32Array, at: number): number {
  const taken = Math.min(k, positions.length);
  for (let i = 0; i < taken; i++) out[at + i] = positions[i];
  return taken;
}

/** With replacement, in proportion to a score. A draw is O(log degree) if the adjacency has that score's `totals`. */
export function proportionalSampler(
  score: EdgeScore,
  { csr, totals }: Adjacency,
  { vertices }: NeighbourRequest,
): { draw: DrawFromRange; among: DrawFromList } {
  const among: DrawFromList = (positions, k, rng, out, at, row) => {
    const own = new Float64Array(positions.length);
    for (let i = 0; i < own.length; i++) own[i] = (i > 0 ? own[i - 1] : 0) + score(positions[i], row);
    if (own[own.length - 1] === 0) return 0;
    for (let i = 0; i < k; i++) out[at + i] = positions[drawByTotals(own, 0, own.length, 0, rng)];
    return k;
  };
  const listed = byListing(among);
  if (!totals) return { draw: listed, among };
  const draw: DrawFromRange = (start, count, k, rng, out, at, row) => {
    const before = start === rowStart(csr, vertices[row]) ? 0 : totals[start - 1];
    const mass = totals[start + count - 1] - before;
    // Much heavier edges before a time window leave too few digits in the totals for those inside it.
    if (mass < before * 1e-7) return listed(start, count, k, rng, out, at, row);
    if (mass === 0) return 0;
    drawManyByTotals(totals, start, start + count, before, rng, out, at, k);
    return k;
  };
  return { draw, among };
}

/** The first `k` positions by `compare`, which must have no ties. A long row takes one pass that keeps the best sorted. */
export function rankedSampler(compare: (a: number, b: number) => number): NeighbourSampler {
  const among: DrawFromList = (positions, k, _rng, out, at) => takeFirst(positions.sort(compare), k, out, at);
  const draw: DrawFromRange = (start, count, k, rng, out, at, row) => {
    if (count <= k || k > 256) return among(positionRange(start, count), k, rng, out, at, row);
    for (let position = start, end = at; position < start + count; position++) {
      if (end < at + k) end++;
      else if (compare(position, out[end - 1]) > 0) continue;
      let slot = end - 1;
      for (; slot > at && compare(position, out[slot - 1]) < 0; slot--) out[slot] = out[slot - 1];
      out[slot] = position;
    }
    return k;
  };
  return { draw, among };
}

let marks = new Uint8Array(1024);

/** Zeros with which to mark the positions of one row while it is drawn. They must be left as zeros. */
export function rowMarks(count: number): Uint8Array {
  if (marks.length < count) marks = new Uint8Array(2 * count);
  return marks;
}
