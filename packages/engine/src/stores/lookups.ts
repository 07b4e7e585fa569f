import type { EdgeRoute, FieldRef, HasCondition, TableRef } from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import type { RowColumns } from "../columns/column.ts";
import type { Compression, CompressionOptions } from "../indexes/compression.ts";
import type { NeighbourLists } from "../sampling/requests.ts";

/** The part of the `GraphStore` contract that exact queries use. They run on the owner's thread. Costs are in edges read. */
export interface QueryLookups {
  /** The cost of one call. */
  readonly roundTrip: number;
  /** One more than the greatest index of a vertex type. */
  extent(type: string): number;
  /** About how many rows pass, and what `matching` would cost. */
  estimate(table: TableRef, has: readonly HasCondition[]): Awaitable<FilterEstimate>;
  /** About how many edges a vertex has on a route, if it was reached by a random edge of `arrival`. */
  degreeAfter(arrival: EdgeRoute, route: EdgeRoute): Awaitable<number>;
  /** The vertices of a type that pass. */
  matching(type: string, has: readonly HasCondition[]): Awaitable<Int32Array>;
  /** 1 for each of `index` that passes. */
  passing(table: TableRef, index: Int32Array, has: readonly HasCondition[]): Awaitable<Uint8Array>;
  /** Whole rows. */
  listed(route: EdgeRoute, vertices: Int32Array, wanted: NeighbourListDetail): Awaitable<NeighbourLists>;
  /** The distinct vertices to which an edge leads from every one of `anchors`. */
  common(route: EdgeRoute, anchors: Int32Array): Awaitable<Int32Array>;
  /** 1 for each pair between which an edge leads. */
  adjacent(route: EdgeRoute, from: Int32Array, to: Int32Array): Awaitable<Uint8Array>;
  /** The vertices that edges join, as stored. */
  ends(edge: string, index: Int32Array): Awaitable<{ src: Int32Array; dst: Int32Array }>;
  /** The attributes in `select`, with the ids of vertices, or the labels, weights and times of edges. */
  rows(table: TableRef, index: Int32Array, select: readonly string[]): Awaitable<RowColumns>;
  /** A breadth-first search from each root, where the store can make it in one call. Each stops once it has read `most` edges. */
  scan?(route: EdgeRoute, roots: Int32Array, depth: number, most: number): Promise<BfsTree[]>;
  createIndex(table: TableRef, field: FieldRef): Awaitable<void>;
  compress(route: EdgeRoute, options: Required<CompressionOptions>): Awaitable<Compression>;
}

/** What a listing must give: edges and neighbours; neighbours only; or those in any order, as a compressed index can. */
export type NeighbourListDetail = "edges" | "neighbours" | "matches";

/** The vertices that a search found, nearest first, from its root on. */
export interface BfsTree {
  readonly vertices: Int32Array;
  readonly depths: Int32Array;
  /** MASKED for the root. */
  readonly parents: Int32Array;
  /** How many edges the search read. */
  readonly edges: number;
}

export interface FilterEstimate {
  readonly count: number;
  readonly cost: number;
  readonly by: "id" | "index" | "scan";
}
