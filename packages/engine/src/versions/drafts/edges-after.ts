import type { PausableWork } from "../../async/time-slicer.ts";
import { firstAbove, firstAtLeast } from "../../columns/binary-search.ts";
import { isRemoved, type RemovedEdges } from "../../columns/edge-list.ts";
import { extendView } from "../../columns/extendable.ts";
import { type ColumnarTable, columnValues, type EdgeTable } from "../../tables/tables.ts";

function* removalsAfter(
  before: RemovedEdges | undefined,
  stored: number,
  removed: ReadonlySet<number>,
  version: number,
): PausableWork<RemovedEdges | undefined> {
  if (!before && removed.size === 0) return undefined;
  const known = before?.edges.length ?? 0;
  const edges = extendView(before?.edges ?? new Int32Array(), known + removed.size);
  const versions = extendView(before?.versions ?? new Float64Array(), edges.length).fill(version, known);
  const places = extendView(before?.places ?? new Int32Array(), stored);
  let place = known;
  for (const edge of removed) {
    edges[place++] = edge;
    places[edge] = place;
    if (place % 256 === 0) yield;
  }
  return { edges, versions, places };
}

/** The times of the oldest and newest edge. Older rows are scanned only if one of those two was removed. */
function timeRangeAfter(before: EdgeTable, after: EdgeTable, removed: ReadonlySet<number>): EdgeTable["timeRange"] {
  const times = columnValues(after, "time") as Float64Array;
  const old = before.timeRange;
  let first = Number.POSITIVE_INFINITY;
  let last = Number.NEGATIVE_INFINITY;
  const include = (edge: number): boolean => {
    if (isRemoved(after.removals, edge)) return false;
    first = Math.min(first, times[edge]);
    last = Math.max(last, times[edge]);
    return true;
  };
  let rest = before.stored;
  if (old && [...removed].some((edge) => times[edge] === old.first || times[edge] === old.last)) {
    rest = before.ordered;
    const from = firstAtLeast(times, 0, rest, old.first);
    const to = firstAbove(times, 0, rest, old.last);
    for (let edge = from; edge < to && !include(edge); edge++);
    for (let edge = to - 1; edge >= from && !include(edge); edge--);
  } else if (old) ({ first, last } = old);
  for (let edge = rest; edge < after.stored; edge++) include(edge);
  return after.count > 0 ? { first, last } : undefined;
}

/** The next version of an edge table: with the newly written rows, and without the removed edges. */
export function* edgesAfter(
  before: EdgeTable,
  written: Pick<ColumnarTable, "columns" | "vocabularies" | "stored">,
  removed: ReadonlySet<number>,
  version: number,
): PausableWork<EdgeTable> {
  const { stored } = written;
  const times = columnValues<Float64Array>(written, "time");
  let ordered = times ? before.ordered : stored;
  while (times && ordered < stored && (ordered === 0 || times[ordered - 1] <= times[ordered])) ordered++;
  const after = {
    ...before,
    ...written,
    ordered,
    count: before.count + stored - before.stored - removed.size,
    removals: yield* removalsAfter(before.removals, stored, removed, version),
  };
  return times ? { ...after, timeRange: timeRangeAfter(before, after, removed) } : after;
}
