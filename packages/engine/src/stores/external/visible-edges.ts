import type { EdgeRoute } from "@hopgraph/gsl";
import { flagsOf, nonzero, pick } from "../../columns/array-ops.ts";
import { type Allocator, HEAP, MASKED } from "../../columns/column.ts";
import { uniqueIndices } from "../../columns/distinct.ts";
import { arange, repeatByOffsets } from "../../columns/offsets.ts";
import { rangesByDegree } from "../../columns/pieces.ts";
import { findRows } from "../../sampling/find-rows.ts";
import { isHidden, mayCrossOthers } from "../../sampling/hidden-neighbours.ts";
import { routeKey } from "../../sampling/hop-specs.ts";
import type { NeighbourLists, TimeWindow, VertexDegrees } from "../../sampling/requests.ts";
import { selectWindows } from "../../sampling/select-windows.ts";
import { columnOf } from "./catalog.ts";
import type { ScannedRoute } from "./load-hidden-until.ts";
import type { StoreClient } from "./store-client.ts";

/** The most entries that one call lists, unless they are of one vertex. */
const MAX_ENTRIES = 1 << 20;

/** A store knows only windows. This applies what `nodes` and `ownEdges` hide within them, from the neighbours' times. */
export class VisibleEdges {
  constructor(
    private readonly client: StoreClient,
    /** By `routeKey`. On any other route, every vertex may have hidden neighbours. */
    private readonly scanned: ReadonlyMap<string, ScannedRoute>,
  ) {}

  /** Whether some edge in these windows may be hidden. */
  mayHide(route: EdgeRoute, past: TimeWindow | undefined): past is TimeWindow {
    const hides = past?.nodes ?? (route.direction !== "out" && past?.isAtSeed !== undefined);
    return hides && columnOf(this.client.catalog.table({ of: "nodes", type: route.to }), "time") !== undefined;
  }

  /** 1 for each entry of the lists of `vertices` that is hidden. The lists need their edges if any row is at its seed. */
  async hiddenIn(route: EdgeRoute, vertices: Int32Array, past: TimeWindow, lists: NeighbourLists): Promise<Uint8Array> {
    const rows = repeatByOffsets(arange(vertices.length), lists.offsets);
    const doubtful = lists.edges?.map((edge, at) => (mayCrossOthers(route, past, rows[at]) ? edge : MASKED));
    const { neighbourTimes, edgeTimes, src } = await this.#read(route, lists.vertices, doubtful);
    return flagsOf(rows, (row, at) => {
      const arrives = doubtful !== undefined && doubtful[at] !== MASKED && src?.[at] !== vertices[row];
      return isHidden(past, row, neighbourTimes[at], arrives ? edgeTimes?.[at] : undefined);
    });
  }

  /** The store counts each window. A vertex that may have hidden neighbours is then listed, once for all its rows. */
  async degrees(
    route: EdgeRoute,
    vertices: Int32Array,
    past: TimeWindow | undefined,
    into?: Allocator,
  ): Promise<VertexDegrees> {
    const { client } = this;
    const found = await client.degrees(route, vertices, past, into);
    if (!this.mayHide(route, past)) return found;
    const scanned = this.scanned.get(routeKey(route));
    const mayHaveLater = (row: number): boolean =>
      !scanned || (scanned.hiddenUntil !== undefined && scanned.hiddenUntil[vertices[row]] > past.times[row]);
    const isDoubtful = (row: number): boolean => (past.nodes && mayHaveLater(row)) || mayCrossOthers(route, past, row);
    const rows = nonzero(flagsOf(found.degrees, (degree, row) => degree > 0 && isDoubtful(row)));
    const { values, places } = uniqueIndices(pick(vertices, rows));
    for (const [from, to] of rangesByDegree((await client.degrees(route, values)).degrees, MAX_ENTRIES)) {
      const own = nonzero(flagsOf(places, (place) => place >= from && place < to));
      const listOfRow = pick(places, own).map((place) => place - from);
      const windows = selectWindows(past, pick(rows, own)) as TimeWindow;
      const counted = await this.#count(route, values.subarray(from, to), listOfRow, windows);
      for (const [i, row] of pick(rows, own).entries()) {
        found.degrees[row] = counted.degrees[i];
        if (found.selfLoops) found.selfLoops[row] = counted.selfLoops[i];
      }
    }
    return found;
  }

  /** The visible edges of each row, whose vertex is at `listOfRow` among `vertices`. */
  async #count(
    route: EdgeRoute,
    vertices: Int32Array,
    listOfRow: Int32Array,
    past: TimeWindow,
  ): Promise<Required<VertexDegrees>> {
    const latest = new Float64Array(vertices.length).fill(Number.NEGATIVE_INFINITY);
    for (const [row, list] of listOfRow.entries()) latest[list] = Math.max(latest[list], past.times[row]);
    const upToLatest = this.client.windowOn(route, { times: latest, inclusive: true });
    const lists = await this.client.listed(route, vertices, { withEdges: upToLatest !== undefined, past: upToLatest });
    const { neighbourTimes, edgeTimes, src } = await this.#read(route, lists.vertices, lists.edges);
    const csr = { offsets: lists.offsets, targets: lists.vertices, edges: arange(lists.vertices.length) };
    const timeline = edgeTimes && { times: edgeTimes, isOrdered: false };
    const { starts, counts } = findRows({ csr, timeline }, listOfRow, past, HEAP);
    const degrees = new Int32Array(listOfRow.length);
    const selfLoops = new Int32Array(listOfRow.length);
    for (let row = 0; row < listOfRow.length; row++) {
      const vertex = vertices[listOfRow[row]];
      const mayArrive = mayCrossOthers(route, past, row);
      for (let at = starts[row]; at < starts[row] + counts[row]; at++) {
        const arrivesAt = mayArrive && src?.[at] !== vertex ? edgeTimes?.[at] : undefined;
        if (isHidden(past, row, neighbourTimes[at], arrivesAt)) continue;
        degrees[row]++;
        if (lists.vertices[at] === vertex) selfLoops[row]++;
      }
    }
    return { degrees, selfLoops };
  }

  /** `src` is read only within one vertex type, where an edge that is crossed inwards may still leave the seed. */
  async #read(
    route: EdgeRoute,
    neighbours: Int32Array,
    edges: Int32Array = new Int32Array(),
  ): Promise<{ neighbourTimes: Float64Array; edgeTimes?: Float64Array; src?: Int32Array }> {
    const { client } = this;
    const keys = route.from === route.to ? ["time", "src"] : ["time"];
    const [neighbourTimes, columns] = await Promise.all([
      client.numbers({ of: "nodes", type: route.to }, neighbours, "time") as Promise<Float64Array>,
      client.columns({ of: "edges", type: route.edge }, edges, keys),
    ]);
    const edgeTimes = columns.get("time")?.values as Float64Array | undefined;
    return { neighbourTimes, edgeTimes, src: columns.get("src")?.values as Int32Array | undefined };
  }
}
