import type { Graph, Id } from "@hopgraph/engine";
import type { GraphTypes, Query } from "@hopgraph/gsl";
import { type NumberPrediction, type RegressionEvaluation, RegressionHead } from "../heads/number-head.ts";
import { type LoadModelOptions, type ModelDescription, openSavedModel } from "../task-model.ts";
import type { NodeClassifierOptions } from "../vertex/vertex-options.ts";
import { VertexTaskModel } from "../vertex/vertex-task-model.ts";
import { chooseNodeModel } from "./node-model.ts";

/**
 * What a regressor says of one vertex, or one graph.
 *
 * @example
 * const [{ value }] = await (await NodeRegressor.load("runs/prices", g)).predict([35]);
 */
export interface RegressionPrediction extends NumberPrediction {
  /** A bigint, or text. */
  readonly id: Id;
}

/**
 * Predicts one or several numbers for a query's seeds. Their type's label has `type: "number"`.
 *
 * @example
 * const { query, train, validation, test } = await nodeTask(g);
 * using model = new NodeRegressor(g, query);
 * await model.fit({ train, validation });
 * if (test) console.log((await model.evaluate(test)).rmse);
 */
export class NodeRegressor<G extends GraphTypes = GraphTypes> extends VertexTaskModel<
  G,
  RegressionEvaluation,
  RegressionPrediction
> {
  constructor(g: Graph<G>, query: Query, options?: NodeClassifierOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: NodeClassifierOptions, saved: Partial<ModelDescription>);
  constructor(g: Graph<G>, query: Query, options: NodeClassifierOptions = {}, saved?: Partial<ModelDescription>) {
    super("node", RegressionHead.of, g, query, chooseNodeModel(query, options), saved);
  }

  /** The names of the numbers, in the order of a prediction's `values`. */
  get targets(): readonly string[] {
    return (this.taskReadout.head as RegressionHead).names;
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<NodeRegressor<G>> {
    const saved = await openSavedModel("node", folder, g, options);
    return new NodeRegressor(g, saved.query, saved.options, saved.description).restoreFrom(saved);
  }
}
