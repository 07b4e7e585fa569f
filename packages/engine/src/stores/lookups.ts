import type { Condition, FieldRef, Route, TableRef } from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import type { Rows } from "../columns/column.ts";
import type { Compression, CompressionOptions } from "../indexes/compression.ts";
import type { Neighbours } from "../sampling/requests.ts";

/** The part of the `Store` contract that exact queries use. They run on the owner's thread. Costs are in edges read. */
export interface QueryLookups {
  /** The cost of one call. */
  readonly roundTrip: number;
  /** One more than the greatest index of a vertex type. */
  extent(type: string): number;
  /** About how many rows pass, and what `matching` would cost. */
  estimate(table: TableRef, has: readonly Condition[]): Awaitable<Estimate>;
  /** About how many edges a vertex has on a route, if it was reached by a random edge of `arrival`. */
  degreeAfter(arrival: Route, route: Route): Awaitable<number>;
  /** The vertices of a type that pass. */
  matching(type: string, has: readonly Condition[]): Awaitable<Int32Array>;
  /** 1 for each of `index` that passes. */
  passing(table: TableRef, index: Int32Array, has: readonly Condition[]): Awaitable<Uint8Array>;
  /** Whole rows. */
  listed(route: Route, vertices: Int32Array, wanted: ListingDetail): Awaitable<Neighbours>;
  /** The distinct vertices to which an edge leads from every one of `anchors`. */
  common(route: Route, anchors: Int32Array): Awaitable<Int32Array>;
  /** 1 for each pair between which an edge leads. */
  adjacent(route: Route, from: Int32Array, to: Int32Array): Awaitable<Uint8Array>;
  /** The vertices that edges join, as stored. */
  ends(edge: string, index: Int32Array): Awaitable<{ src: Int32Array; dst: Int32Array }>;
  /** The attributes in `select`, with the ids of vertices, or the labels, weights and times of edges. */
  rows(table: TableRef, index: Int32Array, select: readonly string[]): Awaitable<Rows>;
  /** A breadth-first search from each root, where the store can make it in one call. Each stops once it has read `most` edges. */
  scan?(route: Route, roots: Int32Array, depth: number, most: number): Promise<BfsTree[]>;
  createIndex(table: TableRef, field: FieldRef): Awaitable<void>;
  compress(route: Route, options: Required<CompressionOptions>): Awaitable<Compression>;
}

/** What a listing must give: edges and neighbours; neighbours only; or those in any order, as a compressed index can. */
export type ListingDetail = "edges" | "neighbours" | "matches";

/** The vertices that a search found, nearest first, from its root on. */
export interface BfsTree {
  readonly vertices: Int32Array;
  readonly depths: Int32Array;
  /** MASKED for the root. */
  readonly parents: Int32Array;
  /** How many edges the search read. */
  readonly edges: number;
}

export interface Estimate {
  readonly count: number;
  readonly cost: number;
  readonly by: "id" | "index" | "scan";
}
