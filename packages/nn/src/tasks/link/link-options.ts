import type { EdgePart } from "@hopgraph/engine";
import type { CatchUpOptions } from "../../incremental/catch-up.ts";
import type { StreamOptions } from "../../incremental/stream.ts";
import type { ModelNameFor, ModelOptionsFor } from "../../models/choose-model.ts";
import type { NetworkClass } from "../../models/model-spec.ts";
import { atLeast, boolean, checkedLater, choice, type OptionsOf, option, text } from "../../option-schema.ts";
import type { FitOptions } from "../../train/training-spec.ts";
import type { LinkWindowScores } from "./link-scores.ts";

export const RANKING_OPTIONS = {
  /**
   * Also ranks held-out edges among all candidates, with lists of this length. `fit` then keeps the epoch with the best
   * `recall`, or with relations `hits`.
   */
  top: atLeast(1, ["Data", "also rank held-out edges among all candidates, and choose the epoch by that", "<k>"]),
  /**
   * Whether a list leaves out what its vertex is joined to already, so that a repeat can never be found. Default: as the
   * model was fitted, or else true. With `top`, `train` chooses false if a tenth of the validation edges are repeats.
   */
  skipKnown: boolean([
    "Data",
    "leave what a source has already out of its list (default: unless edges often repeat)",
    "on or off",
  ]),
};

/** Those that a model keeps from `fit`. */
export const LIST_OPTIONS = {
  ...RANKING_OPTIONS,
  /** In place of `skipKnown`: the edge types whose lists may hold what their vertex is joined to already. */
  repeatable: option<readonly string[]>("a list of edge types", Array.isArray),
};

export const EDGE_CHOICE = {
  /** Needed if the model predicts several edge types: the one that is asked for. */
  edge: text(),
};

export const LINK_FIT_OPTIONS = {
  /** Default: the whole graph. */
  train: checkedLater<EdgePart>(),
  validation: checkedLater<EdgePart>(),
  ...LIST_OPTIONS,
};

export const RECOMMEND_OPTIONS = {
  ...EDGE_CHOICE,
  /** Default 10. */
  top: RANKING_OPTIONS.top,
  /** Leaves out what each vertex is joined to already. Default: as the model was fitted, or else true. */
  skipKnown: RANKING_OPTIONS.skipKnown,
  /** For TransE and DistMult. */
  relation: checkedLater<string | number>(),
  /** `hnsw` is approximate, and needs `usearch`. Default `exact`. */
  method: choice(["exact", "hnsw"]),
};

/**
 * What a `LinkPredictor` is made of.
 *
 * @example
 * new LinkPredictor(g, query, { model: "sage", loss: "bpr", negatives: 10 });
 */
export interface LinkPredictorOptions extends ModelOptionsFor<"pair"> {
  /** A name, or a subclass of `Gnn`. Default `sage`. */
  readonly model?: ModelNameFor<"pair"> | NetworkClass;
  /** Several edge types to predict with one encoder, among them the query's. Default: the query's alone. */
  readonly edge?: string | readonly string[];
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

/**
 * What a `LinkPredictor` trains on, and how.
 *
 * @example
 * await model.fit({ train: split.train, validation: split.validation, top: 20 });
 */
export interface LinkFitOptions extends FitOptions, OptionsOf<typeof LINK_FIT_OPTIONS> {}

/**
 * How a link model catches up. `top` and `skipKnown` default to those of its last run.
 *
 * @example
 * const { train, validation } = await g.splitEdges("buy", { since: model.version });
 * await model.catchUp({ train, validation });
 */
export interface LinkCatchUpOptions extends CatchUpOptions, LinkFitOptions {}

/**
 * How a link model learns a stream.
 *
 * @example
 * await model.fitStream(days, { top: 20, onWindow: console.log });
 */
export interface LinkStreamOptions extends StreamOptions<LinkWindowScores>, OptionsOf<typeof RANKING_OPTIONS> {}

/**
 * How a `LinkPredictor` recommends.
 *
 * @example
 * await model.recommend([40], { top: 20, method: "hnsw" });
 */
export interface RecommendOptions extends OptionsOf<typeof RECOMMEND_OPTIONS> {}
