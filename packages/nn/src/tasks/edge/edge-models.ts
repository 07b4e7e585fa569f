import type { Graph } from "@hopgraph/engine";
import { type EdgeSourceStep, type GraphTypes, type Query, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { ClassName } from "../../classes.ts";
import { checkInput, type ModelInput } from "../../models/model-input.ts";
import type { ClassPrediction } from "../heads/class-columns.ts";
import { ClassificationHead } from "../heads/class-head.ts";
import type { NodeEvaluation } from "../heads/class-scores.ts";
import { type NumberPrediction, type RegressionEvaluation, RegressionHead } from "../heads/number-head.ts";
import { type LoadModelOptions, openSavedModel } from "../task-model.ts";
import type { EdgeInput } from "./edge-input.ts";
import type { EdgeModelOptions } from "./edge-options.ts";
import type { EdgeModelDescription } from "./edge-readout.ts";
import { EdgeTaskModel, type PredictedEdge } from "./edge-task-model.ts";

/** A saved model for edges, once the graph is known to have what it reads of an edge. */
async function openEdgeModel(folder: string, g: Graph, options: LoadModelOptions): ReturnType<typeof openSavedModel> {
  const saved = await openSavedModel("edge", folder, g, options);
  const { route } = saved.query.plan.steps[0] as EdgeSourceStep;
  const { attrs, weighted, directed } = (saved.description as EdgeModelDescription).edgeInput as EdgeInput;
  checkInput({ views: [{ parts: [], links: [{ routes: [route], attrs }] }] } as unknown as ModelInput, g.schema);
  const table = g.schema.edges[route.edge];
  if (weighted && !table.weighted)
    throw modelMismatch(`The model reads the weights of ${show(route.edge)}, which this graph lacks.`);
  if (directed !== table.directed)
    throw modelMismatch(
      `The model is for ${directed ? "" : "un"}directed ${show(route.edge)} edges, and these are not.`,
    );
  return saved;
}

/**
 * Predicts the class, or classes, of edges from their attributes, their ends' neighbourhoods and the labels of other edges.
 *
 * @example
 * const { query, train, validation, test } = await edgeTask(g);
 * using model = new EdgeClassifier(g, query);
 * await model.fit({ train, validation });
 * if (test) console.log(await model.evaluate(test));
 */
export class EdgeClassifier<G extends GraphTypes = GraphTypes> extends EdgeTaskModel<
  G,
  NodeEvaluation,
  PredictedEdge & ClassPrediction
> {
  constructor(g: Graph<G>, query: Query, options?: EdgeModelOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: EdgeModelOptions, saved: EdgeModelDescription);
  constructor(g: Graph<G>, query: Query, options: EdgeModelOptions = {}, saved?: EdgeModelDescription) {
    super(ClassificationHead.of, g, query, options, saved);
  }

  /** In the order of its outputs. */
  get classes(): readonly ClassName[] {
    return (this.taskReadout.head as ClassificationHead).description.classes;
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<EdgeClassifier<G>> {
    const saved = await openEdgeModel(folder, g, options);
    return new EdgeClassifier(g, saved.query, saved.options, saved.description).restoreFrom(saved);
  }
}

/**
 * Predicts a number, or several, for each edge, from what an `EdgeClassifier` reads.
 *
 * @example
 * const { query, train, validation } = await edgeTask(g);
 * using model = new EdgeRegressor(g, query);
 * await model.fit({ train, validation });
 * const [{ value }] = await model.predict({ src: [40], dst: ["A-17"] });
 */
export class EdgeRegressor<G extends GraphTypes = GraphTypes> extends EdgeTaskModel<
  G,
  RegressionEvaluation,
  PredictedEdge & NumberPrediction
> {
  constructor(g: Graph<G>, query: Query, options?: EdgeModelOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: EdgeModelOptions, saved: EdgeModelDescription);
  constructor(g: Graph<G>, query: Query, options: EdgeModelOptions = {}, saved?: EdgeModelDescription) {
    super(RegressionHead.of, g, query, options, saved);
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<EdgeRegressor<G>> {
    const saved = await openEdgeModel(folder, g, options);
    return new EdgeRegressor(g, saved.query, saved.options, saved.description).restoreFrom(saved);
  }
}
