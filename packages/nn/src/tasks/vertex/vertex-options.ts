import type { Id } from "@hopgraph/engine";
import type { Class, ClassWeights } from "../../classes.ts";
import type { Aggregator } from "../../conv/sage-conv.ts";
import type { CatchUpOptions } from "../../incremental/catch-up.ts";
import type { StreamOptions } from "../../incremental/stream.ts";
import type { Selection } from "../../infer/selection.ts";
import type { GnnOptions } from "../../models/gnn.ts";
import type { ModelInput } from "../../models/model-input.ts";
import type { Node2vecOptions } from "../../models/node2vec.ts";
import type { FitOptions } from "../../train/course.ts";
import type { NodeEvaluation } from "../heads/class-scores.ts";
import { NETWORKS, type NetworkClass, type NetworkName, WALK_MODELS } from "../networks.ts";

export const NODE_MODELS = [...(Object.keys(NETWORKS) as NetworkName[]), ...WALK_MODELS];

/**
 * What a `NodeClassifier` is made of.
 *
 * @example
 * new NodeClassifier(g, query, { model: "gat", hidden: 64, heads: 8 });
 */
export interface NodeClassifierOptions extends GnnOptions, Node2vecOptions {
  /** A name, or a subclass of `Gnn`. Default `sage`. */
  readonly model?: (typeof NODE_MODELS)[number] | NetworkClass;
  readonly aggregator?: Aggregator;
  readonly heads?: number;
  readonly outputHeads?: number;
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

/**
 * What a `NodeClassifier` trains on, and how.
 *
 * @example
 * await model.fit({ train: "train", validation: "val", classWeights: "balanced" });
 */
export interface NodeFitOptions extends FitOptions {
  /** The vertices to learn from. Default: the query's own seeds. Those without a label are passed over. */
  readonly train?: Selection;
  /** The vertices that decide when to stop, and which epoch's weights to keep. */
  readonly validation?: Selection;
  readonly classWeights?: ClassWeights;
}

/** Which changes a classifier learns from. */
interface Reach {
  /** The vertices that it may learn from. Default: the split that it was fitted on, or else the query's own seeds less `validation`. */
  readonly train?: Selection;
  /** Also learns from the vertices within this many hops of a change. Default 0. */
  readonly hops?: number;
  /** Default: as in its last run. */
  readonly classWeights?: ClassWeights;
}

/**
 * How a classifier catches up.
 *
 * @example
 * await model.catchUp({ train: "train", validation: "val", hops: 1 });
 */
export interface NodeCatchUpOptions extends CatchUpOptions, Reach, Pick<NodeFitOptions, "validation"> {}

/**
 * How a classifier learns a stream.
 *
 * @example
 * await model.fitStream(days, { onWindow: ({ scores }) => console.log(scores?.accuracy) });
 */
export interface NodeStreamOptions extends StreamOptions<NodeEvaluation>, Reach {}

/**
 * What a `NodeClassifier` says of one vertex.
 *
 * @example
 * const [{ label, probability }] = await model.predict([35]);
 */
export interface Prediction {
  /** A bigint, or text. */
  readonly id: Id;
  /** The likeliest class, and its probability. */
  readonly label: Class;
  readonly probability: number;
  /** Where a vertex may have several labels: `label`, and all others that are likelier than not. */
  readonly labels?: readonly Class[];
  /** For each of the model's `classes`. */
  readonly probabilities: Float32Array;
}

/** What a model was made for, where that is not read from the graph. */
export interface Known {
  readonly input?: ModelInput;
  readonly classes?: readonly Class[];
  readonly isMulti?: boolean;
}
