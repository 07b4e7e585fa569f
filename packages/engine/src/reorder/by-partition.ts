// Karypis and Kumar, "A Fast and High Quality Multilevel Scheme for Partitioning Irregular Graphs" (METIS).
import type { PausableWork } from "../async/time-slicer.ts";
import { positionsByValue } from "../columns/gather-in-steps.ts";
import { Rng } from "../random/rng.ts";
import { GraphBisection } from "./bisection.ts";
import { coarsen } from "./coarsen.ts";
import { type GroupedOrder, oneGroup, partitionBySide, sortBy } from "./grouped-order.ts";
import { eachVertex, inducedSubgraph, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";

/** Up to this many vertices, a graph is bisected without coarsening. */
const COARSEST = 48;
/** Up to this many vertices, a part is not bisected. */
const SMALLEST = 6;
/** Up to this many vertices, a part is one group for the next step of the order. */
const GROUP = 256;
/** A coarse vertex may be this many times the mean size of those that it is made from. */
const GROWTH = 8;

/** The best of several bisections, each grown from a random vertex. */
function* growBisection(graph: UndirectedGraph, tries: number, rng: Rng): PausableWork<Uint8Array> {
  let best: GraphBisection | undefined;
  for (let i = 0; i < tries; i++) {
    const sides = new Uint8Array(graph.sizes.length);
    sides[rng.below(sides.length)] = 1;
    const bisection = yield* GraphBisection.refine(graph, sides);
    if (!best || bisection.beats(best)) best = bisection;
  }
  return (best as GraphBisection).sides;
}

/** The side of each vertex: that of a coarser graph's bisection, refined. */
function* bisect(graph: UndirectedGraph, tries: number, rng: Rng): PausableWork<Uint8Array> {
  const count = graph.sizes.length;
  if (count <= COARSEST) return yield* growBisection(graph, tries, rng);
  const total = graph.sizes.reduce((sum, size) => sum + size);
  const { coarse, parents } = yield* coarsen(graph, Math.min(total / 12, (GROWTH * total) / count));
  if (coarse.sizes.length > 0.9 * count) return yield* growBisection(graph, tries, rng);
  const coarseSides = yield* bisect(coarse, tries, rng);
  const sides = new Uint8Array(count);
  for (let vertex = 0; vertex < count; vertex++) sides[vertex] = coarseSides[parents[vertex]];
  return (yield* GraphBisection.refine(graph, sides)).sides;
}

/** Orders a graph by recursive bisection, so that few edges leave a contiguous range of any length. */
export function* byPartition(whole: UndirectedGraph): PausableWork<GroupedOrder> {
  const grouped = oneGroup(whole.sizes.length);
  const rng = new Rng(1);
  /** By vertex: its edges to later parts minus those to earlier ones. Older cuts are further away, and count less. */
  const pulls = new Float64Array(whole.sizes.length);
  // A stack and not recursion, so that a graph can be collected once its halves are made.
  const parts = [{ graph: whole, first: 0 }];
  for (let part = parts.pop(); part; part = parts.pop()) {
    const { graph, first } = part;
    const count = graph.sizes.length;
    const vertices = grouped.vertices.subarray(first, first + count);
    if (count <= SMALLEST || graph.targets.length === 0) {
      yield* sortBy(vertices, pulls);
      continue;
    }
    const sides = yield* bisect(graph, count > 1000 ? 8 : count > COARSEST ? 2 : 1, rng);

    // The side with more edges to later parts goes second, so that neighbouring parts tend to be adjacent in the order.
    let lean = 0;
    for (let i = 0; i < count; i++) lean += (2 * sides[i] - 1) * pulls[vertices[i]];
    const { order, middle } = partitionBySide(vertices, sides, lean >= 0 ? 1 : 0);
    const places = yield* positionsByValue(order);
    for (const from of [middle, 0]) {
      const half = yield* inducedSubgraph(graph, order.subarray(from, from === 0 ? middle : count), places, from);
      yield* eachVertex(half, undefined, (i) => {
        const cut = vertexDegree(graph, order[from + i]) - vertexDegree(half, i);
        pulls[vertices[from + i]] = pulls[vertices[from + i]] / 2 + (from === 0 ? cut : -cut);
      });
      parts.push({ graph: half, first: first + from });
    }
    if (count > GROUP) grouped.starts[first + middle] = 1;
  }
  return grouped;
}
