import type { Graph, Id } from "@hopgraph/engine";
import type { GraphTypes, Query } from "@hopgraph/gsl";
import type { ExplainOptions, Explanation } from "../../explain/explanation.ts";
import { CATCH_UP_OPTIONS, type CatchUpResult, catchUp } from "../../incremental/catch-up.ts";
import type { UpdateStream, WindowReport, WindowScorer } from "../../incremental/stream.ts";
import { fitStream, STREAM_OPTIONS } from "../../incremental/stream.ts";
import type { InheritedOptions, SavedRun } from "../../incremental/training-state.ts";
import { type Embeddings, embed, refresh } from "../../infer/embeddings.ts";
import type { LayerWiseOptions } from "../../infer/layer-wise.ts";
import type { Selection } from "../../infer/selection.ts";
import { type InferenceOptions, type VertexOutputModel, vertexOutputs } from "../../infer/vertex-outputs.ts";
import type { Layer } from "../../layer.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import type { Gnn } from "../../models/gnn.ts";
import { type OptionSchema, pickOptions, readOptions } from "../../option-schema.ts";
import {
  FIT_OPTIONS,
  type FitOptions,
  type FitResult,
  type MetricValues,
  type TrainingSpec,
} from "../../train/training-spec.ts";
import type { TrainingExample } from "../examples.ts";
import type { Assessment, HeadFactory, LabelHead } from "../heads/head.ts";
import { type ModelDescription, TaskModel } from "../task-model.ts";
import { labelledOutside, scoreNewTargets, vertexDeltaFinder } from "./vertex-catch-up.ts";
import { explainVertex } from "./vertex-explanation.ts";
import type { NodeCatchUpOptions, NodeFitOptions, NodeStreamOptions } from "./vertex-options.ts";
import { VERTEX_CHANGE_OPTIONS, VERTEX_FIT_OPTIONS } from "./vertex-options.ts";
import { VertexReadout } from "./vertex-readout.ts";
import { vertexTraining } from "./vertex-training.ts";

/** A model whose examples are vertices, with any head. */
export abstract class VertexTaskModel<
  G extends GraphTypes = GraphTypes,
  Evaluation extends MetricValues = MetricValues,
  Predicted extends object = object,
