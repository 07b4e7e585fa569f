import type { EdgeRoute, TableRef, WindowStep } from "@hopgraph/gsl";
import type { Awaitable } from "../../async/awaitable.ts";
import type { Allocator, Column, DenseColumn, RowColumns } from "../../columns/column.ts";
import { MASKED, mapColumns } from "../../columns/column.ts";
import type { EdgeList } from "../../columns/edge-list.ts";
import { gather, gatherWords } from "../../columns/gather.ts";
import { segmentReduce } from "../../columns/reduce.ts";
import { NO_RECORD, recordsOf, type VersionedMap } from "../../columns/versioned-map.ts";
import type { PreparedWindows } from "../../indexes/window-indexes.ts";
import { loadStrategy } from "../../sampling/custom-strategy.ts";
import { degreesOf } from "../../sampling/find-rows.ts";
import { allEdgesOf, hopSpecKey, negativesKey, routeKey, windowsKey } from "../../sampling/hop-specs.ts";
import type { HopSpec, NeighbourLists, NeighbourRequest, TimeWindow, VertexDegrees } from "../../sampling/requests.ts";
import { type NegativeRequest, type NegativeTables, sampleNegatives } from "../../sampling/sample-negatives.ts";
import { sampleNeighbours } from "../../sampling/sample-neighbours.ts";
import type { Adjacency } from "../../sampling/sampler.ts";
import { markSeedRows, withSeedRows } from "../../sampling/select-windows.ts";
import { type EdgeLookup, WindowCursor } from "../../sampling/window-cursor.ts";
import type { GraphReader, ReduceRequest, StoreSnapshot } from "../store.ts";

/** The parts of a graph that one plan reads. Its arrays are shared, so sending it to a thread copies none of them. */
export interface MemorySnapshot extends StoreSnapshot {
  readonly extents: ReadonlyMap<string, number>;
  readonly tables: ReadonlyMap<string, { readonly rows: RowColumns; readonly moved?: VersionedMap }>;
  readonly lists: ReadonlyMap<string, EdgeList>;
  readonly adjacencies: ReadonlyMap<string, Adjacency>;
  readonly joins: ReadonlyMap<string, EdgeLookup>;
  readonly negatives: ReadonlyMap<string, NegativeTables>;
  readonly windows: ReadonlyMap<string, PreparedWindows>;
}

export const tableKey = ({ of, type }: TableRef): string => `${of} ${type}`;

function snapshotPart<T>(parts: ReadonlyMap<string, T>, key: string): T {
  const found = parts.get(key);
  if (found === undefined) throw new Error(`The snapshot was taken without ${key}.`);
  return found;
}

export class MemoryReader implements GraphReader {
  readonly isSynchronous = true;

  constructor(
    private readonly snapshot: MemorySnapshot,
    private readonly scratch: Allocator,
  ) {}

  extent(type: string): number {
    return snapshotPart(this.snapshot.extents, type);
  }

  neighbours(given: NeighbourRequest, into: Allocator): Awaitable<NeighbourLists> {
    const request = withSeedRows(given);
    const adjacency = this.#adjacency(request);
    const { strategy } = request;
    if (typeof strategy === "string") return sampleNeighbours(adjacency, request, into);
    const loading = loadStrategy(strategy.custom, adjacency.module as string);
    return loading.then((custom) => sampleNeighbours(adjacency, request, into, custom));
  }

  negatives(request: NegativeRequest, into: Allocator): Int32Array {
    return sampleNegatives(snapshotPart(this.snapshot.negatives, negativesKey(request.step)), request, into);
  }

  adjacent(
    route: EdgeRoute,
    from: Int32Array,
    to: Int32Array,
    past: TimeWindow | undefined,
    into: Allocator,
  ): Uint8Array {
    const joins = snapshotPart(this.snapshot.joins, routeKey(route));
    const window = new WindowCursor(this.#adjacency(allEdgesOf(route)).timeline, past);
    return window.hasEdges(joins, from, to, into);
  }

  degrees(route: EdgeRoute, vertices: Int32Array, past: TimeWindow | undefined, into: Allocator): VertexDegrees {
    const windows = markSeedRows(past, route, vertices);
    return degreesOf(this.#adjacency(allEdgesOf(route)), vertices, windows, into, this.scratch);
  }

  ends(edge: string, index: Int32Array, into: Allocator): EdgeList {
    const { src, dst } = snapshotPart(this.snapshot.lists, edge);
    return {
      src: gatherWords(src, index, MASKED, into.make(Int32Array, index.length)),
      dst: gatherWords(dst, index, MASKED, into.make(Int32Array, index.length)),
    };
  }

  ids(type: string, index: Int32Array, into: Allocator): Column {
    const { rows, places } = this.#find({ of: "nodes", type }, index);
    return gather(rows.ids as Column, places, into);
  }

  rows(table: TableRef, index: Int32Array, select: readonly string[] | undefined, into: Allocator): RowColumns {
    const { rows, places } = this.#find(table, index);
    return mapColumns(rows, (column) => gather(column, places, into), select);
  }

  reduce({ table, index, offsets, select, op }: ReduceRequest, into: Allocator): RowColumns["attrs"] {
    const { rows, places } = this.#find(table, index);
    const reduced = <C extends Column>(column: C): C =>
      segmentReduce(column as DenseColumn, places, offsets, op, into) as C;
    return mapColumns({ attrs: rows.attrs }, reduced, select).attrs;
  }

  preparedWindows(step: WindowStep): PreparedWindows {
    return snapshotPart(this.snapshot.windows, windowsKey(step));
  }

  /** A table's columns, and where in them the given vertices or edges are. */
  #find(table: TableRef, index: Int32Array): { rows: RowColumns; places: Int32Array } {
    const { rows, moved } = snapshotPart(this.snapshot.tables, tableKey(table));
    if (!moved) return { rows, places: index };
    const places = recordsOf(moved, index, this.scratch.make(Int32Array, index.length));
    for (let i = 0; i < index.length; i++) places[i] = places[i] === NO_RECORD ? index[i] : moved.records[places[i]];
    return { rows, places };
  }

  #adjacency(spec: HopSpec): Adjacency {
    return snapshotPart(this.snapshot.adjacencies, hopSpecKey(spec));
  }
}
