import type { Graph, GraphTypes, Query } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import type { Class } from "../../classes.ts";
import { type CatchUpResult, catchUp } from "../../incremental/catch-up.ts";
import type { Saved } from "../../incremental/experience.ts";
import { fitStream, STREAM_KEYS, type Updates, type WindowReport } from "../../incremental/stream.ts";
import { type Embeddings, embed, refresh } from "../../infer/embeddings.ts";
import { type LayerWiseOptions, notExact, type Outputs } from "../../infer/layer-wise.ts";
import type { Selection } from "../../infer/selection.ts";
import { type InferenceOptions, vertexOutputs } from "../../infer/vertex-outputs.ts";
import type { Layer } from "../../layer.ts";
import type { Gnn } from "../../models/gnn.ts";
import { FIT_KEYS, type FitResult, given } from "../../train/course.ts";
import { chosenClasses, type NodeEvaluation, toProbabilities } from "../heads/class-scores.ts";
import { type Description, Learner, openFor, queryText } from "../learner.ts";
import { averagesNeighbours, CUSTOM, NETWORK_KEYS, type NetworkClass } from "../networks.ts";
import { nodeGain, scoreNewLabels } from "../vertex/vertex-catch-up.ts";
import type {
  Known,
  NodeCatchUpOptions,
  NodeClassifierOptions,
  NodeFitOptions,
  NodeStreamOptions,
  Prediction,
} from "../vertex/vertex-options.ts";
import { NodeRunner } from "../vertex/vertex-readout.ts";
import { nodeCourse } from "../vertex/vertex-training.ts";

type Network = Layer & Pick<Gnn, "forward" | "hiddenOf">;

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
  /** @internal Whether a vertex may have several labels. */
  readonly isMulti: boolean;
  /** The vertex type that it classifies. */
  readonly type: string;
  /** @internal */
  readonly runner: NodeRunner;

  constructor(g: Graph<G>, query: Query, options?: NodeClassifierOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: NodeClassifierOptions, known: Known);
  constructor(g: Graph<G>, query: Query, options: NodeClassifierOptions = {}, known: Known = {}) {
    checkKeys(options, [...NETWORK_KEYS, "workers"]);
    super(g, query, options);
    this.runner = new NodeRunner(this.graph.schema, query, options, known, this.experience);
    this.type = this.runner.type;
    this.isMulti = this.runner.isMulti;
  }

  /** Its output has a score for each of `classes`. When training meets new classes, a wider one takes its place. */
  get network(): Network {
    return this.runner.network;
  }

  get classes(): readonly Class[] {
    return this.runner.classes;
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: { readonly model?: NetworkClass; readonly workers?: number } = {},
  ): Promise<NodeClassifier<G>> {
    const { query, ...saved } = await openFor("node", folder, g, options);
    const own = { ...saved.description.options, ...options } as NodeClassifierOptions;
    return new NodeClassifier(g, query, own, saved.description).loaded(saved);
  }

  /** Trains the network on the graph as it is now. Weight decay defaults to 0.07 divided by the number of training labels. */
  async fit(options: NodeFitOptions = {}): Promise<FitResult> {
    checkKeys(options, ["train", "validation", "classWeights", ...FIT_KEYS]);
    const { train, classWeights } = options;
    const runner = this.runner;
    const g = this.graph.pin();
    const ids = await runner.labelled(g, train ?? runner.query, "training");
    const split =
      train === undefined ? runner.query.plan.steps[0].split : typeof train === "string" ? train : undefined;
    return this.together(g, options, async (own) =>
      this.learn(g.version, await nodeCourse(runner, g, ids, own), given(own, FIT_KEYS), { split, classWeights }),
    );
  }

  /**
   * Goes on training, on the labelled vertices that changed after `version` and on some old ones.
   *
   * @example
   * using model = await NodeClassifier.load("runs/fraud", g);
   * const { seeds } = await model.catchUp({ checkpoint: "runs/fraud" });
   */
  async catchUp(options: NodeCatchUpOptions = {}): Promise<CatchUpResult> {
    checkKeys(options, ["train", "validation", "classWeights", "hops", "replay", ...FIT_KEYS]);
    return catchUp(this, this.graph.pin(), options, nodeGain(this.runner, options));
  }

  /**
   * Applies each update to the graph, scores the model on the labels that it brings, and then catches up.
   *
   * @example
   * const windows = await model.fitStream([{ nodes: { user: "monday.csv" } }, { nodes: { user: "tuesday.csv" } }]);
   */
  async fitStream(updates: Updates<G>, options: NodeStreamOptions = {}): Promise<WindowReport<NodeEvaluation>[]> {
    checkKeys(options, ["train", "classWeights", "hops", ...STREAM_KEYS]);
    const score = scoreNewLabels(this.runner, options.signal);
    return fitStream(this, updates as Updates, options, { score, gainOf: nodeGain(this.runner, options) });
  }

  /** Scores the labelled vertices of a split, or among the given ids. */
  async evaluate(selection: Selection): Promise<NodeEvaluation> {
    const g = this.graph.pin();
    return this.runner.score(g, await this.runner.labelled(g, selection, "evaluation"));
  }

  /** The labels of the given ids, of a split, or of every vertex of the type, in order. */
  async predict(selection?: Selection, options: InferenceOptions = {}): Promise<Prediction[]> {
    const all: Prediction[][] = [];
    for await (const chunk of this.predictions(selection, options)) all.push(chunk);
    return all.flat();
  }

  /** As `predict`, a batch at a time. */
  async *predictions(selection?: Selection, options: InferenceOptions = {}): AsyncGenerator<Prediction[]> {
    const { isMulti } = this;
    for await (const { ids, values } of this.outputs(selection, options, false)) {
      // A catch-up may add classes meanwhile.
      const classes = this.classes.slice(0, values.length / ids.length);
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
  async embed(selection?: Selection, options: InferenceOptions = {}): Promise<Embeddings> {
    return embed(this.runner.vertexModel(true), this.graph.pin(), selection, options);
  }

  /**
   * Brings earlier embeddings up to the present graph. It works out only those that a change can reach, or all if the
   * weights have changed.
   *
   * @example
   * embeddings = await model.refresh(embeddings);
   */
  async refresh(earlier: Embeddings, options: LayerWiseOptions = {}): Promise<Embeddings> {
    return refresh(this.runner.vertexModel(true), this.graph.pin(), earlier, options);
  }

  /** @internal Whether `exact` gives what training estimated. */
  get suitsExact(): boolean {
    const { options, query } = this.runner;
    return averagesNeighbours(options) && notExact(query.plan, true) === undefined;
  }

  /** @internal */
  outputs(selection: Selection | undefined, options: InferenceOptions, isHidden: boolean): AsyncGenerator<Outputs> {
    return vertexOutputs(this.runner.vertexModel(isHidden), this.graph.pin(), selection, options);
  }

  /** @internal */
  description(): Description {
    const { options: own, written, input, classes, isMulti } = this.runner;
    const options = { ...given(own, NETWORK_KEYS), model: typeof own.model === "string" ? own.model : CUSTOM };
    return { task: "node", query: queryText(written.plan), options, input, classes, isMulti, recipe: this.recipe };
  }

  /** @internal */
  override async takeWeights(saved: Saved): Promise<void> {
    this.runner.restore(saved.description.classes as Class[], await saved.read("weights"));
  }
}
