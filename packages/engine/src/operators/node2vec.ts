import { type EdgeRoute, traitsOf, type WalkStep } from "@hopgraph/gsl";
import type { ArenaAllocator } from "../columns/arena.ts";
import { type Allocator, HEAP, MASKED } from "../columns/column.ts";
import { gatherWords } from "../columns/gather.ts";
import { arange, repeatByOffsets } from "../columns/offsets.ts";
import type { Rng } from "../random/rng.ts";
import { allEdgesOf } from "../sampling/hop-specs.ts";
import type { TimeWindow } from "../sampling/requests.ts";
import { selectWindows } from "../sampling/select-windows.ts";
import type { GraphReader } from "../stores/store.ts";

// One step of node2vec (Grover and Leskovec, 2016). An edge's weight is multiplied by 1/p if it leads back to the
// previous vertex, by 1 if it leads to a neighbour of that vertex, and otherwise by 1/q.

interface Node2vecWalk {
  readonly step: WalkStep;
  readonly route: EdgeRoute;
  readonly reader: GraphReader;
  readonly rng: Rng;
  readonly past?: TimeWindow;
  readonly previous: Int32Array;
  readonly current: Int32Array;
  /** Reused by each round of proposals. */
  readonly arena: ArenaAllocator;
}

/** The most moves that are weighed at once, which bounds the memory when many walkers stand on hubs. */
const MAX_MOVES = 1 << 20;

/** `values[i]` for each `i` of `index`. */
const pick = (values: Int32Array, index: Int32Array, into: Allocator): Int32Array =>
  gatherWords(values, index, MASKED, into.make(Int32Array, index.length));

/** The bias of each move, made by the walker in `walkers`. With `thresholds`, only its side of the threshold is exact. */
async function biasFactors(
  { step, route, reader, past, previous, arena }: Node2vecWalk,
  walkers: Int32Array,
  moves: Int32Array,
  thresholds?: Float64Array,
): Promise<Float64Array> {
  const factors = arena.make(Float64Array, moves.length);
  const uncertain = arena.make(Int32Array, moves.length);
  const back = 1 / step.p;
  const far = 1 / step.q;
  // Between two vertex types, no move leads to a neighbour of the previous vertex.
  const mayBeNear = far !== 1 && route.from === route.to;
  let count = 0;
  for (let i = 0; i < moves.length; i++) {
    const isBack = moves[i] === previous[walkers[i]];
    factors[i] = isBack ? back : far;
    if (mayBeNear && !isBack && (!thresholds || thresholds[i] < 1 !== thresholds[i] < far)) uncertain[count++] = i;
  }
  if (count === 0) return factors;
  const asked = uncertain.subarray(0, count);
  const askers = pick(walkers, asked, arena);
  const from = pick(previous, askers, arena);
  const to = pick(moves, asked, arena);
  const isNear = await reader.adjacent(route, from, to, selectWindows(past, askers), arena);
  for (let i = 0; i < count; i++) if (isNear[i]) factors[asked[i]] = 1;
  return factors;
}

/** Proposes `tries` first-order steps for each walker, and takes the first that its bias accepts. Returns the others. */
async function propose(walk: Node2vecWalk, walkers: Int32Array, tries: number, next: Int32Array): Promise<Int32Array> {
  const { step, route, reader, rng, past, current, arena } = walk;
  const { strategy } = step;
  const vertices = pick(current, walkers, arena);
  const rows = { vertices, past: selectWindows(past, walkers), rng };
  const request = { route, strategy, fanout: tries, fill: "mask", withEdges: false, ...rows } as const;
  const { vertices: moves, offsets } = await reader.neighbours(request, arena);
  // Drawn first, since most thresholds accept or reject a move without an adjacency lookup.
  const thresholds = arena.make(Float64Array, moves.length);
  const largest = Math.max(1 / step.p, 1, 1 / step.q);
  for (let i = 0; i < thresholds.length; i++) thresholds[i] = rng.fraction() * largest;
  const factors = await biasFactors(walk, repeatByOffsets(walkers, offsets, arena), moves, thresholds);
  const refused = new Int32Array(walkers.length);
  let count = 0;
  for (let row = 0; row < walkers.length; row++) {
    let i = offsets[row];
    while (i < offsets[row + 1] && moves[i] !== MASKED && thresholds[i] >= factors[i]) i++;
    if (i < offsets[row + 1]) next[walkers[row]] = moves[i];
    else refused[count++] = walkers[row];
  }
  return refused.subarray(0, count);
}

async function chooseExactly(walk: Node2vecWalk, walkers: Int32Array, next: Int32Array): Promise<void> {
  const { step, route, reader, rng, past, current } = walk;
  const rows = { vertices: pick(current, walkers, HEAP), past: selectWindows(past, walkers), rng };
  const withEdges = traitsOf(step.strategy).choice === "weighted";
  const request = { fanout: "all", fill: "ragged", withEdges, ...rows, ...allEdgesOf(route) } as const;
  const { offsets, vertices: moves, edges } = await reader.neighbours(request, HEAP);
  const weights = edges && (await reader.rows({ of: "edges", type: route.edge }, edges, [], HEAP)).weight?.values;
  const factors = await biasFactors(walk, repeatByOffsets(walkers, offsets), moves);
  const chances = factors.map((factor, i) => factor * Number(weights?.[i] ?? 1));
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
export async function secondOrderStep(walk: Node2vecWalk): Promise<Int32Array> {
  const next = new Int32Array(walk.current.length).fill(MASKED);
  const { degrees } = await walk.reader.degrees(walk.route, walk.current, walk.past, HEAP);
  async function advance(walkers: Int32Array, tries: number): Promise<void> {
    if (walkers.length > 1 && walkers.length * tries > MAX_MOVES) {
      await advance(walkers.subarray(0, walkers.length >> 1), tries);
      return advance(walkers.subarray(walkers.length >> 1), tries);
    }
    // Walkers whose rows will be listed fill it from the front, and the others from the back.
    const parted = new Int32Array(walkers.length);
    let listed = 0;
    for (let i = 0; i < walkers.length; i++)
      parted[degrees[walkers[i]] <= tries ? listed++ : walkers.length - 1 - (i - listed)] = walkers[i];
    walk.arena.clear();
    if (listed > 0) await chooseExactly(walk, parted.subarray(0, listed), next);
    if (listed < walkers.length) await advance(await propose(walk, parted.subarray(listed), tries, next), 2 * tries);
  }
  await advance(arange(next.length), 1);
  return next;
}
