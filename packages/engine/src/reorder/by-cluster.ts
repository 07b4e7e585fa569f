// A simplified Nibble (Spielman and Teng, "A Local Clustering Algorithm for Massive Graphs"), whose truncated walk is
// computed by pushes (Andersen, Chung and Lang, "Local Graph Partitioning using PageRank Vectors").
import type { PausableWork } from "../async/time-slicer.ts";
import { type GroupedOrder, sortBy } from "./grouped-order.ts";
import { eachVertex, type UndirectedGraph, vertexDegree } from "./undirected-graph.ts";

/** Bounds on a cluster's sum of degrees, about one block. A hub seed may exceed them, and a small component fall short. */
const LEAST_VOLUME = 256;
const MOST_VOLUME = 1024;
/** The chance that a walk ends at each step. */
const STOP = 0.1;
/** A vertex is not pushed while its residual per edge is below this, which bounds the work for one cluster. */
const TRUNCATION = 1 / 4096;

const FREE = 0;
const REACHED = 1;
const SWEPT = 2;
const TAKEN = 3;

/** Removes one local cluster after another from a graph. Walks and cuts see only the remaining vertices. */
class LocalClusterer {
  readonly #state: Uint8Array;
  /** How many of each vertex's edges lead to vertices that are not taken. */
  readonly #open: Int32Array;
  /** The chance that a walk has ended at each vertex, and the residual that is yet to be pushed from it. */
  readonly #ended: Float64Array;
  readonly #moving: Float64Array;
  readonly #reached: Int32Array;
  /** Vertices next to those taken, the latest last. Seeds come from here, so that each cluster borders on a recent one. */
  readonly #border: number[] = [];
  #unseen = 0;
  readonly grouped: GroupedOrder;
  taken = 0;

  constructor(private readonly graph: UndirectedGraph) {
    const count = graph.sizes.length;
    this.#state = new Uint8Array(count);
    this.#open = new Int32Array(count).map((_, vertex) => vertexDegree(graph, vertex));
    this.#ended = new Float64Array(count);
    this.#moving = new Float64Array(count);
    this.#reached = new Int32Array(count);
    this.grouped = { vertices: new Int32Array(count), starts: new Uint8Array(count) };
  }

  *takeCluster(): PausableWork<void> {
    const reached = this.#walk(this.#seed());
    const ended = this.#ended;
    const moving = this.#moving;
    for (const vertex of reached) ended[vertex] = -(ended[vertex] + STOP * moving[vertex]) / (this.#open[vertex] || 1);
    yield* sortBy(reached.subarray(1), ended);
    const size = this.#sweep(reached);
    for (const vertex of reached) {
      this.#state[vertex] = FREE;
      ended[vertex] = moving[vertex] = 0;
    }
    this.grouped.starts[this.taken] = 1;
    yield* eachVertex(this.graph, reached.subarray(0, size), (vertex) => this.#take(vertex));
    if (size < reached.length) this.#border.push(reached[size]);
  }

  #seed(): number {
    for (;;) {
      const vertex = this.#border.pop() ?? this.#unseen++;
      if (this.#state[vertex] !== TAKEN) return vertex;
    }
  }

  /** The vertices that walks from the seed reach, the seed first. */
  #walk(seed: number): Int32Array {
    const { offsets, targets } = this.graph;
    const state = this.#state;
    const ended = this.#ended;
    const moving = this.#moving;
    const reached = this.#reached;
    let count = 1;
    reached[0] = seed;
    state[seed] = REACHED;
    moving[seed] = 1;
    const queue = [seed];
    for (const vertex of queue) {
      const share = ((1 - STOP) * moving[vertex]) / this.#open[vertex];
      ended[vertex] += STOP * moving[vertex];
      moving[vertex] = 0;
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
        const target = targets[at];
        if (state[target] === TAKEN) continue;
        if (state[target] === FREE) reached[count++] = target;
        state[target] = REACHED;
        const least = TRUNCATION * (offsets[target + 1] - offsets[target]);
        if (moving[target] < least && moving[target] + share >= least) queue.push(target);
        moving[target] += share;
      }
    }
    return reached.subarray(0, count);
  }

  /** How many of the ranked vertices make the cluster of least conductance. */
  #sweep(ranked: Int32Array): number {
    const { offsets, targets } = this.graph;
    let volume = 0;
    let cut = 0;
    let least = Number.POSITIVE_INFINITY;
    let best = ranked.length;
    for (let i = 0; i < ranked.length && volume < MOST_VOLUME; i++) {
      const vertex = ranked[i];
      volume += vertexDegree(this.graph, vertex);
      cut += this.#open[vertex];
      for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) if (this.#state[targets[at]] === SWEPT) cut -= 2;
      this.#state[vertex] = SWEPT;
      if (volume >= LEAST_VOLUME && cut / volume < least) {
        least = cut / volume;
        best = i + 1;
      }
    }
    return best;
  }

  /** Also takes the neighbours that this leaves isolated, each of which would otherwise be a cluster by itself. */
  #take(vertex: number): void {
    if (this.#state[vertex] === TAKEN) return;
    const { offsets, targets } = this.graph;
    this.#append(vertex);
    for (let at = offsets[vertex]; at < offsets[vertex + 1]; at++) {
      const target = targets[at];
      if (this.#state[target] === TAKEN) continue;
      if (--this.#open[target] === 0) this.#append(target);
      else if (this.#open[target] === vertexDegree(this.graph, target) - 1) this.#border.push(target);
    }
  }

  #append(vertex: number): void {
    this.#state[vertex] = TAKEN;
    this.grouped.vertices[this.taken++] = vertex;
  }
}

/** Orders a graph by local clusters, with a group for each. */
export function* byCluster(graph: UndirectedGraph): PausableWork<GroupedOrder> {
  const clusterer = new LocalClusterer(graph);
  while (clusterer.taken < graph.sizes.length) yield* clusterer.takeCluster();
  return clusterer.grouped;
}
