import type { Route } from "@hopgraph/gsl";
import { HEAP, MASKED } from "../../columns/column.ts";
import { evenOffsets, spread } from "../../columns/offsets.ts";
import { flagged, flagsOf, passingOf, pick } from "../../columns/pick.ts";
import { pastOf } from "../../operators/rows.ts";
import type { Pool } from "../memory/pool.ts";
import { sampleNegatives } from "../memory/sample-negatives.ts";
import type { NegativeRequest, RowLists } from "../store.ts";
import type { Remote } from "./remote.ts";

/** How many rows of candidates stand by for a row that drew a neighbour, before its neighbours are listed. */
const SPARES = 16;

/** The request for some of its rows, which may repeat. */
function forRows(request: NegativeRequest, rows: Int32Array, more: RowLists[] = []): NegativeRequest {
  const { vertices, positives, exclude = [] } = request;
  const own = exclude.map((lists) => ({ ...lists, starts: pick(lists.starts, rows), ends: pick(lists.ends, rows) }));
  return {
    ...request,
    past: undefined,
    vertices: pick(vertices, rows),
    positives: positives && pick(positives, rows),
    exclude: [...own, ...more],
  };
}

/**
 * Candidates are drawn here, from pools that hold a few words for each vertex, and the store says which are neighbours. It
 * takes three round trips at most, and the last lists only rows that are joined to nearly every candidate.
 */
export async function remoteNegatives(
  remote: Remote,
  pools: readonly Pool[],
  request: NegativeRequest,
): Promise<Int32Array> {
  const { route, fanout, where, strategy } = request.step;
  const out = new Int32Array(request.vertices.length * fanout).fill(MASKED);
  const isSettled = new Uint8Array(out.length);
  const slotsOf = <T extends Int32Array | Uint8Array>(values: T, row: number): T =>
    values.subarray(row * fanout, (row + 1) * fanout) as T;

  /** Slots are independent unless they must differ. Then a row is taken whole or not at all. */
  function settle(rows: Int32Array, drawn: Int32Array, isNeighbour: Uint8Array): void {
    for (const [i, row] of rows.entries()) {
      if (where?.unique && slotsOf(isNeighbour, i).includes(1)) continue;
      for (let j = 0, from = i * fanout, to = row * fanout; j < fanout; j++, from++, to++) {
        if (isSettled[to] || isNeighbour[from]) continue;
        out[to] = drawn[from];
        isSettled[to] = 1;
      }
    }
  }

  async function propose(on: Route, rows: Int32Array): Promise<void> {
    const drawn = sampleNegatives({ pools }, forRows(request, rows), HEAP);
    const askers = spread(rows, evenOffsets(rows.length, fanout));
    settle(rows, drawn, await remote.adjacent(on, pick(request.vertices, askers), drawn, pastOf(request.past, askers)));
  }

  if (!route) return sampleNegatives({ pools }, request, HEAP);
  let rows = flagged(flagsOf(request.vertices, (vertex) => vertex >= 0));
  // Refusing whole rows would tilt successive draws that are not uniform in one pool.
  for (const copies of where?.unique && (strategy !== "random" || pools.length > 2) ? [] : [1, SPARES]) {
    await propose(route, spread(rows, evenOffsets(rows.length, copies)));
    rows = passingOf(rows, (row) => slotsOf(isSettled, row).includes(0));
  }
  const past = pastOf(request.past, rows);
  const { offsets, vertices } = await remote.listed(route, pick(request.vertices, rows), { withEdges: false, past });
  const neighbours = { starts: offsets.subarray(0, -1), ends: offsets.subarray(1), vertices };
  const drawn = sampleNegatives({ pools }, forRows(request, rows, [neighbours]), HEAP);
  settle(rows, drawn, new Uint8Array(drawn.length));
  return out;
}
