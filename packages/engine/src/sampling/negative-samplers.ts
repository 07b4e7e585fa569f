import type { Direction } from "@hopgraph/gsl";
import { firstAbove } from "../columns/binary-search.ts";
import { MASKED } from "../columns/column.ts";
import type { EdgeList } from "../columns/edge-list.ts";
import type { Rng } from "../random/rng.ts";
import { isInMask, type VertexMask } from "./conditions.ts";
import type { EdgeAppearances, EdgeRange } from "./edge-appearances.ts";
import type { NegativePool } from "./negative-pool.ts";
import { drawByTotals } from "./weights.ts";

/** What one row's negatives are drawn from. */
export interface NegativeSampler {
  /** A vertex by its weight, in O(1) or O(log n); MASKED counts as a failed try. */
  draw(rng: Rng): number;
  /** Draws exactly among the vertices that are not banned, giving MASKED if there is none. Setup is O(banned). */
  without(banned: ReadonlySet<number>): (rng: Rng) => number;
}

/** One group of a pool: if the pool has times, those of its vertices that exist at `time`. */
export function poolSampler(pool: NegativePool, group: number, time = Number.POSITIVE_INFINITY): NegativeSampler {
  const { offsets, members, placeOf, totals, times } = pool;
  const first = group === MASKED ? 0 : offsets[group];
  const last = group === MASKED ? 0 : offsets[group + 1];
  const end = times ? firstAbove(times, first, last, time) : last;
  const before = (place: number): number => (!totals ? place - first : place === first ? 0 : totals[place - 1]);
  const drawIn = (from: number, to: number, rng: Rng): number => {
    const place = totals ? drawByTotals(totals, from, to, before(from), rng) : from + rng.below(to - from);
    return members ? members[place] : place;
  };
  return {
    draw: (rng) => (first === end ? MASKED : drawIn(first, end, rng)),
    without(banned) {
      // The banned places cut the group into gaps. Choose a gap by its weight, then a place in it.
      const places = Int32Array.from(banned, (vertex) => (placeOf && vertex >= 0 ? placeOf[vertex] : vertex));
      const cuts = [first - 1, ...places.filter((place) => place >= first && place < end).sort(), end];
      const gaps = new Float64Array(cuts.length - 1);
      for (let gap = 0; gap < gaps.length; gap++)
        gaps[gap] = (gap > 0 ? gaps[gap - 1] : 0) + (before(cuts[gap + 1]) - before(cuts[gap] + 1));
      return (rng) => {
        if (gaps[gaps.length - 1] === 0) return MASKED;
        const gap = drawByTotals(gaps, 0, gaps.length, 0, rng);
        return drawIn(cuts[gap] + 1, cuts[gap + 1], rng);
      };
    },
  };
}

export interface EdgesByTime extends EdgeList {
  /** The edges that have not been removed, oldest first. Absent when that is all of them, as stored. */
  readonly order?: Int32Array;
  /** Under `nodes`, if either end has times. It takes the place of `order`. */
  readonly appearances?: EdgeAppearances;
}

/** The far ends of the edges in a time window: each vertex is there as often as its in-degree was then. */
export function edgeEndSampler(
  { src, dst, visible }: EdgeList,
  direction: Direction,
  { order, first, end, isTooOld }: EdgeRange,
  mask?: VertexMask,
): NegativeSampler {
  const sides = direction === "both" ? 2 : 1;
  const count = sides * (end - first);
  const endAt = (ticket: number): number => {
    const place = first + Math.floor(ticket / sides);
    const edge = order ? order[place] : place;
    if (visible?.[edge] === 0 || isTooOld?.(edge)) return MASKED;
    const isSource = direction === "in" || ticket % sides === 1;
    // A self loop is one neighbour, not two.
    if (sides === 2 && isSource && src[edge] === dst[edge]) return MASKED;
    const vertex = isSource ? src[edge] : dst[edge];
    return isInMask(mask, vertex) ? vertex : MASKED;
  };
  return {
    draw: (rng) => (count === 0 ? MASKED : endAt(rng.below(count))),
    without(banned) {
      const ends = new Int32Array(count).map((_, ticket) => endAt(ticket));
      const left = ends.filter((vertex) => vertex !== MASKED && !banned.has(vertex));
      return (rng) => (left.length === 0 ? MASKED : left[rng.below(left.length)]);
    },
  };
}
