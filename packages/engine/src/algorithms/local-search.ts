import type { EdgeRoute } from "@hopgraph/gsl";
import type { Awaitable } from "../async/awaitable.ts";
import { concatenate, filterIndices, pick, withCapacity } from "../columns/array-ops.ts";
import { DenseVertexNumbering } from "../columns/numbering.ts";
import { rangesByDegree } from "../columns/pieces.ts";
import type { NeighbourLists } from "../sampling/requests.ts";
import type { HomogeneousView } from "./homogeneous-view.ts";

/** The steps that define a local search. Vertices are identified by position in discovery order; the root's is 0. */
export interface LocalAlgorithm {
  /** Takes in the edges of some active vertices. Those of `active[i]` lead to `reached[offsets[i] … offsets[i + 1]]`. */
  expand(active: Int32Array, offsets: Int32Array, reached: Int32Array): void;
  /** A frozen vertex is not active again, however often it is reached. */
  isFrozen(position: number, rounds: number): boolean;
  /** Chooses which of the unfrozen vertices that a round reached become active in the next. */
  truncate(reached: Int32Array): Awaitable<Int32Array>;
  stop(rounds: number): boolean;
}

/** The last search's numbering, kept because it has a word for every vertex and costs more than a small search. */
let cachedNumbering: WeakRef<DenseVertexNumbering> | undefined;

/** Runs local algorithms from one root after another. Each run touches only what it explores, whatever the graph's size. */
export class LocalSearch implements Disposable {
  readonly #numbering: DenseVertexNumbering;
  /** By position: the last round, counted over all runs, that reached it. */
  #reachedIn = new Float64Array(0);
  #round = 0;

  constructor(
    private readonly view: HomogeneousView,
    private readonly routes: readonly EdgeRoute[],
    private readonly spend: (edges: number) => Awaitable<void>,
  ) {
    const kept = cachedNumbering?.deref();
    cachedNumbering = undefined;
    this.#numbering = kept && kept.extent >= view.extent ? kept : new DenseVertexNumbering(view.extent);
  }

  [Symbol.dispose](): void {
    cachedNumbering = new WeakRef(this.#numbering);
  }

  /** The vertex at each position, until the next run. */
  get vertices(): Int32Array {
    return this.#numbering.members();
  }

  /** Negative if the last run did not find it. */
  positionOf(vertex: number): number {
    return this.#numbering.positionOf(vertex);
  }

  degrees(positions: Int32Array): Awaitable<Int32Array> {
    return this.view.degrees(this.routes, pick(this.vertices, positions));
  }

  /** The adjacency lists of some discovered vertices, in chunks. */
  async *rows(positions: Int32Array): AsyncGenerator<NeighbourLists & { readonly owners: Int32Array }> {
    for (const [from, to, edges] of rangesByDegree(await this.degrees(positions))) {
      await this.spend(edges + to - from);
      const owners = positions.subarray(from, to);
      const { offsets, vertices } = await this.view.neighbours(this.routes, pick(this.vertices, owners));
      yield { owners, offsets, vertices };
    }
  }

  async run(root: number, algorithm: LocalAlgorithm): Promise<void> {
    this.#numbering.clear().addSeeds(Int32Array.of(root));
    await this.spend(1);
    let active: Int32Array = Int32Array.of(0);
    for (let rounds = 0; active.length > 0 && !algorithm.stop(rounds); ) {
      const round = ++this.#round;
      const next = [] as Int32Array[];
      rounds++;
      for await (const { owners, offsets, vertices } of this.rows(active)) {
        const reached = this.#numbering.add(vertices, new Int32Array(vertices.length));
        algorithm.expand(owners, offsets, reached);
        this.#reachedIn = withCapacity(this.#reachedIn, this.#numbering.count);
        next.push(filterIndices(reached, (at) => !algorithm.isFrozen(at, rounds) && this.#isFirstIn(round, at)));
      }
      active = await algorithm.truncate(concatenate(next));
    }
  }

  #isFirstIn(round: number, position: number): boolean {
    const isFirst = this.#reachedIn[position] !== round;
    this.#reachedIn[position] = round;
    return isFirst;
  }
}
