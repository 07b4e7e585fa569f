import { HEAP, MASKED } from "../../columns/column.ts";
import { buildCsr } from "../../columns/csr.ts";
import type { SubgraphEdges } from "../operator.ts";
import { concatInto } from "./edge-chunks.ts";
import type { SubgraphBuilder } from "./subgraph-builder.ts";

/**
 * For each vertex type, `[ends, vertices]`: each vertex's distance from each end of its own seed, over the subgraph's
 * edges taken as undirected. As in SEAL (Zhang and Chen, 2018), no path passes through the seed's other end.
 */
export function seedDistances(builder: SubgraphBuilder, edges: readonly SubgraphEdges[]): Int32Array[] {
  const { step } = builder;
  // Number the vertices of all types in one sequence. The subgraphs are disjoint, so one search serves them all.
  const bases = [0];
  for (const { count } of builder.numberings) bases.push(bases[bases.length - 1] + count);
  const total = bases[bases.length - 1];
  const baseOf = (type: string): number => bases[step.types.indexOf(type)];

  const count = edges.reduce((sum, { edgeIndex }) => sum + edgeIndex.length / 2, 0);
  const src = new Int32Array(count);
  const dst = new Int32Array(count);
  let at = 0;
  for (const [r, { edgeIndex }] of edges.entries()) {
    const senders = baseOf(step.relations[r].route.to);
    const receivers = baseOf(step.relations[r].route.from);
    for (let e = 0, half = edgeIndex.length / 2; e < half; e++, at++) {
      src[at] = senders + edgeIndex[e];
      dst[at] = receivers + edgeIndex[half + e];
    }
  }
  const { offsets, targets } = buildCsr({ src, dst }, { direction: "both", vertices: total, oneType: true }, HEAP);

  const ends = builder.ends.map(({ type, positions }) => positions.map((position) => baseOf(type) + position));
  const isEnd = new Uint8Array(total);
  for (const vertices of ends) for (const vertex of vertices) isEnd[vertex] = 1;
  const searches = ends.map((starts) => {
    const distance = new Int32Array(total).fill(MASKED);
    const queue = new Int32Array(total);
    queue.set(starts);
    for (const start of starts) distance[start] = 0;
    for (let head = 0, tail = starts.length; head < tail; head++) {
      const vertex = queue[head];
      for (let position = offsets[vertex]; position < offsets[vertex + 1]; position++) {
        const next = targets[position];
        if (distance[next] !== MASKED) continue;
        distance[next] = distance[vertex] + 1;
        if (!isEnd[next]) queue[tail++] = next;
      }
    }
    return distance;
  });
  const ofType = (t: number): Int32Array[] => searches.map((distance) => distance.subarray(bases[t], bases[t + 1]));
  return step.types.map((_, t) => concatInto(ofType(t), HEAP));
}
