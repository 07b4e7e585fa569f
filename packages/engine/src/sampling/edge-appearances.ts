import { argsort } from "../columns/argsort.ts";
import { concatenate, filterIndices, pick } from "../columns/array-ops.ts";
import { firstAbove, firstAtLeast } from "../columns/binary-search.ts";
import { copyOf, SHARED } from "../columns/column.ts";
import type { TimeWindow } from "./requests.ts";

/** A type's edges by when they appear: at the latest of their own time and those of their ends. */
export interface EdgeAppearances {
  /** Among edges that appear together, those whose own time is that moment come last, since a window may leave them out. */
  readonly order: Int32Array;
  /** By place in `order`. */
  readonly times: Float64Array;
  /** By edge, if the type has times. */
  readonly ownTimes?: Float64Array;
}

/** The edges that one row sees: the places `first … end` of `order`, or without it those indices, unless too old. */
export interface EdgeRange {
  readonly order?: Int32Array;
  readonly first: number;
  readonly end: number;
  readonly isTooOld?: (edge: number) => boolean;
}

/** `endsTime` gives the time of an edge's later end. */
export function buildAppearances(
  edges: Int32Array,
  endsTime: (edge: number) => number,
  ownTimes?: Float64Array,
): EdgeAppearances {
  const ownTime = (edge: number): number => ownTimes?.[edge] ?? Number.NEGATIVE_INFINITY;
  const listed = concatenate([
    filterIndices(edges, (edge) => ownTime(edge) < endsTime(edge)),
    filterIndices(edges, (edge) => ownTime(edge) >= endsTime(edge)),
  ]);
  const times = Float64Array.from(listed, (edge) => Math.max(ownTime(edge), endsTime(edge)));
  const order = copyOf(pick(listed, argsort(times)), SHARED);
  return { order, times: copyOf(times.sort(), SHARED), ownTimes };
}

/** The edges of a row's window whose ends both exist. */
export function appearedBy({ order, times, ownTimes }: EdgeAppearances, past: TimeWindow, row: number): EdgeRange {
  const time = past.times[row];
  let end = firstAbove(times, 0, times.length, time);
  if (!ownTimes) return { order, first: 0, end };
  for (let low = past.inclusive ? end : firstAtLeast(times, 0, end, time); low < end; ) {
    const middle = (low + end) >>> 1;
    if (ownTimes[order[middle]] < time) low = middle + 1;
    else end = middle;
  }
  const oldest = time - (past.window ?? Number.POSITIVE_INFINITY);
  return { order, first: firstAtLeast(times, 0, end, oldest), end, isTooOld: (edge) => ownTimes[edge] < oldest };
}
