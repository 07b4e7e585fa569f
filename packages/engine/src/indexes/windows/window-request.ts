import type { WindowSize } from "@hopgraph/gsl";
import { justAbove } from "../../columns/next-double.ts";
import type { TimeWindow } from "../../sampling/requests.ts";

/** The slots whose aggregates are wanted. */
export interface WindowRequest {
  readonly windows: readonly WindowSize[];
  /** For each slot, its vertex's list of paths, or MASKED. */
  readonly lists: Int32Array;
  /** Without it, every path is in the past. */
  readonly past?: TimeWindow;
}

/** A slot's window of some span holds the times from `boundary(span)` up to, and without, `boundary(0)`. */
export function boundary(past: TimeWindow | undefined, slot: number, span: number): number {
  if (!past) return Number.POSITIVE_INFINITY;
  return past.inclusive ? justAbove(past.times[slot] - span) : past.times[slot] - span;
}
