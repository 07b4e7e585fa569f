import { firstAbove, firstAtLeast } from "@hopgraph/engine/internal";
import type { EdgeEndIndex } from "../../../models/link/link-model.ts";

/** The scores of all the candidates for one vertex. */
export interface CandidateScores {
  of(candidate: number): number;
  /** How many of all the `candidates` score above `score`, and how many as much. */
  count(score: number, candidates: number): readonly [above: number, tied: number];
}

/**
 * A rule that scores pairs from the edges before a moment, which is infinite for a model that does not read time. Vertices
 * and relations are numbered as in `SeenEdges`, and an unknown relation is -1.
 */
export interface LinkHeuristic {
  pair(src: number, dst: number, relation: number, time: number): number;
  /** For a vertex of `side`. The result is valid until the next call. */
  candidates(vertex: number, side: EdgeEndIndex, relation: number, time: number): CandidateScores;
}

/** Positive sums for a few of many vertices, which can be cleared and used again. The others score 0. */
export class SparseScores implements CandidateScores {
  readonly values: Float64Array;
  readonly #touched: Int32Array;
  #length = 0;

  constructor(extent: number) {
    this.values = new Float64Array(extent);
    this.#touched = new Int32Array(extent);
  }

  /** Those whose sums are above 0. */
  get vertices(): Int32Array {
    return this.#touched.subarray(0, this.#length);
  }

  add(vertex: number, amount: number): void {
    if (this.values[vertex] === 0 && amount > 0) this.#touched[this.#length++] = vertex;
    this.values[vertex] += amount;
  }

  clear(): this {
    for (let i = 0; i < this.#length; i++) this.values[this.#touched[i]] = 0;
    this.#length = 0;
    return this;
  }

  of(candidate: number): number {
    return this.values[candidate];
  }

  count(score: number, candidates: number): [above: number, tied: number] {
    let above = 0;
    let tied = 0;
    for (let i = 0; i < this.#length; i++) {
      const value = this.values[this.#touched[i]];
      if (value > score) above++;
      else if (value === score) tied++;
    }
    return [above, score > 0 ? tied : candidates - above];
  }
}

/** Scores that serve many lists, so that it pays to sort them. */
export function sortedScores(scores: ReadonlyMap<number, number>): CandidateScores {
  const sorted = Float64Array.from(scores.values())
    .filter((score) => score > 0)
    .sort();
  return {
    of: (candidate) => scores.get(candidate) ?? 0,
    count(score, candidates) {
      const end = firstAbove(sorted, 0, sorted.length, score);
      const above = sorted.length - end;
      return [above, score > 0 ? end - firstAtLeast(sorted, 0, end, score) : candidates - above];
    },
  };
}