> extends TaskModel<G> {
  /** The vertex type that it predicts for. */
  readonly type: string;
  /** @internal */
  readonly taskReadout: VertexReadout;
  readonly #task: string;

  /** @internal `saved` says what the model was made for, where that is not to be read from the graph. */
  constructor(
    task: string,
    makeHead: HeadFactory<LabelHead>,
    g: Graph<G>,
    query: Query,
    chosen: ChosenModel<"vertex">,
    saved?: Partial<ModelDescription>,
  ) {
    super(g, query, chosen);
    this.#task = task;
    this.taskReadout = new VertexReadout(this.graph.schema, query, chosen, this.trainingState, makeHead, saved);
    this.type = this.taskReadout.type;
  }

  /** It has an output for each class, or each number. When training changes the classes, another takes its place. */
  get network(): Layer & Pick<Gnn, "forward" | "hiddenOf"> {
    return this.taskReadout.network;
  }

  /** Trains the network on the graph as it is now. Weight decay defaults to 0.07 divided by the number of training labels. */
  async fit(options: NodeFitOptions = {}): Promise<FitResult> {
    const { taskReadout: readout } = this;
    const checked = this.#read({ ...VERTEX_FIT_OPTIONS, ...FIT_OPTIONS }, options);
    const { train, validation } = checked;
    const g = this.graph.pin();
    const examples = await readout.requiredExamples(g, train ?? readout.query, "train");
    const heldOut = validation === undefined ? [] : await readout.requiredExamples(g, validation, "validation");
    const split =
      train === undefined ? readout.query.plan.steps[0].split : typeof train === "string" ? train : undefined;
    const others = split === undefined ? await labelledOutside(g, this.type, examples) : undefined;
    return this.fitExamples(g, examples.concat(heldOut), checked, { split, heldOut: others });
  }

  /**
   * @internal Trains on the rows whose split is `train`, and validates on those whose split is `validation`. Each has its
   * own time and target, whatever a pinned graph stores for its vertex. `source` tells a catch-up what to keep held out.
   */
  fitExamples(
    g: Graph,
    examples: readonly TrainingExample[],
    options: FitOptions,
    source: Pick<InheritedOptions, "split" | "heldOut"> = {},
  ): Promise<FitResult> {
    const { taskReadout: readout } = this;
    const inherited = { ...source, listed: readout.listed, ...pickOptions(readout.head.options, options) };
    return this.withAgreeingRanks(g, options, (own) => {
      const spec = async (earlier?: Partial<ModelDescription>): Promise<TrainingSpec> => {
        await readout.fitOutputsTo(g, examples, own, earlier);
        return vertexTraining(readout, g, examples, own);
      };
      return this.learn(g.version, spec, pickOptions(FIT_OPTIONS, own), inherited);
    });
  }

  /**
   * Goes on training, on the labelled vertices that changed after `version` and on some old ones.
   *
   * @example
   * using model = await NodeClassifier.load("runs/fraud", g);
   * const { seeds } = await model.catchUp({ checkpoint: "runs/fraud" });
   */
  async catchUp(options: NodeCatchUpOptions = {}): Promise<CatchUpResult> {
    const checked = this.#read({ ...VERTEX_FIT_OPTIONS, ...VERTEX_CHANGE_OPTIONS, ...CATCH_UP_OPTIONS }, options);
    return catchUp(this, this.graph.pin(), checked, vertexDeltaFinder(this.taskReadout, checked));
  }

  /**
   * Applies each update to the graph, scores the model on the labels that it brings, and then catches up.
   *
   * @example
   * const windows = await model.fitStream([{ nodes: { user: "monday.csv" } }, { nodes: { user: "tuesday.csv" } }]);
   */
  async fitStream(
    updates: UpdateStream<G>,
    options: NodeStreamOptions<Evaluation> = {},
  ): Promise<WindowReport<Evaluation>[]> {
    const checked = this.#read({ ...VERTEX_CHANGE_OPTIONS, ...STREAM_OPTIONS }, options);
    const score = scoreNewTargets(this.taskReadout, checked.signal) as WindowScorer<Evaluation>;
    return fitStream(this, updates as UpdateStream, checked, score, vertexDeltaFinder(this.taskReadout, checked));
  }

  /** Scores the labelled vertices of a split, or among the given ids. */
  async evaluate(selection: Selection): Promise<Evaluation> {
    return (await this.assess(selection)).scores as Evaluation;
  }

  /** @internal */
  async assess(selection: Selection): Promise<Assessment> {
    const g = this.graph.pin();
    return this.taskReadout.evaluate(g, await this.taskReadout.requiredExamples(g, selection, "test"));
  }

  /** The predictions for the given ids, for a split, or for every vertex of the type, in order. */
  async predict(selection?: Selection, options: InferenceOptions = {}): Promise<Predicted[]> {
    const all: Predicted[][] = [];
    for await (const chunk of this.predictions(selection, options)) all.push(chunk);
    return all.flat();
  }

  /** As `predict`, a batch at a time. */
  async *predictions(selection?: Selection, options: InferenceOptions = {}): AsyncGenerator<Predicted[]> {
    const { taskReadout: readout } = this;
    for await (const { ids, values } of vertexOutputs(readout.vertexModel(false), this.graph.pin(), selection, options))
      yield readout.head.predict(values, ids.length).map((row, i) => ({ id: ids[i], ...row }) as Predicted);
  }

  /**
   * The attributes and neighbours that the prediction for one id rests on. Each one's effect is measured by hiding it.
   *
   * @example
   * const { attributes, neighbours } = await model.explain(35, { top: 5 });
   */
  async explain(id: Id, options: ExplainOptions = {}): Promise<Explanation> {
    return explainVertex(this.taskReadout, this.graph.pin(), id, options);
  }

  /** What the last layer reads of each of the given ids, of a split, or of every vertex of the type. */
  async embed(selection?: Selection, options: InferenceOptions = {}): Promise<Embeddings> {
    return embed(this.vertexEmbedder(), this.graph.pin(), selection, options);
  }

  /**
   * Brings earlier embeddings up to the present graph. It works out only those that a change can reach, or all if the
   * weights have changed.
   *
   * @example
   * embeddings = await model.refresh(embeddings);
   */
  async refresh(earlier: Embeddings, options: LayerWiseOptions = {}): Promise<Embeddings> {
    return refresh(this.vertexEmbedder(), this.graph.pin(), earlier, options);
  }

  /** @internal */
  vertexEmbedder(): VertexOutputModel {
    return this.taskReadout.vertexModel(true);
  }

  /** @internal */
  override async restoreWeights(saved: SavedRun): Promise<void> {
    this.taskReadout.restore(this.graph, saved.description as Partial<ModelDescription>, await saved.read("weights"));
  }

  /** @internal */
  protected taskDescription(): Pick<ModelDescription, "task" | "input"> {
    return { task: this.#task, input: this.taskReadout.input, ...this.taskReadout.head.description };
  }

  #read<Options extends object>(schema: OptionSchema, options: Options): Options {
    return readOptions({ ...schema, ...this.taskReadout.head.options }, options) as Options;
  }
}
