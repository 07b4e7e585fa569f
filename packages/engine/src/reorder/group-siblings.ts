// The cost is that of Dhulipala and others, "Compressing Graphs and Indexes with Recursive Graph Bisection".
import type { PausableWork } from "../async/time-slicer.ts";
import { type GroupedOrder, groupsOf, partitionBySide } from "./grouped-order.ts";
import { eachVertex, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";

/** A bipartite graph from vertices to the neighbourhoods that contain them, which have a numbering of their own. */
interface MembershipGraph extends UndirectedGraph {
  /** By neighbourhood: how much it matters. */
  readonly importance: Float32Array;
  /** By vertex: the importance of all the neighbourhoods that it is in, listed or not. */
  readonly totals: Float64Array;
}

/** Each vertex is in its own neighbourhood and in those of its neighbours. */
function* membershipsOf(graph: UndirectedGraph): PausableWork<MembershipGraph> {
  const count = graph.sizes.length;
  const offsets = new Int32Array(count + 1);
  const targets = new Int32Array(graph.targets.length + count);
  const importance = new Float32Array(count);
  const totals = new Float64Array(count);
  yield* eachVertex(graph, undefined, (vertex) => {
    // A hub's neighbourhood is reached as often as its degree says, but a sampler then reads only part of it.
    importance[vertex] = Math.sqrt(1 + vertexDegree(graph, vertex));
  });
  yield* eachVertex(graph, undefined, (vertex) => {
    const end = graph.offsets[vertex + 1] + vertex;
    for (let at = offsets[vertex]; at <= end; at++) {
      targets[at] = at === end ? vertex : graph.targets[at - vertex];
      totals[vertex] += importance[targets[at]];
    }
    offsets[vertex + 1] = end + 1;
  });
  return { offsets, targets, weights: undefined, sizes: graph.sizes, importance, totals };
}

/**
 * The memberships of some vertices, numbered as listed. A neighbourhood that has only one of them is left out, since it
 * costs the same wherever that goes; most are like that after a few halvings, and the rest then fit in the cache.
 * `tally` has a zero for each neighbourhood, before and after.
 */
function* restrictTo(whole: MembershipGraph, members: Int32Array, tally: Int32Array): PausableWork<MembershipGraph> {
  let most = 0;
  for (let i = 0; i < members.length; i++) most += vertexDegree(whole, members[i]);
  const met = new Int32Array(Math.min(most, whole.importance.length) + 1);
  let distinct = 0;
  yield* eachVertex(whole, members, (vertex) => {
    let count = distinct;
    for (let at = whole.offsets[vertex], end = whole.offsets[vertex + 1]; at < end; at++) {
      met[count] = whole.targets[at];
      count += (tally[whole.targets[at]]++ - 1) >>> 31;
    }
    distinct = count;
  });

  // From here on, the tally is a neighbourhood's new number, or -1.
  const importance = new Float32Array(distinct);
  let kept = 0;
  for (let i = 0; i < distinct; i++) {
    importance[kept] = whole.importance[met[i]];
    tally[met[i]] = tally[met[i]] > 1 ? kept++ : -1;
  }
  const offsets = new Int32Array(members.length + 1);
  const targets = new Int32Array(most);
  const sizes = new Float64Array(members.length);
  const totals = new Float64Array(members.length);
  yield* eachVertex(whole, members, (vertex, i) => {
    let entries = offsets[i];
    for (let at = whole.offsets[vertex], end = whole.offsets[vertex + 1]; at < end; at++) {
      targets[entries] = tally[whole.targets[at]];
      entries += ~targets[entries] >>> 31;
    }
    offsets[i + 1] = entries;
    sizes[i] = whole.sizes[vertex];
    totals[i] = whole.totals[vertex];
  });
  for (let i = 0; i < distinct; i++) tally[met[i]] = 0;
  const listed = targets.subarray(0, offsets[members.length]);
  return { offsets, targets: listed, weights: undefined, sizes, totals, importance: importance.subarray(0, kept) };
}

/** A range of vertices with fewer entries than this is not split. */
const SMALLEST = 256;
const LARGEST_SIDE = 0.75;
const SWEEPS = 3;

/** The growth of `n log(n + 1)` from `n - 1` to `n`. Past the table, `log(n) + 1` is within 0.0005 of it. */
const SAVINGS = new Float64Array(1024).map((_, n) => n * Math.log(n + 1) - (n - 1) * Math.log(n || 1));
const savingAt = (n: number): number => (n < SAVINGS.length ? SAVINGS[n] : Math.log(n) + 1);

/**
 * Splits a range of vertices so that few neighbourhoods have members in both. One with `n` members in a half of
 * size `s` costs `n log(s / (n + 1))` there: the logarithms of the gaps between them, were they evenly spread.
 */
class SiblingBisection {
  readonly sides: Uint8Array;
  /** At `2 × neighbourhood + side`: its members on that side. */
  readonly #counts: Int32Array;
  /** By side: the sum of its vertices' sizes, and of their importance totals. */
  readonly #loads = new Float64Array(2);
  readonly #sideImportance = new Float64Array(2);

  constructor(private readonly run: MembershipGraph) {
    this.sides = new Uint8Array(run.sizes.length);
    this.#counts = new Int32Array(2 * run.importance.length);
  }

  /** Starts by cutting the current order in the middle, then moves each vertex that gains. Neither side ends up empty. */
  *refine(): PausableWork<void> {
    const { run, sides } = this;
    const loads = this.#loads;
    const total = run.sizes.reduce((sum, size) => sum + size);
    yield* eachVertex(run, undefined, (vertex) => {
      const fitsFirst = vertex < sides.length - 1 && loads[1] === 0 && 2 * loads[0] + run.sizes[vertex] < total;
      this.#enter(vertex, vertex === 0 || fitsFirst ? 0 : 1, 1);
    });
    for (let sweep = 0, moves = 1; sweep < SWEEPS && moves > 0; sweep++) {
      moves = 0;
      yield* eachVertex(run, undefined, (vertex) => {
        const side = sides[vertex];
        if (loads[1 - side] + run.sizes[vertex] > LARGEST_SIDE * total || this.#gain(vertex) <= 0) return;
        this.#enter(vertex, side, -1);
        this.#enter(vertex, 1 - side, 1);
        moves++;
      });
    }
  }

  /** Adds a vertex to a side, or with a `sign` of -1 takes it out. */
  #enter(vertex: number, side: number, sign: number): void {
    const { offsets, targets, sizes, totals } = this.run;
    const counts = this.#counts;
    this.sides[vertex] = side;
    this.#loads[side] += sign * sizes[vertex];
    this.#sideImportance[side] += sign * totals[vertex];
    for (let at = offsets[vertex], end = offsets[vertex + 1]; at < end; at++) counts[2 * targets[at] + side] += sign;
  }

  /** How far the cost would fall if the vertex changed sides. */
  #gain(vertex: number): number {
    const { offsets, targets, sizes, totals, importance } = this.run;
    const counts = this.#counts;
    const here = this.sides[vertex];
    const there = 1 - here;
    let gain = 0;
    for (let at = offsets[vertex], end = offsets[vertex + 1]; at < end; at++) {
      const shared = targets[at];
      gain += importance[shared] * (savingAt(counts[2 * shared + there] + 1) - savingAt(counts[2 * shared + here]));
    }
    gain -= this.#growth(here, -sizes[vertex], -totals[vertex]);
    return gain - this.#growth(there, sizes[vertex], totals[vertex]);
  }

  /** What a change in a side's size adds to the cost. It is what keeps the sides even. */
  #growth(side: number, size: number, importance: number): number {
    const load = this.#loads[side];
    const total = this.#sideImportance[side];
    return (total + importance) * Math.log(load + size) - total * Math.log(load);
  }
}

/**
 * Brings vertices that share a neighbour together, within their groups. A partitioner cannot: once it has cut a hub off
 * from its neighbours, no edge connects them.
 */
export function* groupSiblings(grouped: GroupedOrder, graph: UndirectedGraph): PausableWork<void> {
  const all = yield* membershipsOf(graph);
  const tally = new Int32Array(grouped.vertices.length);
  /** `members` are the numbers that `vertices` have in `parent`. */
  function* gather(vertices: Int32Array, parent: MembershipGraph, members: Int32Array): PausableWork<void> {
    if (vertices.length <= 2 || members.reduce((sum, member) => sum + parent.sizes[member], 0) < SMALLEST) return;
    const run = yield* restrictTo(parent, members, tally);
    const halves = new SiblingBisection(run);
    yield* halves.refine();
    const { order, middle } = partitionBySide(vertices, halves.sides, 1);
    yield;
    yield* gather(vertices.subarray(0, middle), run, order.subarray(0, middle));
    yield* gather(vertices.subarray(middle), run, order.subarray(middle));
  }
  for (const [from, to] of groupsOf(grouped)) {
    const vertices = grouped.vertices.subarray(from, to);
    yield* gather(vertices, all, vertices);
  }
}
