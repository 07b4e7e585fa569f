import type { PausableWork } from "../async/time-slicer.ts";
import { positionsByValue } from "../columns/gather-in-steps.ts";
import { type GroupedOrder, groupsOf, sortBy, splitBy } from "./grouped-order.ts";
import { eachVertex, inducedSubgraph, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";

type GroupOrderer = (group: UndirectedGraph) => PausableWork<GroupedOrder>;

/** 1 for each vertex that has no neighbour in its own group. */
function* findIsolated(grouped: GroupedOrder, graph: UndirectedGraph): PausableWork<Float64Array> {
  const { offsets, targets } = graph;
  const groups = new Int32Array(grouped.vertices.length);
  const isolated = new Float64Array(grouped.vertices.length);
  let group = 0;
  yield* eachVertex(graph, grouped.vertices, (vertex, position) => {
    group += grouped.starts[position];
    groups[vertex] = group;
  });
  yield* eachVertex(graph, undefined, (vertex) => {
    let at = offsets[vertex];
    while (at < offsets[vertex + 1] && groups[targets[at]] !== groups[vertex]) at++;
    if (at === offsets[vertex + 1]) isolated[vertex] = 1;
  });
  return isolated;
}

/** For each isolated vertex, the position of its neighbour of highest degree, through which most searches reach it. */
function* anchorsOf(grouped: GroupedOrder, graph: UndirectedGraph, isolated: Float64Array): PausableWork<Float64Array> {
  const { offsets, targets } = graph;
  const places = yield* positionsByValue(grouped.vertices);
  const anchors = new Float64Array(isolated.length).fill(isolated.length);
  yield* eachVertex(graph, undefined, (vertex) => {
    for (let at = offsets[vertex], most = 0; isolated[vertex] === 1 && at < offsets[vertex + 1]; at++) {
      if (vertexDegree(graph, targets[at]) <= most) continue;
      most = vertexDegree(graph, targets[at]);
      anchors[vertex] = places[targets[at]];
    }
  });
  return anchors;
}

/**
 * Orders each group by the edges within it. Vertices without such an edge, as leaves are once they have been set apart,
 * come after the others, in the order of their neighbours elsewhere.
 */
export function* withinGroups(grouped: GroupedOrder, graph: UndirectedGraph, method: GroupOrderer): PausableWork<void> {
  const isolated = yield* findIsolated(grouped, graph);
  yield* splitBy(grouped, isolated);
  const places = yield* positionsByValue(grouped.vertices);
  for (const [from, to] of groupsOf(grouped)) {
    if (to - from <= 2 || isolated[grouped.vertices[from]] === 1) continue;
    const members = grouped.vertices.slice(from, to);
    const { vertices, starts } = yield* method(yield* inducedSubgraph(graph, members, places, from));
    for (let i = 0; i < members.length; i++) grouped.vertices[from + i] = members[vertices[i]];
    grouped.starts.set(starts, from);
    yield;
  }
  const anchors = yield* anchorsOf(grouped, graph, isolated);
  for (const [from, to] of groupsOf(grouped))
    if (isolated[grouped.vertices[from]] === 1) yield* sortBy(grouped.vertices.subarray(from, to), anchors);
}
