import type { Work } from "../async/pace.ts";
import { positionsByValue } from "../columns/copied-rows.ts";
import { groupsOf, type LineUp, sortBy, splitBy } from "./line-up.ts";
import { degreeIn, eachVertex, induced, type Network } from "./network.ts";

/** 1 for each vertex that has no neighbour in its own group. */
function* straysOf(line: LineUp, network: Network): Work<Float64Array> {
  const { offsets, targets } = network;
  const groups = new Int32Array(line.vertices.length);
  const strays = new Float64Array(line.vertices.length);
  let group = 0;
  yield* eachVertex(network, line.vertices, (vertex, position) => {
    group += line.starts[position];
    groups[vertex] = group;
  });
  yield* eachVertex(network, undefined, (vertex) => {
    let at = offsets[vertex];
    while (at < offsets[vertex + 1] && groups[targets[at]] !== groups[vertex]) at++;
    if (at === offsets[vertex + 1]) strays[vertex] = 1;
  });
  return strays;
}

/** For each stray, the position of its neighbour of highest degree, through which most searches will reach it. */
function* anchorsOf(line: LineUp, network: Network, strays: Float64Array): Work<Float64Array> {
  const { offsets, targets } = network;
  const places = yield* positionsByValue(line.vertices);
  const anchors = new Float64Array(strays.length).fill(strays.length);
  yield* eachVertex(network, undefined, (vertex) => {
    for (let at = offsets[vertex], most = 0; strays[vertex] === 1 && at < offsets[vertex + 1]; at++) {
      if (degreeIn(network, targets[at]) <= most) continue;
      most = degreeIn(network, targets[at]);
      anchors[vertex] = places[targets[at]];
    }
  });
  return anchors;
}

/**
 * Lines up each group by the edges within it. Vertices without such an edge, as leaves are once they have been set apart,
 * come after the others, in the order of their neighbours elsewhere.
 */
export function* withinGroups(line: LineUp, network: Network, method: (group: Network) => Work<LineUp>): Work<void> {
  const strays = yield* straysOf(line, network);
  yield* splitBy(line, strays);
  const places = yield* positionsByValue(line.vertices);
  for (const [from, to] of groupsOf(line)) {
    if (to - from <= 2 || strays[line.vertices[from]] === 1) continue;
    const members = line.vertices.slice(from, to);
    const { vertices, starts } = yield* method(yield* induced(network, members, places, from));
    for (let i = 0; i < members.length; i++) line.vertices[from + i] = members[vertices[i]];
    line.starts.set(starts, from);
    yield;
  }
  const anchors = yield* anchorsOf(line, network, strays);
  for (const [from, to] of groupsOf(line))
    if (strays[line.vertices[from]] === 1) yield* sortBy(line.vertices.subarray(from, to), anchors);
}
