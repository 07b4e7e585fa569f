import type { Work } from "../async/pace.ts";
import { type LineUp, splitBy } from "./line-up.ts";
import { degreeIn, eachVertex, type Network } from "./network.ts";

/** Hubs are at most this share of the vertices. */
const HUB_SHARE = 0.01;
/** A graph is highly skewed if its hubs hold this share of the ends of its edges. */
const SKEWED = 1 / 3;

const HUB = 0;
const ORDINARY = 1;
const LEAF = 2;
const ISOLATED = 3;

/** The degree that hubs exceed. Vertices of equal degree share a class, so a regular graph has none. */
function* hubThreshold(network: Network): Work<number> {
  const count = network.sizes.length;
  const tally = new Int32Array(count + 1);
  yield* eachVertex(network, undefined, (vertex) => {
    tally[Math.min(count, degreeIn(network, vertex))]++;
  });
  let degree = count;
  for (let hubs = tally[degree]; degree > 1 && hubs <= Math.ceil(HUB_SHARE * count); hubs += tally[degree]) degree--;
  return degree;
}

export function* isSkewed(network: Network): Work<boolean> {
  const threshold = yield* hubThreshold(network);
  let held = 0;
  yield* eachVertex(network, undefined, (vertex) => {
    if (degreeIn(network, vertex) > threshold) held += degreeIn(network, vertex);
  });
  return held > SKEWED * network.targets.length;
}

/** Groups vertices into hubs, which most searches reach; the rest; leaves, which few do; and those without an edge. */
export function* byDegree(line: LineUp, network: Network): Work<void> {
  const threshold = yield* hubThreshold(network);
  const classes = new Float64Array(network.sizes.length);
  yield* eachVertex(network, undefined, (vertex) => {
    const degree = degreeIn(network, vertex);
    classes[vertex] = degree > threshold ? HUB : degree > 1 ? ORDINARY : degree === 1 ? LEAF : ISOLATED;
  });
  yield* splitBy(line, classes);
}
