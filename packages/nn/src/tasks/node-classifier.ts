import type { DatasetOptions, Graph, GraphTypes, Id, Labels, Query } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { tf } from "../backend/tf.ts";
import type { Aggregator } from "../conv/sage-conv.ts";
import { collect } from "../infer/collect.ts";
import { notExact, type Outputs } from "../infer/layer-wise.ts";
import { type InferenceOptions, vertexOutputs } from "../infer/vertex-outputs.ts";
import { Gnn, type GnnOptions } from "../models/gnn.ts";
import { type ModelInput, modelInput } from "../models/model-input.ts";
import type { Node2vecOptions } from "../models/node2vec.ts";
import { WalkClassifier } from "../models/walk-classifier.ts";
import { among, badArgument, checkScores, mismatch } from "../ops/checks.ts";
import type { Vectors } from "../search/vectors.ts";
import { type FitResult, given, TRAINING_KEYS, type TrainingOptions } from "../train/course.ts";
import { fit } from "../train/fit.ts";
import { type Description, Learner, openFor, queryText } from "./learner.ts";
import { checkModelKeys } from "./model-keys.ts";
import {
  averagesNeighbours,
  CUSTOM,
  learnsFromWalks,
  NETWORK_KEYS,
  NETWORKS,
  type NetworkClass,
  type NetworkName,
  WALK_MODELS,
} from "./networks.ts";
import { labelLoss, type NodeBatch, nodeBatches, now, withSeeds } from "./node-batches.ts";
import { labelCourse, walkCourse } from "./node-courses.ts";
import { type Class, type ClassWeights, labelsOf, weightsByClass } from "./node-labels.ts";
import { chosenClasses, type Evaluation, Tally, toProbabilities } from "./node-scores.ts";
import { labelledIds, type Selection } from "./splits.ts";

export const NODE_MODELS = [...(Object.keys(NETWORKS) as NetworkName[]), ...WALK_MODELS];

export interface ClassifierOptions extends GnnOptions, Node2vecOptions {
  /** A name, or a subclass of `Gnn`. Default `sage`. */
  readonly model?: (typeof NODE_MODELS)[number] | NetworkClass;
  readonly aggregator?: Aggregator;
  readonly heads?: number;
  readonly outputHeads?: number;
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

export interface FitOptions extends TrainingOptions {
  /** The vertices to learn from. Default: the query's own seeds. Those without a label are passed over. */
  readonly train?: Selection;
  /** The vertices that decide when to stop, and which epoch's weights to keep. */
  readonly validation?: Selection;
  readonly classWeights?: ClassWeights;
}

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

/**
 * Predicts the label, or labels, of a query's seeds from what the query samples around them.
 *
 * @example
 * const query = g.V("paper").subgraph("cites", [25, 10]).alias("around").values();
 * using model = new NodeClassifier(g, query, { model: "gcn" });
 * await model.fit({ train: "train", validation: "val" });
 * const { accuracy } = await model.evaluate("test");
 */
export class NodeClassifier<G extends GraphTypes = GraphTypes> extends Learner<G> {
  /** Its output has a score for each of `classes`. */
  readonly network: Gnn | WalkClassifier;
  readonly classes: readonly Class[];
  /** Whether a vertex may have several labels. */
  readonly isMulti: boolean;
  /** The vertex type that it classifies. */
  readonly type: string;
  readonly #given: Query;
  readonly #query: Query;
  readonly #input: ModelInput;
  readonly #options: ClassifierOptions & { readonly seed: number };

