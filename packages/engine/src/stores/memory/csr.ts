import type { Direction } from "@hopgraph/gsl";
import { SHARED } from "../../columns/column.ts";
import type { EdgeList } from "./tables.ts";

/** Compressed sparse rows: the neighbours of vertex `v` are at positions `offsets[v] … offsets[v + 1]`. */
export interface Csr {
  readonly offsets: Int32Array;
  readonly targets: Int32Array;
  /** The index of the edge at each position; ascending within a row. */
  readonly edges: Int32Array;
  /** How many self loops each vertex has. Absent when none has any. */
  readonly selfLoops?: Int32Array;
}

/** A counting sort of the edges by the vertex that they leave. Seen from `both` ends, a self loop appears once. */
export function buildCsr(list: EdgeList, direction: Direction, vertices: number, oneType: boolean): Csr {
  const [near, far] = direction === "in" ? [list.dst, list.src] : [list.src, list.dst];
  const both = direction === "both";
  const offsets = SHARED.make(Int32Array, vertices + 1);
  let selfLoops: Int32Array | undefined;
  for (let edge = 0; edge < near.length; edge++) {
    offsets[near[edge] + 1]++;
    if (oneType && near[edge] === far[edge]) {
      selfLoops ??= SHARED.make(Int32Array, vertices);
      selfLoops[near[edge]]++;
    } else if (both) offsets[far[edge] + 1]++;
  }
  for (let vertex = 0; vertex < vertices; vertex++) offsets[vertex + 1] += offsets[vertex];

  const targets = SHARED.make(Int32Array, offsets[vertices]);
  const edges = SHARED.make(Int32Array, offsets[vertices]);
  const next = offsets.slice(0, vertices);
  for (let edge = 0; edge < near.length; edge++) {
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
