import { hitWarnings } from "../../metrics/guessing.ts";
import { filteredSums, idealGain, listSums, precisionSum, type TieGroup } from "../../metrics/tied-ranking.ts";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import type { Assessment } from "../heads/head.ts";
import type { Ranking } from "./link-scores.ts";

/** Adds up the scores of ranked lists, for a model and for a baseline alike. */
export class RankingTally {
  readonly #byList = { count: 0, recall: 0, ndcg: 0, map: 0, hits: 0, guessed: 0 };
  readonly #byEdge = { count: 0, hits: 0, reciprocal: 0 };

  constructor(
    private readonly top: number,
    private readonly candidates: number,
    /** Whether edges have relations, and so are ranked without the other true triples. */
    private readonly isFiltered: boolean,
  ) {}

  /** One list, for a vertex that has `answers` held-out edges. Those of heads count only towards `hits` and `mrr`. */
  add(groups: readonly TieGroup[], answers: number, side: EdgeEndIndex): void {
    const { top } = this;
    const served = listSums(groups, top);
    const { hits, reciprocal } = this.isFiltered ? filteredSums(groups, top) : served;
    this.#byEdge.count += answers;
    this.#byEdge.hits += hits;
    this.#byEdge.reciprocal += reciprocal;
    if (side === 1) return;
    const byList = this.#byList;
    byList.count++;
    byList.recall += served.hits / answers;
    byList.ndcg += served.gain / idealGain(answers, top);
    byList.map += precisionSum(groups, top) / Math.min(answers, top);
    byList.hits += served.hits;
    byList.guessed += answers * Math.min(1, top / this.candidates);
  }

  assessment(): Assessment<Ranking> {
    const { count, recall, ndcg, map, hits, guessed } = this.#byList;
    const byEdge = this.#byEdge;
    const scores = {
      recall: recall / count,
      ndcg: ndcg / count,
      map: map / count,
      hits: byEdge.hits / byEdge.count,
      mrr: byEdge.reciprocal / byEdge.count,
    };
    const counts = { hits, expected: guessed, variance: guessed };
    const warnings = hitWarnings(`held-out edges in its lists of ${this.top}`, counts);
    return { scores, mainScore: this.isFiltered ? scores.hits : scores.recall, warnings };
  }
}
