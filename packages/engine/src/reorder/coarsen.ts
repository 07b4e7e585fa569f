import type { PausableWork } from "../async/time-slicer.ts";
import { arange } from "../columns/offsets.ts";
import { eachVertex, type UndirectedGraph } from "./undirected-graph.ts";

type CoarsenedGraph = { readonly coarse: UndirectedGraph; readonly parents: Int32Array };

const ALONE = -1;
/**
 * Small clusters give the best cuts, but in a graph of little structure every level then has nearly all the edges of the last.
 * So beyond this many entries a vertex prefers a cluster that has formed already, which makes for fewer levels.
 */
const MANY_ENTRIES = 1 << 19;

/**
 * Joins each vertex to the neighbouring cluster with the most edge weight relative to its size, and identifies each
 * cluster by its first member. Matching pairs, as METIS does, would barely shrink a graph with hubs.
 */
function* heavyEdgeClusters(graph: UndirectedGraph, largest: number): PausableWork<Int32Array> {
  const { offsets, targets, weights, sizes } = graph;
  const count = sizes.length;
  const clusters = arange(count);
  const loads = sizes.slice();
  const ties = new Int32Array(count);
  /** Overflow clusters, by full cluster and last for isolated vertices, so that a hub's leaves still merge. */
  const overflows = new Int32Array(count + 1).fill(ALONE);
  const prefersFormed = targets.length > MANY_ENTRIES;
  yield* eachVertex(graph, undefined, (vertex) => {
    const size = sizes[vertex];
    if (loads[vertex] > size) return;
    const first = offsets[vertex];
    const end = offsets[vertex + 1];
    for (let at = first; at < end; at++) ties[clusters[targets[at]]] += weights === undefined ? 1 : weights[at];
    let best = ALONE;
    let bestScore = 0;
    let favourite = count;
    let mostTies = 0;
    for (let at = first; at < end; at++) {
      const cluster = clusters[targets[at]];
      const tie = ties[cluster];
      ties[cluster] = 0;
      if (tie > mostTies) {
        favourite = cluster;
        mostTies = tie;
      }
      const penalty = prefersFormed ? (loads[cluster] > sizes[cluster] ? 1 : 1.5) : loads[cluster];
      if (tie > bestScore * penalty && loads[cluster] + size <= largest) {
        best = cluster;
        bestScore = tie / penalty;
      }
    }
    if (best === ALONE) {
      const waiting = overflows[favourite];
      if (waiting !== ALONE && loads[waiting] + size <= largest) best = waiting;
      else overflows[favourite] = vertex;
    }
    if (best === ALONE) return;
    clusters[vertex] = best;
    loads[best] += size;
  });
  return clusters;
}

/** Merges vertices along heavy edges, into clusters no larger than `largest`. `parents` gives the cluster of each. */
export function* coarsen(graph: UndirectedGraph, largest: number): PausableWork<CoarsenedGraph> {
  const clusters = yield* heavyEdgeClusters(graph, largest);
  const parents = new Int32Array(clusters.length);
  let count = 0;
  yield* eachVertex(graph, undefined, (vertex) => {
    if (clusters[vertex] === vertex) parents[vertex] = count++;
  });
  const next = new Int32Array(count + 1);
  const sizes = new Float64Array(count);
  yield* eachVertex(graph, undefined, (vertex) => {
    parents[vertex] = parents[clusters[vertex]];
    next[parents[vertex] + 1]++;
    sizes[parents[vertex]] += graph.sizes[vertex];
  });
  for (let parent = 0; parent < count; parent++) next[parent + 1] += next[parent];
  const members = new Int32Array(clusters.length);
  yield* eachVertex(graph, undefined, (vertex) => {
    members[next[parents[vertex]]++] = vertex;
  });

  const most = Math.min(graph.targets.length, count * count);
  const offsets = new Int32Array(count + 1);
  const targets = new Int32Array(most);
  const weights = new Int32Array(most);
  /** By coarse vertex: one more than its latest place in `targets`. */
  const seenAt = new Int32Array(count);
  yield* eachVertex(graph, members, (vertex) => {
    const parent = parents[vertex];
    const start = offsets[parent];
    let entries = Math.max(start, offsets[parent + 1]);
    for (let at = graph.offsets[vertex], end = graph.offsets[vertex + 1]; at < end; at++) {
      const target = parents[graph.targets[at]];
      if (target === parent) continue;
      if (seenAt[target] <= start) {
        targets[entries] = target;
        seenAt[target] = ++entries;
      }
      weights[seenAt[target] - 1] += graph.weights === undefined ? 1 : graph.weights[at];
    }
    offsets[parent + 1] = entries;
  });
  return { coarse: { offsets, targets: targets.subarray(0, offsets[count]), weights, sizes }, parents };
}