  constructor(g: Graph<G>, query: Query, options?: ClassifierOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: ClassifierOptions, known: Known);
  constructor(g: Graph<G>, query: Query, options: ClassifierOptions = {}, known: Known = {}) {
    checkKeys(options, [...NETWORK_KEYS, "workers"]);
    super(g, query, options);
    const { model = "sage", seed = 0 } = options;
    const [source] = query.plan.steps;
    if (typeof model !== "function") among("model for vertices,", model, NODE_MODELS);
    checkModelKeys("node", model, options);
    if (source.kind !== "V") throw mismatch("A classifier needs a query that starts with V().");
    this.type = source.type;
    this.#given = query;
    this.#query = withSeeds(query, learnsFromWalks(model));
    this.#options = { ...options, model, seed };
    this.#input = known.input ?? modelInput(this.#query);
    this.classes = known.classes ?? labelsOf(g.schema, this.type).classes;
    this.isMulti = known.isMulti ?? labelsOf(g.schema, this.type).multi;
    this.network = learnsFromWalks(model)
      ? new WalkClassifier(query, this.type, this.classes.length, this.#options)
      : new (typeof model === "function" ? model : NETWORKS[model as NetworkName])(
          this.#input,
          this.classes.length,
          this.#options,
        );
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: { readonly model?: NetworkClass; readonly workers?: number } = {},
  ): Promise<NodeClassifier<G>> {
    const { description, query, read } = await openFor("node", folder, g as unknown as Graph, options);
    const weights = await read("weights");
    const classifier = new NodeClassifier(
      g,
      query,
      { ...description.options, ...options } as ClassifierOptions,
      description,
    );
    classifier.network.restore(weights);
    classifier.recipe = description.recipe;
    return classifier;
  }

  /** Trains the network. Weight decay defaults to 0.07 divided by the number of training labels. */
  async fit(options: FitOptions = {}): Promise<FitResult> {
    checkKeys(options, ["train", "validation", "classWeights", ...TRAINING_KEYS]);
    const { train, validation, classWeights, ...training } = options;
    const { graph, network, type } = this;
    const ids = await this.#labelled(train ?? this.#query, "training");
    const held = validation === undefined ? undefined : await this.#labelled(validation, "validation");
    const weights = classWeights === undefined ? undefined : await weightsByClass(graph, type, ids, classWeights);
    const { signal } = options;
    const lessons = {
      ...{ ids, classWeights: weights, isMulti: this.isMulti, query: this.#query },
      batches: (query: Query, more: DatasetOptions) => this.#batches(query, ids, { ...more, signal }),
    };
    const { seed, workers } = this.#options;
    const course =
      network instanceof Gnn
        ? labelCourse(network, lessons)
        : await walkCourse(network, lessons, graph, this.#given, { seed, workers, signal });
    const validate = async (): Promise<Record<string, number>> => {
      const { count: _, ...scores } = await this.#score(held as Id[], signal);
      return scores;
    };
    return fit(
      { ...course, description: { ...this.description(), classWeights: weights }, validate: held && validate },
      training,
    );
  }

  /** Scores the labelled vertices of a split, or among the given ids. */
  async evaluate(selection: Selection): Promise<Evaluation> {
    return this.#score(await this.#labelled(selection, "evaluation"));
  }

  /** The labels of the given ids, of a split, or of every vertex of the type, in order. */
  async predict(selection?: Selection, options: InferenceOptions = {}): Promise<Prediction[]> {
    const all: Prediction[][] = [];
    for await (const chunk of this.predictions(selection, options)) all.push(chunk);
    return all.flat();
  }

  /** As `predict`, a batch at a time. */
  async *predictions(selection?: Selection, options: InferenceOptions = {}): AsyncGenerator<Prediction[]> {
    const { classes, isMulti } = this;
    for await (const { ids, values } of this.outputs(selection, options, false)) {
      toProbabilities(values, classes.length, isMulti);
      yield ids.map((id, row) => {
        const probabilities = values.slice(row * classes.length, (row + 1) * classes.length);
        const codes = chosenClasses(probabilities, isMulti);
        const labels = isMulti && { labels: codes.map((code) => classes[code]) };
        return { id, label: classes[codes[0]], probability: probabilities[codes[0]], ...labels, probabilities };
      });
    }
  }

  /** What the last layer reads of each of the given ids, of a split, or of every vertex of the type. */
  embed(selection?: Selection, options: InferenceOptions = {}): Promise<Vectors> {
    return collect(this.outputs(selection, options, true));
  }

  /** @internal Whether `exact` gives what training estimated. */
  get suitsExact(): boolean {
    return averagesNeighbours(this.#options) && notExact(this.#query.plan, true) === undefined;
  }

  /** @internal */
  outputs(selection: Selection | undefined, options: InferenceOptions, isHidden: boolean): AsyncGenerator<Outputs> {
    const { graph, network } = this;
    const target =
      network instanceof Gnn ? { gnn: network, view: 0, part: this.#input.views[0].seeds[0], isHidden } : undefined;
    const { seed, workers, model } = this.#options;
    const forward = isHidden ? network.hiddenOf.bind(network) : network.forward.bind(network);
    return vertexOutputs(
      { graph, query: this.#query, seed, workers, readsTime: model === "tgat", target, forward },
      selection,
      options,
    );
  }

  /** @internal */
  description(): Description {
    const { model } = this.#options;
    const options = { ...given(this.#options, NETWORK_KEYS), model: typeof model === "string" ? model : CUSTOM };
    const { classes, isMulti, recipe } = this;
    return { task: "node", query: queryText(this.#given.plan), options, input: this.#input, classes, isMulti, recipe };
  }

  async #labelled(selection: Selection | Query, purpose: string): Promise<Id[]> {
    const { classes, multi } = labelsOf(this.graph.schema, this.type);
    if (JSON.stringify([classes, multi]) !== JSON.stringify([this.classes, this.isMulti]))
      throw mismatch(`The labels of ${show(this.type)} are not the classes that this model was trained on.`);
    const ids = await labelledIds(this.graph, this.type, selection);
    if (ids.length > 0) return ids;
    throw badArgument(
      `The ${purpose} set${typeof selection === "string" ? ` ${show(selection)}` : ""} has no labelled ${this.type}.`,
    );
  }

  #batches(query: Query, ids: readonly Id[], options: DatasetOptions): AsyncGenerator<NodeBatch> {
    const { seed, workers, model } = this.#options;
    const [source] = this.#given.plan.steps;
    // Seeds that the query gave times keep them; any others are as of the present.
    const moments =
      source.kind === "V" && source.times && new Map(source.ids?.map((id, i) => [String(id), source.times?.[i]]));
    const times = moments ? ids.map((id) => moments.get(String(id)) ?? now(this.graph)) : undefined;
    return nodeBatches(
      this.graph,
      query,
      { seed, workers, ids, times, ...options },
      model === "tgat" ? now(this.graph) : undefined,
    );
  }

  async #score(ids: readonly Id[], signal?: AbortSignal): Promise<Evaluation> {
    const tally = new Tally(this.classes.length, this.isMulti);
    for await (const { input, seeds } of this.#batches(this.#query, ids, { shuffle: false, signal })) {
      tf.tidy(() => {
        const scores = this.network.forward(input);
        tally.add(
          checkScores(scores.dataSync() as Float32Array),
          seeds.label as Labels,
          labelLoss(scores, seeds).dataSync()[0],
        );
      });
    }
    return tally.result;
  }
}
