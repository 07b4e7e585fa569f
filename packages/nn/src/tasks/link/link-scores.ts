import type { LinkEvaluation } from "../heads/link-head.ts";

/**
 * How many held-out edges are in the lists that `recommend` would have given, and how high. Ties count by their chances.
 *
 * @example
 * const { recall } = await model.rank(split.test, { top: 20 });
 */
export type Ranking = {
  /** Means over the vertices that have held-out edges. */
  readonly recall: number;
  readonly ndcg: number;
  /** Its average precision is divided by the number of held-out edges, or by `top` if that is less. */
  readonly map: number;
  /** Means over the edges, where a rank past `top` counts 0. Edges with relations are ranked without the other true triples. */
  readonly hits: number;
  readonly mrr: number;
};

/** Of a model of several edge types: each type's own scores, such as `auc:buy`. */
export type EdgeTypeScores = Readonly<Record<`${string}:${string}`, number>>;

/** The scores of one window of a stream of edges. */
export type LinkWindowScores = LinkEvaluation & Partial<Ranking>;
