import { inRanges, type PausableWork, runToEnd } from "../async/time-slicer.ts";
import { argsort } from "../columns/argsort.ts";
import { SHARED } from "../columns/column.ts";
import { columnValues, extentOf, type NodeOrEdgeTable, rowOf } from "./tables.ts";

const RANGE = 8192;

/** The first `ordered` edges are oldest first. Sorts the others, and merges the two runs in place from the back. */
function* mergeLate(edges: Int32Array, ordered: number, times: Float64Array): PausableWork<void> {
  const late = edges.slice(ordered);
  const order = argsort(Float64Array.from(late, (edge) => times[edge]));
  let early = ordered;
  let left = late.length;
  yield* inRanges(edges.length, RANGE, (from, to) => {
    for (let i = from; i < to && left > 0; i++) {
      const next = late[order[left - 1]];
      const takesEarly = early > 0 && times[edges[early - 1]] > times[next];
      edges[early + left - 1] = takesEarly ? edges[early - 1] : next;
      if (takesEarly) early--;
      else left--;
    }
  });
}

/** The indices that have not been removed, in the order of a freshly loaded table. Undefined if that is 0, 1, 2… */
export function* listLiveIndices(table: NodeOrEdgeTable): PausableWork<Int32Array | undefined> {
  const extent = extentOf(table);
  const ordered = "ordered" in table ? table.ordered : extent;
  if (table.count === extent && ordered === extent) return undefined;
  const members = SHARED.make(Int32Array, table.count);
  let found = 0;
  let inOrder = 0;
  yield* inRanges(extent, RANGE, (from, to) => {
    for (let index = from; index < to; index++) {
      if (rowOf(table, index) < 0) continue;
      members[found++] = index;
      if (index < ordered) inOrder++;
    }
  });
  if (inOrder < found) yield* mergeLate(members, inOrder, columnValues(table, "time") as Float64Array);
  return members;
}

/** The rows in use, in the order of their vertices or edges. Undefined if that is all of them, as stored. */
export function rowsInUse(table: NodeOrEdgeTable): Int32Array | undefined {
  const members = runToEnd(listLiveIndices(table));
  if (!("ids" in table) || !table.moved) return members;
  return new Int32Array(table.count).map((_, i) => rowOf(table, members ? members[i] : i));
}
