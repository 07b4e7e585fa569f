import type { CatchUpOptions } from "../../incremental/catch-up.ts";
import type { StreamOptions } from "../../incremental/stream.ts";
import type { Selection } from "../../infer/selection.ts";
import type { ModelNameFor, ModelOptionsFor } from "../../models/choose-model.ts";
import type { NetworkClass } from "../../models/model-spec.ts";
import { atLeast, checkedLater, type OptionsOf } from "../../option-schema.ts";
import type { FitOptions } from "../../train/training-spec.ts";
import type { NodeEvaluation } from "../heads/class-scores.ts";
import type { HEAD_OPTIONS } from "../heads/label-heads.ts";
import type { CLUSTER_OPTIONS } from "./cluster-batches.ts";

const TRAIN_SET_OPTIONS = {
  /**
   * The vertices to learn from; those without a label are skipped. Default: the query's own seeds. When catching up, the
   * default is the split that it was fitted on, or else those seeds less `validation` and less the labelled
   * vertices that earlier runs left out.
   */
  train: checkedLater<Selection>(),
};

export const VERTEX_FIT_OPTIONS = {
  ...TRAIN_SET_OPTIONS,
  /** The vertices that decide when to stop, and which epoch's weights to keep. */
  validation: checkedLater<Selection>(),
};

export const VERTEX_CHANGE_OPTIONS = {
  ...TRAIN_SET_OPTIONS,
  /** Also learns from the vertices within this many hops of a change. Default 0. */
  hops: atLeast(0),
};

/**
 * What a `NodeClassifier` or a `NodeRegressor` is made of.
 *
 * @example
 * new NodeClassifier(g, query, { model: "gat", hidden: 64, heads: 8 });
 */
export interface NodeClassifierOptions extends VertexModelOptions, OptionsOf<typeof CLUSTER_OPTIONS> {}

/** What the models of vertices and of whole graphs are made of. */
export interface VertexModelOptions extends ModelOptionsFor<"vertex"> {
  /** A name, or a subclass of `Gnn`. Default `sage`. */
  readonly model?: ModelNameFor<"vertex"> | NetworkClass;
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

/**
 * What a model of vertices or of whole graphs trains on, and how.
 *
 * @example
 * await model.fit({ train: "train", validation: "val", classWeights: "balanced" });
 */
export interface NodeFitOptions extends FitOptions, OptionsOf<typeof VERTEX_FIT_OPTIONS & typeof HEAD_OPTIONS> {}

type NodeChangeOptions = OptionsOf<typeof VERTEX_CHANGE_OPTIONS & typeof HEAD_OPTIONS>;

/**
 * How such a model catches up.
 *
 * @example
 * await model.catchUp({ train: "train", validation: "val", hops: 1 });
 */
export interface NodeCatchUpOptions extends CatchUpOptions, NodeChangeOptions, OptionsOf<typeof VERTEX_FIT_OPTIONS> {}

/**
 * How such a model learns a stream.
 *
 * @example
 * await model.fitStream(days, { onWindow: ({ scores }) => console.log(scores?.accuracy) });
 */
export interface NodeStreamOptions<Evaluation = NodeEvaluation> extends StreamOptions<Evaluation>, NodeChangeOptions {}
