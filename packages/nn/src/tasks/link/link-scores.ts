import type { LinkEvaluation } from "../heads/link-head.ts";

/**
 * How high held-out edges rank among all candidates.
 *
 * @example
 * const { recall } = await model.rank(split.test, { top: 20 });
 */
export type Ranking = {
  /** Means over the vertices that have held-out edges. */
  readonly recall: number;
  readonly ndcg: number;
  /** Means over the edges, each ranked without the other true answers. In `mrr`, a rank past `top` counts 0. */
  readonly hits: number;
  readonly mrr: number;
};

/** The scores of one window of a stream of edges. */
export type LinkWindowScores = LinkEvaluation & Partial<Ranking>;
