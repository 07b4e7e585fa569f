import { type EdgeRoute, type FieldRef, type HasCondition, reversed, routesAcross, type TableRef } from "@hopgraph/gsl";
import { asPausable } from "../../async/time-slicer.ts";
import { flagsOf, pick } from "../../columns/array-ops.ts";
import { type Column, HEAP, mapColumns, type RowColumns } from "../../columns/column.ts";
import { type Csr, degreeOf, rowEnd, rowStart } from "../../columns/csr.ts";
import { gather, prefetchRanges } from "../../columns/gather.ts";
import { intersection } from "../../columns/intersect.ts";
import type { Compression, CompressionOptions } from "../../indexes/compression.ts";
import type { DedensifiedEdges } from "../../indexes/dedensify.ts";
import { commonInNeighbours, decompressRows, dedensifiedIndex } from "../../indexes/dedensify.ts";
import type { DerivedIndexes, IndexRecipe } from "../../indexes/derived-indexes.ts";
import { csrIndex } from "../../indexes/recipes.ts";
import { edgeLookupFor } from "../../indexes/step-tables.ts";
import { valueIndex } from "../../indexes/value-index.ts";
import { findRows } from "../../sampling/find-rows.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";
import { samplePositions } from "../../sampling/selectivity.ts";
import { WindowCursor } from "../../sampling/window-cursor.ts";
import { attrKey, edgeListOf, rowColumnsOf, rowOf } from "../../tables/tables.ts";
import type { FilterEstimate, NeighbourListDetail, QueryLookups } from "../lookups.ts";
import { estimateFilter, matchingRows, memberTest } from "./selection.ts";

function copyRuns(source: Int32Array, starts: Int32Array, offsets: Int32Array): Int32Array {
  const out = new Int32Array(offsets[starts.length]);
  for (let row = 0, to = 0; row < starts.length; row++)
    for (let at = starts[row], end = offsets[row + 1]; to < end; ) out[to++] = source[at++];
  return out;
}

function hasTarget(rows: Csr, vertex: number, target: number): boolean {
  const { targets } = rows;
  for (let at = rowStart(rows, vertex), end = rowEnd(rows, vertex); at < end; at++)
    if (targets[at] === target) return true;
  return false;
}

const degreeAfter = (arrival: EdgeRoute, route: EdgeRoute): IndexRecipe<number> => ({
  key: ["degree after", arrival.edge, arrival.direction, route.edge, route.direction],
  inputs: (derived) => [derived.edges(arrival.edge), derived.edges(route.edge)],
  build: (derived) =>
    asPausable(() => {
      const { src, dst } = edgeListOf(derived.edges(arrival.edge));
      const rows = derived.get(csrIndex(route));
      const sample = samplePositions(src.length);
      const endOfEdge = (edge: number, i: number): number =>
        (arrival.direction === "in" || (arrival.direction === "both" && i % 2 === 1) ? src : dst)[edge];
      return sample.reduce((sum, edge, i) => sum + degreeOf(rows, endOfEdge(edge, i)), 0) / Math.max(sample.length, 1);
    }),
});

export class MemoryLookups implements QueryLookups {
  readonly roundTrip = 300;

  readonly #rows = { out: new Map<string, Csr>(), in: new Map<string, Csr>(), both: new Map<string, Csr>() };

  constructor(private readonly derived: DerivedIndexes) {}

  /** A small query asks for these so often that making a recipe's key would be a good part of its time. */
  rowsOn(route: EdgeRoute): Csr {
    const known = this.#rows[route.direction];
    if (!known.has(route.edge)) known.set(route.edge, this.derived.get(csrIndex(route)));
    return known.get(route.edge) as Csr;
  }

  extent(type: string): number {
    return this.derived.nodes(type).extent;
  }

  estimate(table: TableRef, has: readonly HasCondition[]): FilterEstimate {
    return estimateFilter(this.derived, table, has);
  }

