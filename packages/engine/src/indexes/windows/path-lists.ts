import type { WindowField } from "@hopgraph/gsl";
import { argsort } from "../../columns/argsort.ts";
import { pick } from "../../columns/array-ops.ts";
import { type Allocator, copyOf } from "../../columns/column.ts";
import { gatherWords } from "../../columns/gather.ts";
import { arange, groupPositions, repeatByOffsets } from "../../columns/offsets.ts";

/** One hop's adjacency lists, in any order, as a store gives them. */
export interface HopLists {
  readonly offsets: Int32Array;
  /** For each entry: the list of the next hop that it leads to. */
  readonly targets: Int32Array;
  /** For each entry: the row of its edge, and of its neighbour, in their tables' columns. */
  readonly rows: Readonly<Record<WindowField["of"], Int32Array>>;
  /** By those rows: the times that count towards a path's. */
  readonly times: Readonly<Partial<Record<WindowField["of"], Float64Array>>>;
}

/** Each vertex's paths, oldest first, so that a window is a range of rows. */
export interface PathLists {
  readonly offsets: Int32Array;
  /** Minus infinity for a path without a time. */
  readonly times: Float64Array;
}

export interface SortedPaths extends PathLists {
  /** By hop: the entry of its `HopLists` that each path takes. */
  readonly entries: readonly Int32Array[];
}

function entryTimes({ targets, rows, times: { edges, nodes } }: HopLists): Float64Array {
  const times = new Float64Array(targets.length).fill(Number.NEGATIVE_INFINITY);
  for (let at = 0; edges && at < times.length; at++)
    if (edges[rows.edges[at]] > times[at]) times[at] = edges[rows.edges[at]];
  for (let at = 0; nodes && at < times.length; at++)
    if (nodes[rows.nodes[at]] > times[at]) times[at] = nodes[rows.nodes[at]];
  return times;
}

function isOldestFirst({ offsets, times }: PathLists): boolean {
  for (let list = 0; list < offsets.length - 1; list++)
    for (let row = offsets[list] + 1; row < offsets[list + 1]; row++) if (times[row] < times[row - 1]) return false;
  return true;
}

function sorted(paths: SortedPaths, into: Allocator): SortedPaths {
  const offsets = copyOf(paths.offsets, into);
  if (isOldestFirst(paths)) return { offsets, times: copyOf(paths.times, into), entries: paths.entries };
  const lists = offsets.length - 1;
  const byTime = argsort(paths.times);
  const order = pick(byTime, groupPositions(pick(repeatByOffsets(arange(lists), offsets), byTime), lists).positions);
  const times = into.make(Float64Array, order.length);
  for (let row = 0; row < order.length; row++) times[row] = paths.times[order[row]];
  return { offsets, times, entries: paths.entries.map((entries) => pick(entries, order)) };
}

export const oneHopPaths = (hop: HopLists, into: Allocator): SortedPaths =>
  sorted({ offsets: hop.offsets, times: entryTimes(hop), entries: [arange(hop.targets.length)] }, into);

export function countTwoHopPaths({ targets }: HopLists, { offsets }: HopLists): number {
  let count = 0;
  for (let at = 0; at < targets.length; at++) count += offsets[targets[at] + 1] - offsets[targets[at]];
  return count;
}

export function twoHopPaths(first: HopLists, second: HopLists, into: Allocator): SortedPaths {
  const count = countTwoHopPaths(first, second);
  const firstTimes = entryTimes(first);
  const secondTimes = entryTimes(second);
  const offsets = new Int32Array(first.offsets.length);
  const times = new Float64Array(count);
  const entries = [new Int32Array(count), new Int32Array(count)];
  for (let list = 0, row = 0; list < offsets.length - 1; list++) {
    for (let at = first.offsets[list]; at < first.offsets[list + 1]; at++) {
      const middle = first.targets[at];
      for (let next = second.offsets[middle]; next < second.offsets[middle + 1]; next++, row++) {
        times[row] = Math.max(firstTimes[at], secondTimes[next]);
        entries[0][row] = at;
        entries[1][row] = next;
      }
    }
    offsets[list + 1] = row;
  }
  return sorted({ offsets, times, entries }, into);
}

/** As `pick`, into memory of the caller's choice. */
export const pickInto = (values: Int32Array, positions: Int32Array, into: Allocator): Int32Array =>
  gatherWords(values, positions, -1, into.make(Int32Array, positions.length));
