import type { Direction } from "@hopgraph/gsl";
import { atOnce, inRanges, type Work } from "../pace.ts";
import { type Allocator, SHARED } from "./column.ts";
import type { EdgeList } from "./edge-list.ts";
import { NONE, type Revisions, recordOf } from "./revisions.ts";
import { ROOMY, VERY_ROOMY } from "./room.ts";

/**
 * Compressed sparse rows: the neighbours of vertex `v` are at positions `offsets[v] … offsets[v + 1]`, unless an update
 * has moved its row past all of those. `startOf` and `endOf` know which.
 */
export interface Csr {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** The index of the edge at each position. A row is oldest first, and otherwise in the order of arrival. */
  readonly edges: Int32Array;
  /** How many self loops each vertex has. Absent when none has any. */
  readonly selfLoops?: Int32Array;
  /** By vertex: START, END, LOOPS and LIMIT of each row that has moved. */
  readonly moved?: Revisions;
}

/** A row may grow in place up to its LIMIT, since older versions stop at their own END. */
export const [START, END, LOOPS, LIMIT] = [0, 1, 2, 3];

function bound({ offsets, moved }: Csr, vertex: number, side: number): number {
  const at = moved ? recordOf(moved, vertex) : NONE;
  return moved && at !== NONE ? moved.records[at + side] : offsets[vertex + side];
}

export const startOf = (csr: Csr, vertex: number): number => bound(csr, vertex, START);
export const endOf = (csr: Csr, vertex: number): number => bound(csr, vertex, END);
export const degreeOf = (csr: Csr, vertex: number): number => endOf(csr, vertex) - startOf(csr, vertex);

/** Which edges go into a CSR, and how. */
export interface CsrPlan {
  readonly direction: Direction;
  readonly vertices: number;
  readonly oneType: boolean;
  /** The edges to take, in this order. Default: all, as stored. */
  readonly order?: Int32Array;
}

const RANGE = 1024;

/** A counting sort of the edges by the vertex that they leave. Seen from `both` ends, a self loop appears once. `into` must give zeros. */
export function* buildingCsr(list: EdgeList, plan: CsrPlan, into?: Allocator): Work<Csr> {
  const { direction, vertices, oneType, order } = plan;
  const [near, far] = direction === "in" ? [list.dst, list.src] : [list.src, list.dst];
  const both = direction === "both";
  const { visible } = list;
  const offsets = (into ?? ROOMY).make(Int32Array, vertices + 1);
  let selfLoops: Int32Array | undefined;
  yield* inRanges((order ?? near).length, RANGE, (from, to) => {
    for (let i = from; i < to; i++) {
      const edge = order === undefined ? i : order[i];
      if (visible !== undefined && visible[edge] === 0) continue;
      offsets[near[edge] + 1]++;
      if (oneType && near[edge] === far[edge]) {
        selfLoops ??= (into ?? ROOMY).make(Int32Array, vertices);
        selfLoops[near[edge]]++;
      } else if (both) offsets[far[edge] + 1]++;
    }
  });
  const next = new Int32Array(vertices);
  yield* inRanges(vertices, 16 * RANGE, (from, to) => {
    for (let vertex = from; vertex < to; vertex++) {
      next[vertex] = offsets[vertex];
      offsets[vertex + 1] += offsets[vertex];
    }
  });

  const targets = (into ?? VERY_ROOMY).make(Int32Array, offsets[vertices]);
  const edges = (into ?? VERY_ROOMY).make(Int32Array, offsets[vertices]);
  yield* inRanges((order ?? near).length, RANGE, (from, to) => {
    for (let i = from; i < to; i++) {
      const edge = order === undefined ? i : order[i];
      if (visible !== undefined && visible[edge] === 0) continue;
      const a = near[edge];
      const b = far[edge];
      targets[next[a]] = b;
      edges[next[a]++] = edge;
      if (both && a !== b) {
        targets[next[b]] = a;
        edges[next[b]++] = edge;
      }
    }
  });
  return { offsets, targets, edges, selfLoops };
}

export const buildCsr = (list: EdgeList, plan: CsrPlan, into?: Allocator): Csr => atOnce(buildingCsr(list, plan, into));

/** The same rows, each sorted by target and then as before. Reading the reverse CSR in order deals them out that way. */
export function sortByTarget(csr: Csr, reverse: Csr): Csr {
  const vertices = csr.offsets.length - 1;
  const offsets = SHARED.make(Int32Array, vertices + 1);
  for (let vertex = 0; vertex < vertices; vertex++) offsets[vertex + 1] = offsets[vertex] + degreeOf(csr, vertex);
  const targets = SHARED.make(Int32Array, offsets[vertices]);
  const edges = SHARED.make(Int32Array, offsets[vertices]);
  const next = offsets.slice();
  for (let target = 0; target < reverse.offsets.length - 1; target++) {
    for (let at = startOf(reverse, target), end = endOf(reverse, target); at < end; at++) {
      const position = next[reverse.targets[at]]++;
      targets[position] = target;
      edges[position] = reverse.edges[at];
    }
  }
  return { offsets, targets, edges };
}