  degreeAfter(arrival: EdgeRoute, route: EdgeRoute): number {
    return this.derived.get(degreeAfter(arrival, route));
  }

  matching(type: string, has: readonly HasCondition[]): Int32Array {
    return matchingRows(this.derived, { of: "nodes", type }, has);
  }

  passing(table: TableRef, index: Int32Array, has: readonly HasCondition[]): Uint8Array {
    return flagsOf(index, memberTest(this.derived, table, has));
  }

  listed(route: EdgeRoute, vertices: Int32Array, wanted: NeighbourListDetail): NeighbourLists {
    const rows = this.rowsOn(route);
    const { starts, counts } = findRows({ csr: rows }, vertices, undefined, HEAP);
    const offsets = new Int32Array(vertices.length + 1);
    for (let row = 0; row < counts.length; row++) offsets[row + 1] = offsets[row] + counts[row];
    const compressed = wanted === "matches" && this.#compressed(route);
    const side = route.direction === "in" ? "backward" : "forward";
    if (compressed) return decompressRows(compressed[side], vertices, offsets[counts.length]);
    prefetchRanges(rows.targets, starts, counts);
    const edges = wanted === "edges" ? copyRuns(rows.edges, starts, offsets) : undefined;
    return { offsets, vertices: copyRuns(rows.targets, starts, offsets), edges };
  }

  common(route: EdgeRoute, anchors: Int32Array): Int32Array {
    const compressed = route.direction !== "out" && this.#compressed(route);
    if (compressed) return commonInNeighbours(compressed, anchors);
    const { csr: rows, sorted } = edgeLookupFor(this.derived, route, anchors.length);
    const rowIn = (from: Csr, anchor: number): Int32Array =>
      from.targets.subarray(rowStart(from, anchor), rowEnd(from, anchor));
    const lists = [...anchors].map((anchor) => (sorted ? rowIn(sorted, anchor) : rowIn(rows, anchor).toSorted()));
    return intersection(lists);
  }

  adjacent(route: EdgeRoute, from: Int32Array, to: Int32Array): Uint8Array {
    const joins = edgeLookupFor(this.derived, route, from.length);
    if (joins.sorted) return new WindowCursor().hasEdges(joins, from, to, HEAP);
    const along = joins.csr;
    const against = this.rowsOn(reversed(route));
    return flagsOf(from, (vertex, i) =>
      degreeOf(along, vertex) <= degreeOf(against, to[i])
        ? hasTarget(along, vertex, to[i])
        : hasTarget(against, to[i], vertex),
    );
  }

  ends(edge: string, index: Int32Array): { src: Int32Array; dst: Int32Array } {
    const { src, dst } = edgeListOf(this.derived.edges(edge));
    return { src: pick(src, index), dst: pick(dst, index) };
  }

  rows(ref: TableRef, index: Int32Array, select: readonly string[]): RowColumns {
    const table = this.derived.table(ref);
    const places = "ids" in table && table.moved ? index.map((vertex) => rowOf(table, vertex)) : index;
    const read = (key: string): Column => gather(table.columns.get(key) as Column, places, HEAP);
    if ("ids" in table)
      return { ids: read("id"), attrs: Object.fromEntries(select.map((name) => [name, read(attrKey(name))])) };
    return mapColumns(rowColumnsOf(table), (column) => gather(column, places, HEAP), select);
  }

  createIndex(table: TableRef, field: FieldRef): void {
    this.derived.get(valueIndex(table, field));
  }

  compress(route: EdgeRoute, options: Required<CompressionOptions>): Compression {
    return this.derived.rebuild(dedensifiedIndex(route, options)).summary;
  }

  #compressed({ edge, direction }: EdgeRoute): DedensifiedEdges | undefined {
    const [own] = routesAcross(this.derived.tables.schema, edge, "out");
    return (direction === "both") === (own.direction === "both") ? this.derived.peek(dedensifiedIndex(own)) : undefined;
  }
}
