import type { Column, RowColumns } from "../columns/column.ts";
import type { SlotLayout, SubgraphEdges, SubgraphVertices } from "../operators/operator.ts";
import type { TimeWindow, VertexDegrees } from "../sampling/requests.ts";

// A batch as it crosses between threads: plain objects around typed arrays in Arrow layout.

export interface VerticesResult extends SlotLayout {
  readonly kind: "vertices";
  readonly index: Int32Array;
  readonly rows: RowColumns;
  /** If ids are read lazily: reads them for a copy of `index`, even after the batch is released. */
  readonly idsAt?: (index: Int32Array) => Column;
}

export interface EdgesResult extends SlotLayout {
  readonly kind: "edges";
  readonly index: Int32Array;
  readonly rows: RowColumns;
  /** The ids of the ends. */
  readonly src: Column;
  readonly dst: Column;
}

export interface RelationResult extends SubgraphEdges {
  readonly rows: RowColumns;
  /** Under the step's `means`: the senders' attributes, a row for each receiver. */
  readonly means?: RowColumns["attrs"];
  /** The receivers' degrees in the whole graph. Absent only until `withLazyFields` has wrapped the batch. */
  readonly totals?: VertexDegrees;
  /** As `idsAt`. */
  readonly totalsAt?: (index: Int32Array) => VertexDegrees;
}

export interface SubgraphResult {
  readonly kind: "subgraph";
  readonly vertices: readonly (SubgraphVertices & Pick<VerticesResult, "rows" | "idsAt">)[];
  readonly edges: readonly RelationResult[];
  readonly seedEdges?: Int32Array;
  readonly numGraphs?: number;
  /** Under `temporal`: the time window of each subgraph. */
  readonly past?: TimeWindow;
}

export interface AggregatesResult extends SlotLayout {
  readonly kind: "aggregates";
  readonly index: Int32Array;
  readonly ids: Column;
  readonly times?: Float64Array;
  readonly values: Float64Array;
}

export type StepResult = VerticesResult | EdgesResult | SubgraphResult | AggregatesResult;
export type BatchResults = ReadonlyMap<string, StepResult>;

/** A copy that shares no memory. `structuredClone` would also copy the unused part of each buffer. */
export function copyResult<T>(value: T): T {
  if (ArrayBuffer.isView(value)) return (value as unknown as Uint8Array).slice() as T;
  if (Array.isArray(value)) return value.map(copyResult) as T;
  // Copying has evaluated every lazy field, and a copy must not keep the graph alive through a closure.
  if (typeof value === "function") return undefined as T;
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, copyResult(inner)])) as T;
}
