import type { PausableWork } from "../async/time-slicer.ts";
import { type GroupedOrder, splitBy } from "./grouped-order.ts";
import { eachVertex, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";

/** Hubs are at most this share of the vertices. */
const HUB_SHARE = 0.01;
/** A graph is highly skewed if its hubs have this share of its total degree. */
const SKEWED = 1 / 3;

const HUB = 0;
const ORDINARY = 1;
const LEAF = 2;
const ISOLATED = 3;

/** The degree that hubs exceed. Vertices of equal degree share a class, so a regular graph has none. */
function* hubThreshold(graph: UndirectedGraph): PausableWork<number> {
  const count = graph.sizes.length;
  const tally = new Int32Array(count + 1);
  yield* eachVertex(graph, undefined, (vertex) => {
    tally[Math.min(count, vertexDegree(graph, vertex))]++;
  });
  let degree = count;
  for (let hubs = tally[degree]; degree > 1 && hubs <= Math.ceil(HUB_SHARE * count); hubs += tally[degree]) degree--;
  return degree;
}

export function* isSkewed(graph: UndirectedGraph): PausableWork<boolean> {
  const threshold = yield* hubThreshold(graph);
  let held = 0;
  yield* eachVertex(graph, undefined, (vertex) => {
    if (vertexDegree(graph, vertex) > threshold) held += vertexDegree(graph, vertex);
  });
  return held > SKEWED * graph.targets.length;
}

/** Groups vertices into hubs, which most searches reach; the rest; leaves, which few do; and those without an edge. */
export function* byDegree(grouped: GroupedOrder, graph: UndirectedGraph): PausableWork<void> {
  const threshold = yield* hubThreshold(graph);
  const classes = new Float64Array(graph.sizes.length);
  yield* eachVertex(graph, undefined, (vertex) => {
    const degree = vertexDegree(graph, vertex);
    classes[vertex] = degree > threshold ? HUB : degree > 1 ? ORDINARY : degree === 1 ? LEAF : ISOLATED;
  });
  yield* splitBy(grouped, classes);
}
