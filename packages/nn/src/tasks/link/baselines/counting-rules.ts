import { EdgeCounts } from "./edge-counts.ts";
import { type CandidateScores, type LinkHeuristic, SparseScores, sortedScores } from "./heuristic.ts";
import type { EdgeColumns } from "./seen-edges.ts";

/** The rules that count the predicted type's edges. Their variants share the counts, which are made when first needed. */
export class CountingRules {
  /** By the side of the first end. */
  readonly #byEnd: EdgeCounts[] = [];
  readonly #byPair: EdgeCounts[] = [];
  readonly #scores: SparseScores;

  constructor(
    private readonly edges: EdgeColumns,
    private readonly extent: number,
  ) {
    this.#scores = new SparseScores(extent);
  }

  /**
   * A destination's edges. With `weighsSource` a pair's score also grows with its source's, which is preferential
   * attachment; that changes no list.
   */
  popularity(halfLife: number, weighsSource: boolean): LinkHeuristic {
    const lists = new Map<string, CandidateScores>();
    return {
      pair: (src, dst, relation, time) => {
        const own = this.#ends(1).at(relation, dst, time, halfLife);
        const other = weighsSource ? this.#ends(0).at(relation, src, time, halfLife) : 0;
        return own + other + own * other;
      },
      candidates: (_vertex, side, relation, time) => {
        const key = `${side} ${relation} ${time}`;
        if (!lists.has(key)) {
          // A map, since an array of all vertices for each of many relations would not fit.
          const counts = new Map<number, number>();
          this.#ends(1 - side).each(relation, time, halfLife, (vertex, count) => counts.set(vertex, count));
          lists.set(key, sortedScores(counts));
        }
        return lists.get(key) as CandidateScores;
      },
    };
  }

  /** The edges that join a pair already; with `countsReverse`, either way round. */
  repeats(halfLife: number, countsReverse: boolean): LinkHeuristic {
    const { extent } = this;
    return {
      pair: (src, dst, relation, time) => {
        const along = (a: number, b: number): number => this.#pairs(0).at(relation * extent + a, b, time, halfLife);
        return along(src, dst) + (countsReverse ? along(dst, src) : 0);
      },
      candidates: (vertex, side, relation, time) => {
        const scores = this.#scores.clear();
        for (const way of countsReverse ? [0, 1] : [side])
          this.#pairs(way).each(relation * extent + vertex, time, halfLife, (other, count) => scores.add(other, count));
        return scores;
      },
    };
  }

  #ends(side: number): EdgeCounts {
    const { edges, extent } = this;
    this.#byEnd[side] ??= new EdgeCounts(edges, [side === 0 ? edges.src : edges.dst], extent);
    return this.#byEnd[side];
  }

  #pairs(side: number): EdgeCounts {
    const { edges, extent } = this;
    this.#byPair[side] ??= new EdgeCounts(edges, side === 0 ? [edges.src, edges.dst] : [edges.dst, edges.src], extent);
    return this.#byPair[side];
  }
}
