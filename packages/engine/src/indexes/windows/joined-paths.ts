import type { WindowOp } from "@hopgraph/gsl";
import { distinctCounter, type ValueCodes } from "./distinct-counter.ts";
import { ExactSum } from "./exact-sum.ts";
import { JoinedRanges } from "./joined-ranges.ts";
import { type RangeMinima, rangeMinimum, unsigned } from "./range-minima.ts";
import { lastBefore, rankOf } from "./ranked-bits.ts";
import { addRange, type RunningSums, rangeSum } from "./running-sums.ts";
import type { AggregateTables, WindowTables } from "./window-index.ts";
import { boundary, type WindowRequest } from "./window-request.ts";

// Aggregates over two hops whose paths are too many to list. Each costs a range of the second hop for each first hop, and a
// field of the first hop counts once for each row of that range.

type WindowReducer = (tables: AggregateTables, ranges: JoinedRanges, time: number) => number;

/** How many of the window's paths through first hop `i` count. */
function countThrough({ level, counted }: AggregateTables, { first, froms, ends }: JoinedRanges, i: number): number {
  if (level === 1) return rankOf(counted, ends[i]) - rankOf(counted, froms[i]);
  return (ends[i] - froms[i]) * (rankOf(counted, first + i + 1) - rankOf(counted, first + i));
}

function count(tables: AggregateTables, ranges: JoinedRanges): number {
  let paths = 0;
  for (let i = 0; i < ranges.count; i++) paths += countThrough(tables, ranges, i);
  return paths;
}

const total = new ExactSum();

function sum(tables: AggregateTables, { first, count, starts, froms, ends }: JoinedRanges): number {
  const sums = tables.sums as RunningSums;
  total.clear();
  for (let i = 0; i < count; i++) {
    if (froms[i] === ends[i]) continue;
    if (tables.level === 1) addRange(total, sums, starts[i], froms[i], ends[i]);
    else total.addTimes(rangeSum(sums, first, first + i, first + i + 1), ends[i] - froms[i]);
  }
  return total.value;
}

function mean(tables: AggregateTables, ranges: JoinedRanges): number {
  const paths = count(tables, ranges);
  return paths > 0 ? sum(tables, ranges) / paths : Number.NaN;
}

function recency(tables: AggregateTables, ranges: JoinedRanges, time: number): number {
  let newest = Number.NaN;
  for (let i = 0; i < ranges.count; i++) {
    if (countThrough(tables, ranges, i) === 0) continue;
    const own = ranges.timeOf(i, lastBefore(tables.level === 1 ? tables.counted : undefined, ranges.ends[i]));
    if (!(newest >= own)) newest = own;
  }
  return Number.isNaN(newest) ? Number.NaN : time - newest;
}

function extreme(tables: AggregateTables, ranges: JoinedRanges): number {
  const { first, froms, ends } = ranges;
  const minima = tables.minima as RangeMinima;
  let least = Number.NaN;
  for (let i = 0; i < ranges.count; i++) {
    if (countThrough(tables, ranges, i) === 0) continue;
    const own =
      tables.level === 1 ? rangeMinimum(minima, froms[i], ends[i]) : rangeMinimum(minima, first + i, first + i + 1);
    if (!(least <= own)) least = own;
  }
  return Number.isNaN(least) ? Number.NaN : unsigned(minima, least);
}

function distinct(tables: AggregateTables, { first, count, froms, ends }: JoinedRanges): number {
  const codes = tables.codes as ValueCodes;
  const counter = distinctCounter.restart(codes);
  const seen = new Set<number>();
  // A newer first hop has the longer range, so no middle vertex is read twice.
  for (let i = count - 1; i >= 0; i--) {
    if (froms[i] === ends[i]) continue;
    if (tables.level === 0) counter.add(codes, first + i, first + i + 1);
    else if (!seen.has(ends[i])) counter.add(codes, froms[i], ends[i]);
    seen.add(ends[i]);
  }
  return counter.count;
}

const REDUCERS: Record<WindowOp, WindowReducer> = { count, sum, mean, recency, distinct, min: extreme, max: extreme };

/** As `listedPathsWriter`. */
export function joinedPathsWriter(
  { levels, middles, aggregates }: WindowTables,
  { windows, lists, past }: WindowRequest,
  out: Float64Array,
): (slot: number, at: number) => void {
  const ranges = new JoinedRanges(levels[0], levels[1], middles as Int32Array);
  return (slot, start) => {
    ranges.moveTo(lists[slot], boundary(past, slot, 0));
    let at = start;
    for (const size of windows) {
      if (size === "all") ranges.keepSince(Number.NEGATIVE_INFINITY);
      else ranges.keepSince(typeof size === "number" ? boundary(past, slot, size) : ranges.timeOfLatest(size.latest));
      for (const tables of aggregates) out[at++] = REDUCERS[tables.op](tables, ranges, past?.times[slot] ?? Number.NaN);
    }
  };
}
