import type { Direction } from "@hopgraph/gsl";
import { inRanges, type PausableWork, runToEnd } from "../async/time-slicer.ts";
import { type Allocator, SHARED } from "./column.ts";
import type { EdgeList } from "./edge-list.ts";
import { EXTENDABLE, EXTENDABLE_CSR } from "./extendable.ts";
import { NO_RECORD, recordOf, type VersionedMap } from "./versioned-map.ts";

/**
 * Compressed sparse rows: the neighbours of vertex `v` are at positions `offsets[v] … offsets[v + 1]`, unless an update
 * has moved its row past all of those. `rowStart` and `rowEnd` handle both cases.
 */
export interface Csr {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** The index of the edge at each position. A row is oldest first, and otherwise in the order of arrival. */
  readonly edges: Int32Array;
  /** How many self loops each vertex has. Absent when none has any. */
  readonly selfLoops?: Int32Array;
  /** By vertex: START, END, LOOPS and LIMIT of each row that has moved. */
  readonly moved?: VersionedMap;
}

/** A row may grow in place up to its LIMIT, since older versions stop at their own END. */
export const START = 0;
export const END = 1;
export const LOOPS = 2;
export const LIMIT = 3;

function bound({ offsets, moved }: Csr, vertex: number, side: number): number {
  const at = moved ? recordOf(moved, vertex) : NO_RECORD;
  return moved && at !== NO_RECORD ? moved.records[at + side] : offsets[vertex + side];
}

export const rowStart = (csr: Csr, vertex: number): number => bound(csr, vertex, START);
export const rowEnd = (csr: Csr, vertex: number): number => bound(csr, vertex, END);
export const degreeOf = (csr: Csr, vertex: number): number => rowEnd(csr, vertex) - rowStart(csr, vertex);

/** Which edges go into a CSR, and how. */
export interface CsrBuildOptions {
  readonly direction: Direction;
  readonly vertices: number;
  /** Whether both ends have the same vertex type, so that self loops are possible. */
  readonly oneType: boolean;
  /** The edges to take, in this order. Default: all, as stored. */
  readonly order?: Int32Array;
}

const RANGE = 1024;
/** Entries in a bucket, on average: few enough to sort within the cache. */
const BUCKET = 2 ** 15;

/** Sorts the bucket of the vertices `first … end`, whose entries are still in arrival order, into rows. */
function* sortBucket(csr: Csr, owners: Uint16Array, first: number, end: number, spare: Int32Array): PausableWork<void> {
  const { offsets, targets, edges } = csr;
  const start = offsets[first];
  const count = offsets[end] - offsets[first];
  const next = offsets.slice(first, end);
  spare.set(targets.subarray(start, start + count));
  spare.set(edges.subarray(start, start + count), count);
  yield* inRanges(count, 4 * RANGE, (from, to) => {
    for (let i = from; i < to; i++) {
      const at = next[owners[start + i]]++;
      targets[at] = spare[i];
      edges[at] = spare[count + i];
    }
  });
}

/**
 * Groups the edges by source vertex. With direction `both`, a self loop appears once. `into` must allocate zeroed memory.
 * Writing each entry straight to its row would miss the cache every time, so they go first to buckets of consecutive rows.
 */
export function* buildCsrInSteps(list: EdgeList, options: CsrBuildOptions, into?: Allocator): PausableWork<Csr> {
  const { direction, vertices, oneType, order } = options;
  const [near, far] = direction === "in" ? [list.dst, list.src] : [list.src, list.dst];
  const both = direction === "both";
  const { visible } = list;
  const offsets = (into ?? EXTENDABLE).make(Int32Array, vertices + 1);
  let selfLoops: Int32Array | undefined;
  yield* inRanges((order ?? near).length, RANGE, (from, to) => {
    for (let i = from; i < to; i++) {
      const edge = order === undefined ? i : order[i];
      if (visible !== undefined && visible[edge] === 0) continue;
      offsets[near[edge] + 1]++;
      if (oneType && near[edge] === far[edge]) {
        selfLoops ??= (into ?? EXTENDABLE).make(Int32Array, vertices);
        selfLoops[near[edge]]++;
      } else if (both) offsets[far[edge] + 1]++;
    }
  });
  yield* inRanges(vertices, 16 * RANGE, (from, to) => {
    for (let vertex = from; vertex < to; vertex++) offsets[vertex + 1] += offsets[vertex];
  });

  const entries = offsets[vertices];
  const shift = Math.max(0, Math.min(16, Math.ceil(Math.log2((BUCKET * (vertices + 1)) / (entries + 1)))));
  const buckets = Math.ceil(vertices / 2 ** shift);
  const firsts = Array.from({ length: buckets + 1 }, (_, i) => Math.min(i * 2 ** shift, vertices));
  const bounds = Int32Array.from(firsts, (vertex) => offsets[vertex]);
  const next = bounds.slice();
  const targets = (into ?? EXTENDABLE_CSR).make(Int32Array, entries);
  const edges = (into ?? EXTENDABLE_CSR).make(Int32Array, entries);
  /** Each entry's vertex, counted from the first of its bucket. */
  const owners = new Uint16Array(entries);
  const put = (vertex: number, target: number, edge: number): void => {
    const at = next[vertex >>> shift]++;
    owners[at] = vertex & ((1 << shift) - 1);
    targets[at] = target;
    edges[at] = edge;
  };
  yield* inRanges((order ?? near).length, RANGE, (from, to) => {
    for (let i = from; i < to; i++) {
      const edge = order === undefined ? i : order[i];
      if (visible !== undefined && visible[edge] === 0) continue;
      put(near[edge], far[edge], edge);
      if (both && near[edge] !== far[edge]) put(far[edge], near[edge], edge);
    }
  });

  const csr = { offsets, targets, edges, selfLoops };
  const spare = new Int32Array(2 * bounds.reduce((most, end, i) => Math.max(most, end - (bounds[i - 1] ?? 0)), 0));
  for (let i = 1; i < firsts.length; i++) yield* sortBucket(csr, owners, firsts[i - 1], firsts[i], spare);
  return csr;
}

export const buildCsr = (list: EdgeList, options: CsrBuildOptions, into?: Allocator): Csr =>
  runToEnd(buildCsrInSteps(list, options, into));

/** The same rows, each stably sorted by target. Scanning the reverse CSR in order produces that without a sort. */
export function sortByTarget(csr: Csr, reverse: Csr): Csr {
  const vertices = csr.offsets.length - 1;
  const offsets = SHARED.make(Int32Array, vertices + 1);
  for (let vertex = 0; vertex < vertices; vertex++) offsets[vertex + 1] = offsets[vertex] + degreeOf(csr, vertex);
  const targets = SHARED.make(Int32Array, offsets[vertices]);
  const edges = SHARED.make(Int32Array, offsets[vertices]);
  const next = offsets.slice();
  for (let target = 0; target < reverse.offsets.length - 1; target++) {
    for (let at = rowStart(reverse, target), end = rowEnd(reverse, target); at < end; at++) {
      const position = next[reverse.targets[at]]++;
      targets[position] = target;
      edges[position] = reverse.edges[at];
    }
  }
  return { offsets, targets, edges };
}
