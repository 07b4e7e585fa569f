import type { Fanout, Id, Plan, Reduction, Route, Schema, Strategy, TableRef } from "@hopgraph/gsl";
import type { Allocator, Rows } from "../columns/column.ts";
import type { Rng } from "../random/rng.ts";

// The contract between the runtime and wherever a graph lives. Every call covers a whole frontier, so that a remote
// store makes one round trip for it, and may answer at once, so that the memory store never waits. Vertices and edges
// are named by a 32-bit index; MASKED may stand in any index array, and has no neighbours and blank attributes.

export type Awaitable<T> = T | Promise<T>;

/** A graph as its owner's thread sees it. */
export interface Store {
  readonly schema: Schema;
  /** The index of each id, MASKED where there is none. */
  locate(type: string, ids: readonly Id[]): Awaitable<Int32Array>;
  /** The rows of a table, or of one of its splits, in stored order. */
  seeds(table: TableRef, split?: string): Awaitable<Seeds>;
  /** Builds what the plan needs, and describes the graph as it is now for a `Reader` on any thread. */
  snapshot(plan: Plan): Awaitable<Snapshot>;
  close(): Awaitable<void>;
}

export interface Seeds {
  readonly count: number;
  /** In shared memory. Absent when it would be 0 … count - 1. */
  readonly index?: Int32Array;
}

/** Small, and survives `postMessage`: it travels with every task. */
export interface Snapshot {
  readonly store: "memory";
}

/** A graph as operators see it. Results are allocated from `into`. */
export interface Reader {
  /** One more than the greatest index of a vertex type. */
  extent(type: string): number;
  /** Samples inside the store, so that a hub's list is never moved. */
  neighbours(request: NeighbourRequest, into: Allocator): Awaitable<Neighbours>;
  degrees(route: Route, vertices: Int32Array, into: Allocator): Awaitable<Degrees>;
  /** The vertices that edges join, as stored. */
  ends(edge: string, index: Int32Array, into: Allocator): Awaitable<{ src: Int32Array; dst: Int32Array }>;
  /** Ids, labels, weights, times, and those attributes of `select` that the table has, or all. */
  rows(table: TableRef, index: Int32Array, select: readonly string[] | undefined, into: Allocator): Awaitable<Rows>;
  /** Dense attributes, reduced over each run of `index` that `offsets` marks. */
  reduce(request: ReduceRequest, into: Allocator): Awaitable<Rows["attrs"]>;
}

/** A list of vertices for each row of a request. */
export interface RowLists {
  readonly offsets: Int32Array;
  readonly vertices: Int32Array;
}

export interface NeighbourRequest {
  readonly route: Route;
  readonly vertices: Int32Array;
  readonly fanout: Fanout;
  readonly strategy: Strategy;
  /** `ragged` rows hold only what was drawn; otherwise each has `fanout` slots, masked where nothing was. */
  readonly fill: "ragged" | "mask";
  /** Neighbours that each row must not draw. They are removed first, so that the fan-out is still met. */
  readonly exclude?: RowLists;
  /** Whether the edges are wanted as well as the vertices that they lead to. */
  readonly withEdges: boolean;
  readonly rng: Rng;
}

export interface Neighbours extends RowLists {
  readonly edges?: Int32Array;
}

export interface Degrees {
  readonly degrees: Int32Array;
  /** How many of each vertex's edges lead back to it. Absent when the edge type has no self loop. */
  readonly selfLoops?: Int32Array;
}

export interface ReduceRequest {
  readonly table: TableRef;
  readonly index: Int32Array;
  readonly offsets: Int32Array;
  readonly select: readonly string[];
  readonly op: Reduction;
}
