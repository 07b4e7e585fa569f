import type { EdgeRoute } from "@hopgraph/gsl";
import type { Csr } from "../columns/csr.ts";
import type { EdgeTimestamps } from "../columns/edge-list.ts";
import type { VersionedMap } from "../columns/versioned-map.ts";
import { rowOfVertex } from "../tables/tables.ts";
import type { TimeWindow } from "./requests.ts";

// A time window is a range of a row. What depends on the neighbour's own time is not: `nodes` hides a neighbour that does
// not exist yet, and `ownEdges` an edge that arrives at the seed from another row of the same moment.

/** The times of a type's vertices. */
export interface VertexTimes {
  /** By row. */
  readonly times: Float64Array;
  readonly moved?: VersionedMap;
}

export const timeOfVertex = ({ times, moved }: VertexTimes, vertex: number): number =>
  times[rowOfVertex(moved, vertex)];

/** What decides which edges of a route lead to hidden neighbours. */
export interface NeighbourTimes extends VertexTimes {
  readonly route: EdgeRoute;
  /** By edge. */
  readonly src: Int32Array;
  /**
   * By vertex: a time from which on `nodes` hides none of the edges in its window. Absent if no edge is older than the
   * vertex that it leads to, as when edges carry their row's time.
   */
  readonly hiddenUntil?: Float64Array;
}

/** A route's adjacency lists, with the times that decide what a row sees of them. */
export interface TimedLists {
  readonly csr: Csr;
  /** By edge. */
  readonly timeline?: EdgeTimestamps;
  /** Under `nodes` or `ownEdges`, if the neighbours have times. */
  readonly neighbourTimes?: NeighbourTimes;
}

/** Whether a row stands at its seed and crosses edges that arrive there, which may belong to other rows. */
export const mayCrossOthers = (route: EdgeRoute, past: TimeWindow, row: number): boolean =>
  route.direction !== "out" && past.isAtSeed?.[row] === 1;

/** Whether an edge in a row's window is hidden. `arrivesAt` is its time if it arrives at the seed from another vertex. */
export function isHidden(past: TimeWindow, row: number, neighbourTime: number, arrivesAt?: number): boolean {
  const time = past.times[row];
  return (past.nodes === true && neighbourTime > time) || (arrivesAt === time && neighbourTime >= time);
}

/** Finds the edges of a row's window that are hidden. */
export class HiddenNeighbours {
  private constructor(
    private readonly adjacency: TimedLists,
    private readonly neighbours: NeighbourTimes,
    private readonly past: TimeWindow,
  ) {}

  /** Undefined if no row has any. */
  static of(adjacency: TimedLists, past: TimeWindow | undefined): HiddenNeighbours | undefined {
    const { neighbourTimes } = adjacency;
    if (!past || !neighbourTimes) return undefined;
    const mayHide = neighbourTimes.hiddenUntil || (past.isAtSeed && neighbourTimes.route.direction !== "out");
    return mayHide ? new HiddenNeighbours(adjacency, neighbourTimes, past) : undefined;
  }

  /** Whether a vertex of the neighbours' type does not exist yet for a row. */
  hidesVertex(row: number, vertex: number): boolean {
    return isHidden(this.past, row, timeOfVertex(this.neighbours, vertex));
  }

  /** Whether any of a vertex's positions `start … end` may be hidden. It reads at most one of them. */
  mayHide(row: number, vertex: number, start: number, end: number): boolean {
    if (start === end) return false;
    const { past, neighbours } = this;
    if (neighbours.hiddenUntil && neighbours.hiddenUntil[vertex] > past.times[row]) return true;
    const { csr, timeline } = this.adjacency;
    return mayCrossOthers(neighbours.route, past, row) && timeline?.times[csr.edges[end - 1]] === past.times[row];
  }

  /** How many of those positions are visible. They are written to `out`, if it is given. */
  visible(row: number, vertex: number, start: number, end: number, out?: Int32Array): number {
    const { past, neighbours } = this;
    const { targets, edges } = this.adjacency.csr;
    const { route, src } = neighbours;
    const edgeTimes = mayCrossOthers(route, past, row) ? this.adjacency.timeline?.times : undefined;
    let count = 0;
    for (let position = start; position < end; position++) {
      const arrives = edgeTimes !== undefined && (route.from !== route.to || src[edges[position]] !== vertex);
      const arrivesAt = arrives ? edgeTimes[edges[position]] : undefined;
      if (isHidden(past, row, timeOfVertex(neighbours, targets[position]), arrivesAt)) continue;
      if (out) out[count] = position;
      count++;
    }
    return count;
  }
}
