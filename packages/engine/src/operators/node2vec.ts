import type { WalkStep } from "@hopgraph/gsl";
import { HEAP, MASKED } from "../columns/column.ts";
import type { Rng } from "../random/rng.ts";
import { wholeRoute } from "../stores/crossings.ts";
import type { Past, Reader } from "../stores/store.ts";
import { pastOf, positionsTo, spread } from "./rows.ts";

// One step of node2vec (Grover and Leskovec, 2016). An edge's weight is multiplied by 1/p if it leads back to the
// previous vertex, by 1 if it leads to a neighbour of that vertex, and otherwise by 1/q.

interface Walkers {
  readonly reader: Reader;
  readonly rng: Rng;
  readonly past?: Past;
  readonly previous: Int32Array;
  readonly current: Int32Array;
}

/** Rounds of rejection before a walker's edges are listed, so that no p or q can make a step take long. */
const ROUNDS = 24;
/** Walkers whose edges are listed at once, which bounds the memory when they stand on hubs. */
const LISTED_AT_ONCE = 64;

/** The factor for each move, where `walkers` says who would make it. */
async function biases(
  step: WalkStep,
  { reader, past, previous }: Walkers,
  walkers: Int32Array,
  moves: Int32Array,
): Promise<Float64Array> {
  const from = walkers.map((walker) => previous[walker]);
  const isNear =
    step.q === 1 ? undefined : await reader.adjacent(step.routes[0], from, moves, pastOf(past, walkers), HEAP);
  return new Float64Array(moves.length).map((_, i) =>
    moves[i] === from[i] ? 1 / step.p : isNear?.[i] === 0 ? 1 / step.q : 1,
  );
}

/** Proposes a first-order step for each walker and accepts it by its bias. Returns those that must try again. */
async function propose(step: WalkStep, state: Walkers, walkers: Int32Array, next: Int32Array): Promise<Int32Array> {
  const { reader, rng, past, current } = state;
  const vertices = walkers.map((walker) => current[walker]);
  const request = { route: step.routes[0], strategy: step.strategy, vertices, past: pastOf(past, walkers), rng };
  const { vertices: moves } = await reader.neighbours({ ...request, fanout: 1, fill: "mask", withEdges: false }, HEAP);
  const factors = await biases(step, state, walkers, moves);
  const largest = Math.max(1 / step.p, 1, 1 / step.q);
  return walkers.filter((walker, i) => {
    const isSettled = moves[i] === MASKED || rng.fraction() * largest < factors[i];
    if (isSettled) next[walker] = moves[i];
    return !isSettled;
  });
}

async function chooseExactly(step: WalkStep, state: Walkers, walkers: Int32Array, next: Int32Array): Promise<void> {
  const { reader, rng, past, current } = state;
  const [route] = step.routes;
  const request = {
    ...wholeRoute(route),
    vertices: walkers.map((walker) => current[walker]),
    past: pastOf(past, walkers),
    rng,
  };
  const withEdges = step.strategy === "edge_weight";
  const {
    offsets,
    vertices: moves,
    edges,
  } = await reader.neighbours({ ...request, fanout: "all", fill: "ragged", withEdges }, HEAP);
  const weights = edges && (await reader.rows({ of: "edges", type: route.edge }, edges, [], HEAP)).weight?.values;
  const chances = (await biases(step, state, spread(walkers, offsets), moves)).map(
    (factor, i) => factor * Number(weights?.[i] ?? 1),
  );
  for (const [row, walker] of walkers.entries()) {
    // Each move replaces the choice so far with probability its share of the total so far.
    for (let i = offsets[row], total = 0; i < offsets[row + 1]; i++) {
      total += chances[i];
      if (rng.fraction() * total < chances[i]) next[walker] = moves[i];
    }
  }
}

export async function secondOrderStep(step: WalkStep, state: Walkers): Promise<Int32Array> {
  const next = new Int32Array(state.current.length).fill(MASKED);
  let waiting = positionsTo(next.length);
  for (let round = 0; round < ROUNDS && waiting.length > 0; round++)
    waiting = await propose(step, state, waiting, next);
  for (let from = 0; from < waiting.length; from += LISTED_AT_ONCE)
    await chooseExactly(step, state, waiting.subarray(from, from + LISTED_AT_ONCE), next);
  return next;
}
