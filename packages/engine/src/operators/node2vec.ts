import type { Route, WalkStep } from "@hopgraph/gsl";
import { HEAP, MASKED } from "../columns/column.ts";
import type { Rng } from "../random/rng.ts";
import { wholeRoute } from "../stores/crossings.ts";
import type { Past, Reader } from "../stores/store.ts";
import { pastOf, positionsTo, spread } from "./rows.ts";

// One step of node2vec (Grover and Leskovec, 2016). An edge's weight is multiplied by 1/p if it leads back to the
// previous vertex, by 1 if it leads to a neighbour of that vertex, and otherwise by 1/q.

interface Walkers {
  readonly route: Route;
  readonly reader: Reader;
  readonly rng: Rng;
  readonly past?: Past;
  readonly previous: Int32Array;
  readonly current: Int32Array;
}

/** The most moves that are weighed at once, which bounds the memory when many walkers stand on hubs. */
const AT_ONCE = 1 << 20;

/** The factor for each move, where `walkers` says who would make it. */
async function biases(
  step: WalkStep,
  { route, reader, past, previous }: Walkers,
  walkers: Int32Array,
  moves: Int32Array,
): Promise<Float64Array> {
  const from = walkers.map((walker) => previous[walker]);
  // Between two vertex types, no move leads to a neighbour of the previous vertex.
  const isNear =
    step.q === 1 || route.from !== route.to
      ? undefined
      : await reader.adjacent(route, from, moves, pastOf(past, walkers), HEAP);
  return new Float64Array(moves.length).map((_, i) =>
    moves[i] === from[i] ? 1 / step.p : isNear?.[i] ? 1 : 1 / step.q,
  );
}

/** Proposes `tries` first-order steps for each walker, and takes the first that its bias accepts. Returns the others. */
async function propose(
  step: WalkStep,
  state: Walkers,
  walkers: Int32Array,
  tries: number,
  next: Int32Array,
): Promise<Int32Array> {
  const { route, reader, rng, past, current } = state;
  const request = {
    route,
    strategy: step.strategy,
    vertices: walkers.map((walker) => current[walker]),
    past: pastOf(past, walkers),
    rng,
  };
  const { vertices: moves, offsets } = await reader.neighbours(
    { ...request, fanout: tries, fill: "mask", withEdges: false },
    HEAP,
  );
  const factors = await biases(step, state, spread(walkers, offsets), moves);
  const largest = Math.max(1 / step.p, 1, 1 / step.q);
  return walkers.filter((walker, row) => {
    for (let i = offsets[row]; i < offsets[row + 1]; i++) {
      if (moves[i] !== MASKED && rng.fraction() * largest >= factors[i]) continue;
      next[walker] = moves[i];
      return false;
    }
    return true;
  });
}

async function chooseExactly(step: WalkStep, state: Walkers, walkers: Int32Array, next: Int32Array): Promise<void> {
  const { route, reader, rng, past, current } = state;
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

/**
 * Doubles the tries until a walker is accepted or has had as many as its vertex has edges, which are then listed. So a
 * step costs the lesser of the spread of the biases and the degree, whatever p and q are.
 */
export async function secondOrderStep(step: WalkStep, state: Walkers): Promise<Int32Array> {
  const next = new Int32Array(state.current.length).fill(MASKED);
  const { degrees } = await state.reader.degrees(state.route, state.current, state.past, HEAP);
  async function settle(walkers: Int32Array, tries: number): Promise<void> {
    if (walkers.length > 1 && walkers.length * tries > AT_ONCE) {
      await settle(walkers.subarray(0, walkers.length >> 1), tries);
      return settle(walkers.subarray(walkers.length >> 1), tries);
    }
    const listed = walkers.filter((walker) => degrees[walker] <= tries);
    if (listed.length > 0) await chooseExactly(step, state, listed, next);
    const others = walkers.filter((walker) => degrees[walker] > tries);
    if (others.length > 0) await settle(await propose(step, state, others, tries, next), 2 * tries);
  }
  await settle(positionsTo(next.length), 1);
  return next;
}
