import type { PausableWork } from "../async/time-slicer.ts";
import { MoveGainHeap } from "./gain-heap.ts";
import { eachVertex, STEP_SIZE, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";

/** The largest share of one side. Ordering needs no exact balance, and a loose limit finds natural boundaries. */
const LARGEST_SIDE = 0.6;
const MOST_PASSES = 4;

/** A two-way partition of a graph, with Fiduccia-Mattheyses refinement. */
export class GraphBisection {
  /** The weight of the edges between the sides. */
  cut = 0;
  /** By vertex: how far the cut would fall if it changed sides. */
  readonly #gains: Int32Array;
  /** By vertex: the weight of all its edges. */
  readonly #totals: Int32Array;
  readonly #loads = new Float64Array(2);
  readonly #heaps: readonly MoveGainHeap[];
  readonly #isLocked: Uint8Array;
  /** No vertex before this is free to leave the heavier side. */
  #cursor = 0;

  private constructor(
    private readonly graph: UndirectedGraph,
    readonly sides: Uint8Array,
  ) {
    this.#gains = new Int32Array(sides.length);
    this.#totals = new Int32Array(sides.length);
    this.#isLocked = new Uint8Array(sides.length);
    this.#heaps = [new MoveGainHeap(this.#gains), new MoveGainHeap(this.#gains)];
  }

  /** Balances `sides` and reduces the cut, in place. If one side is a single vertex, this grows it greedily. */
  static *refine(graph: UndirectedGraph, sides: Uint8Array): PausableWork<GraphBisection> {
    const bisection = new GraphBisection(graph, sides);
    yield* eachVertex(graph, undefined, (vertex) => bisection.#weigh(vertex));
    for (let pass = 0; pass < MOST_PASSES; pass++) if (!(yield* bisection.#pass())) break;
    return bisection;
  }

  /** How far the heavier side is over the balance limit. */
  get excess(): number {
    const loads = this.#loads;
    return Math.max(0, Math.max(loads[0], loads[1]) - LARGEST_SIDE * (loads[0] + loads[1]));
  }

  beats(other: Pick<GraphBisection, "excess" | "cut">): boolean {
    return this.excess < other.excess || (this.excess === other.excess && this.cut < other.cut);
  }

  #weigh(vertex: number): void {
    const { offsets, targets, weights, sizes } = this.graph;
    const { sides } = this;
    let all = 0;
    let across = 0;
    for (let at = offsets[vertex], end = offsets[vertex + 1]; at < end; at++) {
      const weight = weights === undefined ? 1 : weights[at];
      all += weight;
      across += weight * (sides[targets[at]] ^ sides[vertex]);
    }
    this.#totals[vertex] = all;
    this.#gains[vertex] = 2 * across - all;
    this.#loads[sides[vertex]] += sizes[vertex];
    this.cut += across * sides[vertex];
  }

  /** Moves each vertex at most once, even uphill, then rolls back to the best cut seen. Returns whether it improved. */
  *#pass(): PausableWork<boolean> {
    const { graph, sides } = this;
    for (const heap of this.#heaps) heap.clear();
    this.#isLocked.fill(0);
    this.#cursor = 0;
    yield* eachVertex(graph, undefined, (vertex) => {
      if (this.#gains[vertex] > -this.#totals[vertex]) this.#heaps[sides[vertex]].update(vertex);
    });
    const patience = Math.min(4 + sides.length / 4, 50 + Math.sqrt(sides.length));
    const best = { excess: this.excess, cut: this.cut };
    const trial = [] as number[];
    let hasGained = false;
    // A coarse vertex may have thousands of edges, so fruitless moves are limited by those too.
    const mostWasted = 256 + graph.targets.length / 16;
    for (let spent = 0, wasted = 0; trial.length < patience && wasted < mostWasted; ) {
      const vertex = this.#next();
      if (vertex < 0) break;
      this.#isLocked[vertex] = 1;
      this.#move(vertex, true);
      trial.push(vertex);
      wasted += vertexDegree(graph, vertex);
      if (this.beats(best)) {
        best.excess = this.excess;
        best.cut = this.cut;
        trial.length = wasted = 0;
        hasGained = true;
      }
      spent += 1 + vertexDegree(graph, vertex);
      if (spent < STEP_SIZE) continue;
      spent = 0;
      yield;
    }
    for (const vertex of trial) this.#move(vertex, false);
    return hasGained;
  }

  /** The best vertex to move, or -1. A move may upset the balance, and then those that follow restore it. */
  #next(): number {
    const heavier = this.#loads[1] > this.#loads[0] ? 1 : 0;
    const heavy = this.#heaps[heavier];
    const light = this.#heaps[1 - heavier];
    if (this.excess === 0 && light.size > 0 && (heavy.size === 0 || this.#gains[light.top] > this.#gains[heavy.top]))
      return light.pop();
    if (heavy.size > 0) return heavy.pop();
    if (this.excess === 0) return -1;
    // No edge leaves the heavier side, so continue in another connected component.
    for (; this.#cursor < this.sides.length; this.#cursor++)
      if (this.sides[this.#cursor] === heavier && !this.#isLocked[this.#cursor]) return this.#cursor;
    return -1;
  }

  #move(vertex: number, keepsHeaps: boolean): void {
    const { offsets, targets, weights, sizes } = this.graph;
    const { sides } = this;
    const gains = this.#gains;
    const left = sides[vertex];
    sides[vertex] = 1 - left;
    this.#loads[left] -= sizes[vertex];
    this.#loads[1 - left] += sizes[vertex];
    this.cut -= gains[vertex];
    gains[vertex] = -gains[vertex];
    for (let at = offsets[vertex], end = offsets[vertex + 1]; at < end; at++) {
      const target = targets[at];
      gains[target] += (2 - 4 * (sides[target] ^ left)) * (weights === undefined ? 1 : weights[at]);
      if (keepsHeaps && this.#isLocked[target] === 0) this.#heaps[sides[target]].update(target);
    }
  }
}
