import type { Graph } from "@hopgraph/engine";
import { type GraphTypes, isRecord, type Query } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import type { ClassName } from "../../classes.ts";
import { chooseModel } from "../../models/choose-model.ts";
import type { Gnn } from "../../models/gnn.ts";
import type { ModelTraits, ReadoutConstructors } from "../../models/model-spec.ts";
import { type OptionsOf, passOn, pickOptions, readOptions } from "../../option-schema.ts";
import type { TrainingSchedule } from "../../train/training-spec.ts";
import { ClassificationHead } from "../heads/class-head.ts";
import type { NodeEvaluation } from "../heads/class-scores.ts";
import { type RegressionEvaluation, RegressionHead } from "../heads/number-head.ts";
import type { Prediction } from "../node/node-classifier.ts";
import type { RegressionPrediction } from "../node/node-regressor.ts";
import { type LoadModelOptions, type ModelDescription, openSavedModel } from "../task-model.ts";
import type { VertexModelOptions } from "../vertex/vertex-options.ts";
import type { ChosenVertexModel } from "../vertex/vertex-readout.ts";
import { VertexTaskModel } from "../vertex/vertex-task-model.ts";
import { GraphNetwork } from "./graph-network.ts";
import { READOUT_OPTIONS } from "./graph-readout.ts";

/**
 * What a model of whole graphs is made of. By default it is four layers of `gin`, with residuals and batch norm.
 *
 * @example
 * new GraphClassifier(g, query, { model: "gin", layers: 5, readout: "attention" });
 */
export interface GraphModelOptions extends VertexModelOptions, OptionsOf<typeof READOUT_OPTIONS> {}

export const DEFAULT_GRAPH_MODEL = "gin";

/** A member belongs to one graph, so an embedding of its id would only memorise that graph's label. */
const DEFAULTS = { layers: 4, dropout: 0, embedIds: "none", inputLayer: true, residual: true, norm: "batch" } as const;

/** Validation scores of small batches of graphs swing from epoch to epoch, so it averages weights and waits longer than for vertices. */
const schedule = (stepsPerEpoch: number): TrainingSchedule => ({
  learningRate: 0.003,
  averageEpochs: Math.ceil(Math.min(20, 1000 / stepsPerEpoch)),
  patience: Math.ceil(Math.max(3, 300 / stepsPerEpoch, Math.min(30, 1000 / stepsPerEpoch))),
});

/** A graph has no moment from which to count the ages of its edges. */
export const readsWholeGraphs = ({ reads, readsTime }: ModelTraits): boolean =>
  reads === "neighbourhoods" && !readsTime;

/** The chosen model, inside a network that reads it out for each graph. */
function chooseGraphModel(query: Query, given: GraphModelOptions): ChosenVertexModel {
  if (!isRecord(given)) throw badArgument("The options must be an object.");
  const { readout: _, model = DEFAULT_GRAPH_MODEL, ...rest } = given as GraphModelOptions;
  const { spec, options, workers } = chooseModel("vertex", { ...rest, model });
  if (!readsWholeGraphs(spec))
    throw badArgument(`The model ${options.model} cannot read whole graphs. Choose one such as gin.`);
  if (query?.plan?.steps[0].temporal) throw modelMismatch("A graph is read whole. Remove temporal() from the query.");
  const vertex: ReadoutConstructors["vertex"] = {
    make: (site, own) =>
      new GraphNetwork(
        site.input,
        site.outputSize,
        own,
        (input, outputSize, inner) => spec.vertex.make({ ...site, input, outputSize }, passOn(inner)) as Gnn,
      ),
  };
  const all = passOn({
    ...pickOptions(spec.options, DEFAULTS),
    ...options,
    ...readOptions(READOUT_OPTIONS, given, true),
  });
  return { spec: { ...spec, vertex, averagesNeighbours: undefined }, options: all, workers, schedule };
}

/**
 * Predicts the label, or labels, of whole graphs. Each graph is a vertex, to which its members are joined.
 *
 * @example
 * const { query, train, validation, test } = await graphTask(g);
 * using model = new GraphClassifier(g, query);
 * await model.fit({ train, validation });
 * if (test) console.log(await model.evaluate(test));
 */
export class GraphClassifier<G extends GraphTypes = GraphTypes> extends VertexTaskModel<G, NodeEvaluation, Prediction> {
  constructor(g: Graph<G>, query: Query, options?: GraphModelOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: GraphModelOptions, saved: Partial<ModelDescription>);
  constructor(g: Graph<G>, query: Query, options: GraphModelOptions = {}, saved?: Partial<ModelDescription>) {
    super("graph", ClassificationHead.of, g, query, chooseGraphModel(query, options), saved);
  }

  /** In the order of its outputs. */
  get classes(): readonly ClassName[] {
    return (this.taskReadout.head as ClassificationHead).description.classes;
  }

  /** Loads a saved model or a checkpoint, to run on any graphs with the same attributes. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<GraphClassifier<G>> {
    const saved = await openSavedModel("graph", folder, g, options);
    return new GraphClassifier(g, saved.query, saved.options, saved.description).restoreFrom(saved);
  }
}

/**
 * Predicts one or several numbers for whole graphs, as a `GraphClassifier` predicts classes.
 *
 * @example
 * const { query, train, validation } = await graphTask(g);
 * using model = new GraphRegressor(g, query, { readout: "sum" });
 * await model.fit({ train, validation });
 */
export class GraphRegressor<G extends GraphTypes = GraphTypes> extends VertexTaskModel<
  G,
  RegressionEvaluation,
  RegressionPrediction
> {
  constructor(g: Graph<G>, query: Query, options?: GraphModelOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: GraphModelOptions, saved: Partial<ModelDescription>);
  constructor(g: Graph<G>, query: Query, options: GraphModelOptions = {}, saved?: Partial<ModelDescription>) {
    super("graph", RegressionHead.of, g, query, chooseGraphModel(query, options), saved);
  }

  /** The names of the numbers, in the order of a prediction's `values`. */
  get targets(): readonly string[] {
    return (this.taskReadout.head as RegressionHead).names;
  }

  /** Loads a saved model or a checkpoint, to run on any graphs with the same attributes. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<GraphRegressor<G>> {
    const saved = await openSavedModel("graph", folder, g, options);
    return new GraphRegressor(g, saved.query, saved.options, saved.description).restoreFrom(saved);
  }
}
