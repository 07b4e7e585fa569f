import type { DatasetOptions, Graph, GraphTypes, Id, Query, Vertices } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { choices, printPlan, show } from "@hopgraph/gsl";
import { tf } from "../backend/tf.ts";
import { softmaxCrossEntropy, softmaxRows } from "../losses/cross-entropy.ts";
import { Gcn } from "../models/gcn.ts";
import { GraphSage } from "../models/graph-sage.ts";
import type { Model, ModelOptions } from "../models/model.ts";
import { graphOf, type ModelInput, mismatch, modelInput } from "../models/model-input.ts";
import { badArgument } from "../ops/checks.ts";
import { type GraphTensors, toTensors } from "../tensors/to-tensors.ts";
import { adaptInput, withVocabularies } from "./adapt.ts";
import { type Course, type FitResult, fit, type TrainingOptions } from "./fit.ts";
import { assignWeights, readModel, saveModel } from "./saved-model.ts";
import { labelledIds, type Selection, seedsOption } from "./splits.ts";

const MODELS = { sage: GraphSage, gcn: Gcn };
const MODEL_NAMES = Object.keys(MODELS) as (keyof typeof MODELS)[];

/** Weight decay times the number of labels. Kipf and Welling use 5e-4 for 140; a prior should count for less as labels grow. */
const PRIOR = 0.07;

type Class = number | string;

export interface ClassifierOptions extends ModelOptions {
  /** Default `sage`. */
  readonly model?: keyof typeof MODELS;
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

export interface FitOptions extends TrainingOptions {
  /** The vertices to learn from. Default: the query's own seeds. Those without a label are passed over. */
  readonly train?: Selection;
  /** The vertices that decide when to stop, and which epoch's weights to keep. */
  readonly validation?: Selection;
  readonly signal?: AbortSignal;
}

export interface Evaluation {
  readonly accuracy: number;
  readonly loss: number;
  /** How many labelled vertices were scored. */
  readonly count: number;
}

export interface Prediction {
  /** A bigint, or text. */
  readonly id: Id;
  readonly label: Class;
  readonly probability: number;
}

interface Saved {
  readonly task: "node";
  readonly query: string;
  readonly options: ClassifierOptions;
  readonly input: ModelInput;
  readonly classes: readonly Class[];
}

/**
 * Predicts the labels of a query's seeds from what the query samples around them.
 *
 * @example
 * const query = g.V("paper").subgraph("cites", [25, 10]).alias("around").values();
 * using model = new NodeClassifier(g, query, { model: "gcn" });
 * await model.fit({ train: "train", validation: "val" });
 * const { accuracy } = await model.evaluate("test");
 */
export class NodeClassifier<G extends GraphTypes = GraphTypes> implements Disposable {
  /** The network, whose output has a score for each of `classes`. */
  readonly network: Model;
  readonly classes: readonly Class[];
  readonly #graph: Graph;
  readonly #query: Query;
  readonly #options: ClassifierOptions;
  readonly #type: string;

