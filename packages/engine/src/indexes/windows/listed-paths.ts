import type { WindowOp } from "@hopgraph/gsl";
import { firstAtLeast } from "../../columns/binary-search.ts";
import { distinctCounter, type ValueCodes } from "./distinct-counter.ts";
import type { PathLists } from "./path-lists.ts";
import { type RangeMinima, rangeMinimum, unsigned } from "./range-minima.ts";
import { lastBefore, rankOf } from "./ranked-bits.ts";
import { type RunningSums, rangeSum } from "./running-sums.ts";
import type { AggregateTables, WindowTables } from "./window-index.ts";
import { boundary, type WindowRequest } from "./window-request.ts";

// Aggregates where each vertex's paths are listed. All of a slot's windows end at one row, so each holds the shorter ones.

/** One slot's windows, as ranges of rows. */
class SlotRanges {
  /** The first row of the slot's list, and the end of its past. */
  start = 0;
  end = 0;
  time = 0;
  /** The first row of each window. */
  readonly firsts: Int32Array;
  /** The windows, shortest first. */
  readonly order: Int32Array;

  constructor(
    readonly paths: PathLists,
    private readonly request: WindowRequest,
  ) {
    this.firsts = new Int32Array(request.windows.length);
    this.order = this.firsts.map((_, window) => window);
  }

  moveTo(slot: number): void {
    const { offsets, times } = this.paths;
    const { windows, lists, past } = this.request;
    const { firsts, order } = this;
    const start = offsets[lists[slot]];
    const end = firstAtLeast(times, start, offsets[lists[slot] + 1], boundary(past, slot, 0));
    for (let at = 0; at < windows.length; at++) {
      const size = windows[at];
      if (typeof size === "number") firsts[at] = firstAtLeast(times, start, end, boundary(past, slot, size));
      else if (size === "all" || size.latest >= end - start) firsts[at] = start;
      else firsts[at] = firstAtLeast(times, start, end - size.latest, times[end - size.latest]);
    }
    // An insertion sort, since the order of the slot before is nearly right.
    for (let i = 1; i < order.length; i++) {
      const window = order[i];
      let at = i;
      for (; at > 0 && firsts[order[at - 1]] < firsts[window]; at--) order[at] = order[at - 1];
      order[at] = window;
    }
    this.start = start;
    this.end = end;
    this.time = past ? past.times[slot] : Number.NaN;
  }
}

/** Writes one aggregate of one slot: that of window `w` at `at + w * stride`. */
type AggregateWriter = (
  tables: AggregateTables,
  ranges: SlotRanges,
  out: Float64Array,
  at: number,
  stride: number,
) => void;

const count: AggregateWriter = ({ counted }, { firsts, end }, out, at, stride) => {
  const last = rankOf(counted, end);
  for (let w = 0; w < firsts.length; w++) out[at + w * stride] = last - rankOf(counted, firsts[w]);
};

const sum: AggregateWriter = ({ sums }, { start, firsts, end }, out, at, stride) => {
  for (let w = 0; w < firsts.length; w++) out[at + w * stride] = rangeSum(sums as RunningSums, start, firsts[w], end);
};

const mean: AggregateWriter = ({ counted, sums }, { start, firsts, end }, out, at, stride) => {
  const last = rankOf(counted, end);
  for (let w = 0; w < firsts.length; w++) {
    const rows = last - rankOf(counted, firsts[w]);
    out[at + w * stride] = rows > 0 ? rangeSum(sums as RunningSums, start, firsts[w], end) / rows : Number.NaN;
  }
};

const recency: AggregateWriter = ({ counted }, { paths, time, firsts, end }, out, at, stride) => {
  const newest = rankOf(counted, end) > 0 ? lastBefore(counted, end) : -1;
  for (let w = 0; w < firsts.length; w++)
    out[at + w * stride] = newest >= firsts[w] ? time - paths.times[newest] : Number.NaN;
};

const extreme: AggregateWriter = (tables, { firsts, order, end }, out, at, stride) => {
  const minima = tables.minima as RangeMinima;
  const last = rankOf(tables.counted, end);
  let least = Number.POSITIVE_INFINITY;
  for (let i = 0, to = end; i < order.length; i++) {
    const from = firsts[order[i]];
    least = Math.min(least, rangeMinimum(minima, from, to));
    out[at + order[i] * stride] = rankOf(tables.counted, from) < last ? unsigned(minima, least) : Number.NaN;
    to = from;
  }
};

const distinct: AggregateWriter = (tables, { firsts, order, end }, out, at, stride) => {
  const codes = tables.codes as ValueCodes;
  const counter = distinctCounter.restart(codes);
  for (let i = 0, to = end; i < order.length; i++) {
    counter.add(codes, firsts[order[i]], to);
    out[at + order[i] * stride] = counter.count;
    to = firsts[order[i]];
  }
};

const WRITERS: Record<WindowOp, AggregateWriter> = { count, sum, mean, recency, distinct, min: extreme, max: extreme };

/** Returns a function that writes the aggregates of a slot that is not masked, from `at` on. */
export function listedPathsWriter(
  { levels, aggregates }: WindowTables,
  request: WindowRequest,
  out: Float64Array,
): (slot: number, at: number) => void {
  const ranges = new SlotRanges(levels[0], request);
  const writers = aggregates.map(({ op }) => WRITERS[op]);
  return (slot, at) => {
    ranges.moveTo(slot);
    for (let a = 0; a < writers.length; a++) writers[a](aggregates[a], ranges, out, at + a, writers.length);
  };
}
