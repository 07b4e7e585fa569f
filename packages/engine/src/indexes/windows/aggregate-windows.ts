import { argsortIndices } from "../../columns/argsort.ts";
import { joinedPathsWriter } from "./joined-paths.ts";
import { listedPathsWriter } from "./listed-paths.ts";
import type { WindowTables } from "./window-index.ts";
import type { WindowRequest } from "./window-request.ts";

/** Writes a row for each slot: every aggregate of the first window, then of the next. A masked slot's row is left alone. */
export function aggregateWindows(tables: WindowTables, request: WindowRequest, out: Float64Array): void {
  const { windows, lists, past } = request;
  const width = windows.length * tables.aggregates.length;
  const write = (tables.middles ? joinedPathsWriter : listedPathsWriter)(tables, request, out);
  let last = -1;
  // In the order of the lists, so that a vertex's totals are still in the cache for its other slots.
  for (const slot of argsortIndices(lists)) {
    if (lists[slot] < 0) continue;
    const isRepeat = last >= 0 && lists[slot] === lists[last] && past?.times[slot] === past?.times[last];
    if (isRepeat) out.copyWithin(slot * width, last * width, (last + 1) * width);
    else write(slot, slot * width);
    last = slot;
  }
}
