import type { Graph, Id } from "@hopgraph/engine";
import type { GraphTypes, Query } from "@hopgraph/gsl";
import type { ClassName } from "../../classes.ts";
import type { ClassPrediction } from "../heads/class-columns.ts";
import { ClassificationHead } from "../heads/class-head.ts";
import type { NodeEvaluation } from "../heads/class-scores.ts";
import { type LoadModelOptions, type ModelDescription, openSavedModel } from "../task-model.ts";
import type { NodeClassifierOptions } from "../vertex/vertex-options.ts";
import { VertexTaskModel } from "../vertex/vertex-task-model.ts";
import { chooseNodeModel } from "./node-model.ts";

/**
 * What a `NodeClassifier` says of one vertex.
 *
 * @example
 * const [{ label, probability }] = await model.predict([35]);
 */
export interface Prediction extends ClassPrediction {
  /** A bigint, or text. */
  readonly id: Id;
}

/**
 * Predicts the label, or labels, of a query's seeds from what the query samples around them.
 *
 * @example
 * const query = g.V("paper").subgraph("cites", [25, 10]).alias("around").values();
 * using model = new NodeClassifier(g, query, { model: "gcn" });
 * await model.fit({ train: "train", validation: "val" });
 * const { accuracy } = await model.evaluate("test");
 */
export class NodeClassifier<G extends GraphTypes = GraphTypes> extends VertexTaskModel<G, NodeEvaluation, Prediction> {
  constructor(g: Graph<G>, query: Query, options?: NodeClassifierOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: NodeClassifierOptions, saved: Partial<ModelDescription>);
  constructor(g: Graph<G>, query: Query, options: NodeClassifierOptions = {}, saved?: Partial<ModelDescription>) {
    super("node", ClassificationHead.of, g, query, chooseNodeModel(query, options), saved);
  }

  /** In the order of its outputs. The first `fit` drops any class number that no vertex has. */
  get classes(): readonly ClassName[] {
    return (this.taskReadout.head as ClassificationHead).description.classes;
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<NodeClassifier<G>> {
    const saved = await openSavedModel("node", folder, g, options);
    return new NodeClassifier(g, saved.query, saved.options, saved.description).restoreFrom(saved);
  }
}
