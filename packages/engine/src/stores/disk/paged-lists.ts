import type { EdgeRoute } from "@hopgraph/gsl";
import { concatenate, filterIndices, pick } from "../../columns/array-ops.ts";
import { indexInSorted } from "../../columns/binary-search.ts";
import { arange } from "../../columns/offsets.ts";
import { columnOf, endsOf } from "../external/catalog.ts";
import type { TablePatch } from "../external/patch.ts";
import type { PagedColumn } from "./paged-column.ts";
import type { PagedTable, PagedTables } from "./paged-tables.ts";

/** The neighbours or the edges of a vertex's list, read from the file on demand. */
export interface LazyIntArray {
  at(position: number): number;
  slice(from: number, to: number): Int32Array;
}

/** A vertex's edges, oldest first. Nothing of them is read until it is asked for. */
export interface LazyAdjacencyList {
  readonly count: number;
  readonly targets: LazyIntArray;
  readonly edges: LazyIntArray;
}

const inMemoryArray = (values: Int32Array): LazyIntArray => ({
  at: (position) => values[position],
  slice: (from, to) => values.subarray(from, to),
});

const listOf = (targets: Int32Array, edges: Int32Array): LazyAdjacencyList => ({
  count: targets.length,
  targets: inMemoryArray(targets),
  edges: inMemoryArray(edges),
});

const EMPTY = listOf(new Int32Array(), new Int32Array());

function storedArray(column: PagedColumn, startOf: () => number): LazyIntArray {
  return {
    at: (position) => column.file.int32(startOf() + 4 * position),
    slice(from, to) {
      const values = new Int32Array(to - from);
      column.file.read(startOf() + 4 * from, values.byteLength, new Uint8Array(values.buffer));
      return values;
    },
  };
}

function storedList({ rows, columns }: PagedTable, vertex: number): LazyAdjacencyList {
  if (vertex >= rows) return EMPTY;
  const targets = columns.get("targets") as PagedColumn;
  const edges = columns.get("edges") as PagedColumn;
  const [start, bytes] = targets.placeOf(vertex);
  let edgesAt: number | undefined;
  const edgesStart = (): number => {
    edgesAt ??= edges.placeOf(vertex)[0];
    return edgesAt;
  };
  return { count: bytes / 4, targets: storedArray(targets, () => start), edges: storedArray(edges, edgesStart) };
}

/** The lists of one route. Those that one file has unchanged stay on the disk; the others are merged in memory. */
export class PagedLists {
  /** Undefined if the edges have no times. */
  readonly timeOf?: (edge: number) => number;
  /** Two, for both ways along a directed type. */
  readonly #files: PagedTable[];
  readonly #patch?: TablePatch;

  constructor(
    tables: PagedTables,
    private readonly route: EdgeRoute,
  ) {
    const table = tables.catalog.edges(route);
    const directions = route.direction === "both" && endsOf(table).directed ? ["out", "in"] : [route.direction];
    this.#files = directions.map((direction) => tables.file("adjacency", route.edge, direction));
    this.#patch = tables.patchOf(table);
    this.timeOf = columnOf(table, "time") && tables.numbers(table, "time");
  }

  /** The degree and the self loops of a vertex, if they can be had without its list. */
  countsOf(vertex: number): [degree: number, loops: number] | undefined {
    const [first, second] = this.#files;
    if (vertex >= first.rows || this.#touched(vertex) >= 0) return undefined;
    const loops = first.columns.get("loops")?.number(vertex) ?? 0;
    return [storedList(first, vertex).count + (second ? storedList(second, vertex).count - loops : 0), loops];
  }

  of(vertex: number): LazyAdjacencyList {
    const stored = this.#files.map((file) => storedList(file, vertex));
    const row = this.#touched(vertex);
    if (stored.length === 1 && row < 0) return stored[0];
    const gained = this.#patch?.lists[this.route.direction];
    const added = (values: Int32Array | undefined): Int32Array[] =>
      values && gained && row >= 0 ? [values.subarray(gained.offsets[row], gained.offsets[row + 1])] : [];
    const whole = (part: "targets" | "edges"): Int32Array[] => stored.map((list) => list[part].slice(0, list.count));
    const targets = concatenate([...whole("targets"), ...added(gained?.vertices)]);
    const edges = concatenate([...whole("edges"), ...added(gained?.edges)]);
    // The edges in a file are numbered oldest first, so only those of the log need their times.
    const times = this.timeOf && row >= 0 ? Float64Array.from(edges, this.timeOf) : undefined;
    const order = arange(edges.length).sort((a, b) => (times ? times[a] - times[b] : 0) || edges[a] - edges[b]);
    const isLive = (edge: number): boolean => indexInSorted(this.#patch?.removed, edge) < 0;
    const kept = filterIndices(order, (at, i) => edges[at] !== edges[order[i - 1]] && isLive(edges[at]));
    return listOf(pick(targets, kept), pick(edges, kept));
  }

  /** The first position whose edge is later than `time`. */
  firstAfter({ count, edges }: LazyAdjacencyList, time: number): number {
    let low = 0;
    let high = count;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.timeOf?.(edges.at(middle)) as number) <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #touched(vertex: number): number {
    return indexInSorted(this.#patch?.lists[this.route.direction]?.owners, vertex);
  }
}
