import type { Direction } from "@hopgraph/gsl";
import { type Allocator, SHARED } from "./column.ts";

export interface EdgeList {
  readonly src: Int32Array;
  readonly dst: Int32Array;
  /** In one part of a split: 1 for each edge that steps may cross. */
  readonly visible?: Uint8Array;
}

/** Compressed sparse rows: the neighbours of vertex `v` are at positions `offsets[v] … offsets[v + 1]`. */
export interface Csr {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** The index of the edge at each position; ascending within a row. */
  readonly edges: Int32Array;
  /** How many self loops each vertex has. Absent when none has any. */
  readonly selfLoops?: Int32Array;
}

/** A counting sort of the edges by the vertex that they leave. Seen from `both` ends, a self loop appears once. `into` must give zeros. */
export function buildCsr(
  list: EdgeList,
  direction: Direction,
  vertices: number,
  oneType: boolean,
  into: Allocator = SHARED,
): Csr {
  const [near, far] = direction === "in" ? [list.dst, list.src] : [list.src, list.dst];
  const both = direction === "both";
  const { visible } = list;
  const offsets = into.make(Int32Array, vertices + 1);
  let selfLoops: Int32Array | undefined;
  for (let edge = 0; edge < near.length; edge++) {
    if (visible !== undefined && visible[edge] === 0) continue;
    offsets[near[edge] + 1]++;
    if (oneType && near[edge] === far[edge]) {
      selfLoops ??= into.make(Int32Array, vertices);
      selfLoops[near[edge]]++;
    } else if (both) offsets[far[edge] + 1]++;
  }
  for (let vertex = 0; vertex < vertices; vertex++) offsets[vertex + 1] += offsets[vertex];

  const targets = into.make(Int32Array, offsets[vertices]);
  const edges = into.make(Int32Array, offsets[vertices]);
  const next = offsets.slice(0, vertices);
  for (let edge = 0; edge < near.length; edge++) {
    if (visible !== undefined && visible[edge] === 0) continue;
    const from = near[edge];
    const to = far[edge];
    targets[next[from]] = to;
    edges[next[from]++] = edge;
    if (both && from !== to) {
      targets[next[to]] = from;
      edges[next[to]++] = edge;
    }
  }
  return { offsets, targets, edges, selfLoops };
}

/** The same rows, each sorted by target and then by edge. Reading the reverse CSR in order deals them out that way. */
export function sortByTarget({ offsets }: Csr, reverse: Csr): Csr {
  const targets = SHARED.make(Int32Array, reverse.targets.length);
  const edges = SHARED.make(Int32Array, reverse.targets.length);
  const next = offsets.slice();
  for (let target = 0; target < reverse.offsets.length - 1; target++) {
    for (let at = reverse.offsets[target]; at < reverse.offsets[target + 1]; at++) {
      const position = next[reverse.targets[at]]++;
      targets[position] = target;
      edges[position] = reverse.edges[at];
    }
  }
  return { offsets, targets, edges };
}
