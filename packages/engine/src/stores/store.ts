import type {
  EdgeRoute,
  Id,
  Plan,
  Reduction,
  Schema,
  SourceStep,
  StoreName,
  TableRef,
  WindowStep,
} from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import type { Allocator, Column, RowColumns } from "../columns/column.ts";
import type { EdgeSplitRequest, SplitCounts, SplitStage } from "../indexes/split-stages.ts";
import type { PreparedWindows } from "../indexes/window-indexes.ts";
import type { GraphReadSettings } from "../ingest/read-settings.ts";
import type { Rng } from "../random/rng.ts";
import type { ChainedHop, NeighbourLists, NeighbourRequest, TimeWindow, VertexDegrees } from "../sampling/requests.ts";
import type { NegativeRequest } from "../sampling/sample-negatives.ts";
import type { QueryLookups } from "./lookups.ts";

export { type EdgeSplitRequest, type SplitStage, STAGES } from "../indexes/split-stages.ts";

// The contract between the runtime and wherever a graph lives. Every call covers a whole frontier, so that an external
// store makes one round trip for it, and may answer at once, so that the memory store never waits. Vertices and edges
// are named by a 32-bit index; MASKED may stand in any index array, and has no neighbours and blank attributes.

/** One version of a graph, as its owner's thread sees it. It never changes. */
export interface GraphStore {
  readonly version: number;
  readonly schema: Schema;
  /** How its tables were read. */
  readonly readings: GraphReadSettings;
  readonly lookups: QueryLookups;
  /** The index of each id, MASKED where there is none. */
  locate(type: string, ids: readonly Id[]): Awaitable<Int32Array>;
  /** The rows that a source without `ids` chooses, in stored order. `rng` draws those that it replays. */
  seeds(source: SourceStep, rng: Rng): Awaitable<SeedSet>;
  degrees(route: EdgeRoute, vertices: Int32Array): Awaitable<Int32Array>;
  /** Builds what the plan needs for this many seeds, and describes the graph for a `GraphReader` on any thread. */
  snapshot(plan: Plan, seeds: number): Awaitable<StoreSnapshot>;
  /** The graph as training, validation and testing may each see it. They share this store's data. */
  splitEdges(request: EdgeSplitRequest): Awaitable<Record<SplitStage, SplitStageStore>>;
}

export interface SplitStageStore {
  readonly store: GraphStore;
  readonly types: readonly SplitCounts[];
}

export interface SeedSet {
  readonly count: number;
  /** In shared memory, unless it is short. Absent when it would be 0 … count - 1. */
  readonly index?: Int32Array;
  /** In shared memory: the moment of each seed, if the caller gave them. */
  readonly times?: Float64Array;
  /** In shared memory: the ends of each seed, if the caller gave pairs in place of stored edges. */
  readonly pairs?: { readonly src: Int32Array; readonly dst: Int32Array };
}

/** Small, and survives `postMessage`: it travels with every task. */
export interface StoreSnapshot {
  readonly store: StoreName;
  /** Whether its readers never return a promise, and work for as long as it is held. */
  readonly isSynchronous: boolean;
  /** For an edge type that has been split: the others that hold its edges reversed. */
  readonly mirrors: ReadonlyMap<string, readonly string[]>;
}

/** A graph as operators see it. Results are allocated from `into`. */
export interface GraphReader {
  /** Whether it never returns a promise. */
  readonly isSynchronous: boolean;
  /** One more than the greatest index of a vertex type. */
  extent(type: string): number;
  /** Samples inside the store, so that a hub's list is never moved. */
  neighbours(request: NeighbourRequest, into: Allocator): Awaitable<NeighbourLists>;
  /** Present only if the store can draw several hops in fewer round trips than one by one. */
  readonly chain?: {
    runs(strategy: ChainedHop["strategy"]): boolean;
    /** What `neighbours` would give for each hop, from the slots of the one before. Only the last may be padded with repeats. */
    draw(vertices: Int32Array, hops: readonly ChainedHop[], into: Allocator): Promise<NeighbourLists[]>;
  };
  /** `step.fanout` vertices for each row, MASKED where there is none to draw. */
  negatives(request: NegativeRequest, into: Allocator): Awaitable<Int32Array>;
  /** 1 for each row in which an edge leads from `from` to `to`. */
  adjacent(
    route: EdgeRoute,
    from: Int32Array,
    to: Int32Array,
    past: TimeWindow | undefined,
    into: Allocator,
  ): Awaitable<Uint8Array>;
  degrees(route: EdgeRoute, index: Int32Array, past: TimeWindow | undefined, into: Allocator): Awaitable<VertexDegrees>;
  /** The vertices that edges join, as stored. */
  ends(edge: string, index: Int32Array, into: Allocator): Awaitable<{ src: Int32Array; dst: Int32Array }>;
  ids(type: string, index: Int32Array, into: Allocator): Awaitable<Column>;
  /** Labels, weights, times, and those attributes of `select` that the table has, or all. */
  rows(ref: TableRef, index: Int32Array, select: readonly string[] | undefined, into: Allocator): Awaitable<RowColumns>;
  /** Dense attributes, reduced over each run of `index` that `offsets` marks. */
  reduce(request: ReduceRequest, into: Allocator): Awaitable<RowColumns["attrs"]>;
  /** What the store has ready for a step of window aggregates. Whatever it lacks is made from whole lists. */
  preparedWindows(step: WindowStep): PreparedWindows;
}

export interface ReduceRequest {
  readonly table: TableRef;
  readonly index: Int32Array;
  readonly offsets: Int32Array;
  /** As for `rows`. */
  readonly select: readonly string[] | undefined;
  readonly op: Reduction;
}
