// Karypis and Kumar, "A Fast and High Quality Multilevel Scheme for Partitioning Irregular Graphs" (METIS).
import type { Work } from "../async/pace.ts";
import { positionsByValue } from "../columns/copied-rows.ts";
import { Rng } from "../random/rng.ts";
import { Bisection } from "./bisection.ts";
import { coarsened } from "./coarsen.ts";
import { bySide, type LineUp, oneGroup, sortBy } from "./line-up.ts";
import { degreeIn, eachVertex, induced, type Network } from "./network.ts";

/** A network of so few vertices is bisected as it is. */
const COARSEST = 48;
/** A part of so few vertices is not bisected. */
const SMALLEST = 6;
/** A part of so few vertices is one group for the next step of the order. */
const GROUP = 256;
/** A coarse vertex may be this many times the mean size of those that it is made from. */
const GROWTH = 8;

/** The best of several bisections, each grown from a random vertex. */
function* grown(network: Network, tries: number, rng: Rng): Work<Uint8Array> {
  let best: Bisection | undefined;
  for (let i = 0; i < tries; i++) {
    const sides = new Uint8Array(network.sizes.length);
    sides[rng.below(sides.length)] = 1;
    const bisection = yield* Bisection.refined(network, sides);
    if (!best || bisection.beats(best)) best = bisection;
  }
  return (best as Bisection).sides;
}

/** The side of each vertex: that of a coarser network's bisection, refined. */
function* bisected(network: Network, tries: number, rng: Rng): Work<Uint8Array> {
  const count = network.sizes.length;
  if (count <= COARSEST) return yield* grown(network, tries, rng);
  const total = network.sizes.reduce((sum, size) => sum + size);
  const { coarse, parents } = yield* coarsened(network, Math.min(total / 12, (GROWTH * total) / count));
  if (coarse.sizes.length > 0.9 * count) return yield* grown(network, tries, rng);
  const coarseSides = yield* bisected(coarse, tries, rng);
  const sides = new Uint8Array(count);
  for (let vertex = 0; vertex < count; vertex++) sides[vertex] = coarseSides[parents[vertex]];
  return (yield* Bisection.refined(network, sides)).sides;
}

/** Lines a network up by bisecting it again and again, so that a run of any length has few edges out of it. */
export function* byPartition(whole: Network): Work<LineUp> {
  const line = oneGroup(whole.sizes.length);
  const rng = new Rng(1);
  /** By vertex: its edges to later parts less those to earlier ones. Older cuts count for less, since they lead further off. */
  const pulls = new Float64Array(whole.sizes.length);
  // A stack and not recursion, so that a network can be collected once its halves are made.
  const parts = [{ network: whole, first: 0 }];
  for (let part = parts.pop(); part; part = parts.pop()) {
    const { network, first } = part;
    const count = network.sizes.length;
    const vertices = line.vertices.subarray(first, first + count);
    if (count <= SMALLEST || network.targets.length === 0) {
      yield* sortBy(vertices, pulls);
      continue;
    }
    const sides = yield* bisected(network, count > 1000 ? 8 : count > COARSEST ? 2 : 1, rng);

    // The side that is pulled forwards harder goes second, so that parts that border on each other tend to be next in line.
    let lean = 0;
    for (let i = 0; i < count; i++) lean += (2 * sides[i] - 1) * pulls[vertices[i]];
    const { order, middle } = bySide(vertices, sides, lean >= 0 ? 1 : 0);
    const places = yield* positionsByValue(order);
    for (const from of [middle, 0]) {
      const half = yield* induced(network, order.subarray(from, from === 0 ? middle : count), places, from);
      yield* eachVertex(half, undefined, (i) => {
        const cut = degreeIn(network, order[from + i]) - degreeIn(half, i);
        pulls[vertices[from + i]] = pulls[vertices[from + i]] / 2 + (from === 0 ? cut : -cut);
      });
      parts.push({ network: half, first: first + from });
    }
    if (count > GROUP) line.starts[first + middle] = 1;
  }
  return line;
}