  constructor(g: Graph<G>, query: Query, options?: ClassifierOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: ClassifierOptions, saved: Saved);
  constructor(g: Graph<G>, query: Query, options: ClassifierOptions = {}, saved?: Saved) {
    checkKeys(options, ["model", "hidden", "layers", "dropout", "seed", "workers"]);
    const { model = "sage", seed = 0 } = options;
    if (!MODEL_NAMES.includes(model)) throw badArgument(`Unknown model ${show(model)}. ${choices(model, MODEL_NAMES)}`);
    this.#graph = g as unknown as Graph;
    this.#query = query;
    this.#options = { ...options, model, seed };
    // Refuses a wrong query or worker count now, not at the first batch.
    this.#graph.dataset(query, { seed, workers: options.workers });
    const input = saved?.input ?? modelInput(query);
    this.#type = input.levels[0].type;
    if (input.levels.every(({ attrs }) => Object.keys(attrs).length === 0)) {
      throw mismatch(`${show(this.#type)} has no attributes to learn from. Declare some under "attrs".`);
    }
    this.classes = saved?.classes ?? this.#labelClasses();
    this.network = new MODELS[model](input, this.classes.length, this.#options);
  }

  /** Loads what `save` wrote, to run on a graph with the same attributes. */
  static async load<G extends GraphTypes>(folder: string, g: Graph<G>): Promise<NodeClassifier<G>> {
    const { description: saved, tensors } = await readModel<Saved>(folder);
    const query = g.parse(saved.query);
    const input = adaptInput(saved.input, modelInput(query));
    const classifier = new NodeClassifier(g, query, saved.options, { ...saved, input });
    assignWeights(classifier.network, withVocabularies(tensors, saved.input, input));
    return classifier;
  }

  /** Trains the network. Weight decay defaults to 0.07 divided by the number of training labels. */
  async fit(options: FitOptions = {}): Promise<FitResult> {
    const keys = [
      "train",
      "validation",
      "epochs",
      "patience",
      "learningRate",
      "weightDecay",
      "progress",
      "onEpoch",
      "signal",
    ];
    checkKeys(options, keys);
    const { train, validation, signal } = options;
    const [source] = this.#query.plan.steps;
    const ids = await this.#labelled(
      train ?? source.split ?? (source.kind === "V" ? source.ids : undefined),
      "training",
    );
    const held = validation === undefined ? undefined : await this.#labelled(validation, "validation");
    const batches = this.#inputs({ ids, shuffle: true, signal });
    const { network } = this;
    const course: Course = {
      model: network,
      stepsPerEpoch: Math.ceil(ids.length / source.batch),
      async *losses() {
        for await (const { input, labels } of batches) {
          const loss = (): ReturnType<typeof softmaxCrossEntropy> =>
            softmaxCrossEntropy(network.forward(input, { training: true }), input.labels);
          yield { loss, examples: labels.length };
        }
      },
      validate: held && (() => this.#score(held, signal)),
    };
    return fit(course, { ...options, weightDecay: options.weightDecay ?? PRIOR / ids.length });
  }

  /** Scores the labelled vertices of a split, or among the given ids. */
  async evaluate(selection: Selection): Promise<Evaluation> {
    return this.#score(await this.#labelled(selection, "evaluation"));
  }

  /** The likeliest label of each vertex of a split, or of each given id, in order. */
  async predict(selection: Selection): Promise<Prediction[]> {
    const predictions: Prediction[] = [];
    for await (const { input, ids } of this.#inputs({ ...seedsOption(selection), shuffle: false })) {
      const scores = this.#scores(input);
      softmaxRows(scores, this.classes.length);
      for (const [row, id] of ids().entries()) {
        const code = this.#likeliest(scores, row);
        predictions.push({ id, label: this.classes[code], probability: scores[row * this.classes.length + code] });
      }
    }
    return predictions;
  }

  /** Writes `model.json` and `weights.safetensors` to a folder. */
  async save(folder: string): Promise<void> {
    const { model, seed } = this.#options;
    const { network, classes } = this;
    // Seeds belong to one graph, and the model should load on another.
    const [source, ...rest] = this.#query.plan.steps;
    const query = printPlan({
      steps: [
        { ...source, split: undefined, ...(source.kind === "V" && { ids: undefined, times: undefined }) },
        ...rest,
      ],
    });
    const saved: Saved = {
      task: "node",
      query,
      options: { model, seed, ...network.settings },
      input: network.input,
      classes,
    };
    await saveModel(folder, saved, network);
  }

  dispose(): void {
    this.network.dispose();
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #labelClasses(): readonly Class[] {
    const { label } = this.#graph.schema.nodes[this.#type];
    if (!label?.count)
      throw mismatch(`${show(this.#type)} has no labels to learn. Name its "label" column when you load it.`);
    if (label.multi)
      throw mismatch(`${show(this.#type)} has several labels for a vertex, and the classifier learns one.`);
    if (
      label.classes.length > Math.max(1000, label.count / 2) ||
      (label.classes.length > 20 && label.classes.some((value) => Number(value) % 1 > 0 && typeof value === "number"))
    ) {
      throw mismatch(
        `${show(this.#type)} has ${label.classes.length} distinct labels, which look like amounts or names, not classes. Put them in bins first.`,
      );
    }
    return label.classes;
  }

  async #labelled(selection: Selection | undefined, purpose: string): Promise<Id[]> {
    if (JSON.stringify(this.#labelClasses()) !== JSON.stringify(this.classes)) {
      throw mismatch(`The labels of ${show(this.#type)} are not the classes that this model was trained on.`);
    }
    const ids = await labelledIds(this.#graph, this.#type, selection);
    if (ids.length > 0) return ids;
    throw badArgument(
      `The ${purpose} set${typeof selection === "string" ? ` ${show(selection)}` : ""} has no labelled ${this.#type}.`,
    );
  }

  /** Each iteration is an epoch. What it yields is valid until the next is asked for. */
  #inputs(options: DatasetOptions): AsyncIterable<{ input: GraphTensors; labels: Int32Array; ids(): Id[] }> {
    const { seed, workers } = this.#options;
    const dataset = this.#graph.dataset(this.#query, { seed, workers, ...options });
    const described = this.network.input;
    return {
      async *[Symbol.asyncIterator]() {
        for await (using batch of dataset) {
          const graph = graphOf(batch, described);
          const [seeds, count]: [Pick<Vertices, "ids" | "label">, number] =
            graph.kind === "ego" ? [graph.ego, graph.ego.length] : [graph, graph.seeds];
          using input = toTensors(graph);
          const labels = seeds.label?.codes.subarray(0, count) ?? new Int32Array();
          yield { input, labels, ids: () => [...seeds.ids.slice(0, count)] as Id[] };
        }
      },
    };
  }

  #scores(input: GraphTensors): Float32Array {
    return tf.tidy(() => Float32Array.from(this.network.forward(input).dataSync()));
  }

  #likeliest(scores: Float32Array, row: number): number {
    const own = scores.subarray(row * this.classes.length, (row + 1) * this.classes.length);
    return own.reduce((best, score, code) => (score > own[best] ? code : best), 0);
  }

  async #score(ids: readonly Id[], signal?: AbortSignal): Promise<Evaluation> {
    let [right, loss] = [0, 0];
    for await (const { input, labels } of this.#inputs({ ids, shuffle: false, signal })) {
      const scores = this.#scores(input);
      const logSums = softmaxRows(scores.slice(), this.classes.length);
      for (const [row, code] of labels.entries()) {
        if (this.#likeliest(scores, row) === code) right++;
        loss += logSums[row] - scores[row * this.classes.length + code];
      }
    }
    return { accuracy: right / ids.length, loss: loss / ids.length, count: ids.length };
  }
}
