import type { Graph, Id } from "@hopgraph/engine";
import { type GraphTypes, isRecord, type Query, show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../../checks.ts";
import { EXPLAIN_OPTIONS, type ExplainOptions, type Explanation } from "../../explain/explanation.ts";
import { CATCH_UP_OPTIONS, type CatchUpResult, catchUp } from "../../incremental/catch-up.ts";
import type { SavedRun } from "../../incremental/training-state.ts";
import type { Layer } from "../../layer.ts";
import { type OptionSchema, pickOptions, readOptions, SIGNAL } from "../../option-schema.ts";
import { FIT_OPTIONS, type FitResult, type MetricValues, type TrainingSpec } from "../../train/training-spec.ts";
import type { Assessment, HeadFactory, LabelHead } from "../heads/head.ts";
import { type ModelDescription, TaskModel } from "../task-model.ts";
import { edgeDeltaFinder } from "./edge-catch-up.ts";
import { type EdgeRecord, recordedSplits, testExamples, trainingRows } from "./edge-examples.ts";
import { type ExplainedEdge, edgeToExplain, explainEdge } from "./edge-explanation.ts";
import { chooseEdgeModel, EDGE_FIT_OPTIONS, type EdgeCatchUpOptions, type EdgeFitOptions } from "./edge-options.ts";
import { type EdgeModelDescription, EdgeReadout } from "./edge-readout.ts";
import { type EdgeSelection, labelledRowsIn, selectedRows } from "./edge-selection.ts";
import type { EdgeSplits } from "./edge-splits.ts";
import { type EdgeRows, positions } from "./edge-table.ts";
import { edgeTraining } from "./edge-training.ts";
import { givenEdges, type NewEdges } from "./new-edges.ts";

/** The edge that a prediction is for. */
export interface PredictedEdge {
  /** Bigints, or text. */
  readonly src: Id;
  readonly dst: Id;
  /** If it has one. Dates are epoch milliseconds. */
  readonly time?: number;
}

/** Statistics are held for so many edges at a time. */
const CHUNK = 2 ** 16;

function required(rows: Int32Array, purpose: string, edge: string, selection?: EdgeSelection): Int32Array {
  if (rows.length > 0) return rows;
  const name = typeof selection === "string" ? ` ${show(selection)}` : "";
  throw badArgument(`The ${purpose} set${name} has no labelled edge of ${show(edge)}.`);
}

/** A model whose examples are the labelled edges of a type, with any head. */
export abstract class EdgeTaskModel<
  G extends GraphTypes = GraphTypes,
  Evaluation extends MetricValues = MetricValues,
  Predicted extends object = object,
> extends TaskModel<G> {
  /** The edge type that it predicts for. */
  readonly edge: string;
  /** @internal */
  readonly taskReadout: EdgeReadout;

  /** @internal `saved` says what the model was made for, where that is not to be read from the graph. */
  constructor(
    makeHead: HeadFactory<LabelHead>,
    g: Graph<G>,
    query: Query,
    options: object,
    saved?: EdgeModelDescription,
  ) {
    const chosen = chooseEdgeModel(options);
    super(g, query, chosen);
    this.taskReadout = new EdgeReadout(this.graph, query, chosen, this.trainingState, makeHead, saved);
    this.edge = this.taskReadout.route.edge;
  }

  /** The first `fit` shapes it to the labels, so another takes its place. */
  get network(): Layer {
    return this.taskReadout.model.network;
  }

  /** Trains the network on the graph as it is now. */
  async fit(options: EdgeFitOptions = {}): Promise<FitResult> {
    const { train, validation, ...rest } = this.#read(FIT_OPTIONS, options);
    return this.fitSplits({ train, validation }, rest);
  }

  /** @internal The splits are kept with the model. */
  async fitSplits(splits: Partial<EdgeSplits>, given: EdgeFitOptions): Promise<FitResult> {
    const { taskReadout: readout, edge } = this;
    const options = this.#read(FIT_OPTIONS, given);
    const g = this.graph.pin();
    readout.head.checkLabels(g.schema.edges[edge], edge);
    const table = await readout.table(g);
    const validation = await labelledRowsIn(table, splits.validation);
    if (splits.validation !== undefined) required(validation, "validation", edge, splits.validation);
    const isHeldOut = table.maskOf(validation);
    const others = (await trainingRows(readout, table, splits)).filter((row) => !isHeldOut[row]);
    const train = required(others, "training", edge, splits.train);
    const inherited: EdgeRecord = { edges: splits, ...pickOptions(readout.head.options, options) };
    return this.withAgreeingRanks(g, options, (own) => {
      const spec = async (earlier?: EdgeModelDescription): Promise<TrainingSpec> => {
        this.trainingState.checkIdle();
        await readout.shapeFor(table, train, own, earlier);
        return edgeTraining(readout, { table, train, validation }, own);
      };
      return this.learn(g.version, spec, pickOptions(FIT_OPTIONS, own), inherited);
    });
  }

  /**
   * Goes on training, on the labelled edges that are new to `train` or changed after `version`, and on some old ones.
   *
   * @example
   * using model = await EdgeClassifier.load("runs/trust", g);
   * const { seeds } = await model.catchUp({ train: { by: "time", until: Date.now() } });
   */
  async catchUp(options: EdgeCatchUpOptions = {}): Promise<CatchUpResult> {
    const { taskReadout: readout } = this;
    const { train, validation, ...rest } = this.#read(CATCH_UP_OPTIONS, options);
    const splitsOf = async (): Promise<Partial<EdgeSplits>> => {
      if (train !== undefined) return { train, validation };
      const recorded = recordedSplits(readout);
      return { train: recorded.train, validation: validation ?? recorded.validation, test: recorded.test };
    };
    return catchUp(this, this.graph.pin(), rest, edgeDeltaFinder(readout, rest, splitsOf));
  }

  /** Scores the labelled edges of a selection. They read the labels of earlier edges, or without times of training edges. */
  async evaluate(selection: EdgeSelection): Promise<Evaluation> {
    return (await this.assess(selection)).scores as Evaluation;
  }

  /** @internal */
  async assess(selection: EdgeSelection, signal?: AbortSignal): Promise<Assessment> {
    const table = await this.taskReadout.table(this.graph.pin());
    const rows = required(await labelledRowsIn(table, selection), "evaluation", this.edge, selection);
    this.taskReadout.head.checkLabels(table.graph.schema.edges[this.edge], this.edge);
    return this.taskReadout.evaluate(table, await testExamples(this.taskReadout, table, rows), signal);
  }

  /**
   * Predicts for every edge of the type, labelled or not, for a selection, or for new edges. Each reads all the labels that
   * the graph has, but those of later edges, or without times those between its own two vertices.
   */
  async predict(
    edges?: EdgeSelection | NewEdges,
    options: { readonly signal?: AbortSignal } = {},
  ): Promise<Predicted[]> {
    const all: Predicted[][] = [];
    for await (const chunk of this.predictions(edges, options)) all.push(chunk);
    return all.flat();
  }

  /** As `predict`, a batch at a time. */
  async *predictions(
    edges?: EdgeSelection | NewEdges,
    options: { readonly signal?: AbortSignal } = {},
  ): AsyncGenerator<Predicted[]> {
    const { signal } = readOptions({ signal: SIGNAL }, options);
    const g = this.graph.pin();
    if (isRecord(edges) && !("by" in edges)) {
      yield* this.predictionsOf(g, await givenEdges(this.taskReadout, g, edges as NewEdges), undefined, signal);
      return;
    }
    const table = await this.taskReadout.table(g);
    yield* this.predictionsOf(g, table, await selectedRows(table, edges as EdgeSelection | undefined), signal);
  }

  /** @internal */
  async *predictionsOf(
    g: Graph,
    edges: EdgeRows,
    all = positions(edges.src.length),
    signal?: AbortSignal,
  ): AsyncGenerator<Predicted[]> {
    const { taskReadout: readout } = this;
    const { ids, time } = edges;
    const labels = readout.statistics(await readout.table(g));
    for (let start = 0; start < all.length; start += CHUNK) {
      const chunk = all.subarray(start, start + CHUNK);
      const examples = { edges, rows: chunk, statistics: labels.of(edges, chunk) };
      for await (const { outputs, rows } of readout.outputs(g, examples, signal)) {
        yield readout.head.predict(outputs, rows.length).map((own, i) => {
          const edge: PredictedEdge = {
            src: ids.src[rows[i]],
            dst: ids.dst[rows[i]],
            ...(time && { time: time[rows[i]] }),
          };
          return { ...edge, ...own } as Predicted;
        });
      }
    }
  }

  /**
   * What the prediction for one edge rests on: its attributes, its ends, their neighbours, and the labels of other edges.
   *
   * @example
   * using fraud = await EdgeClassifier.load("runs/fraud", g);
   * const { attributes, otherLabels } = await fraud.explain({ src: 40, dst: "A-17" });
   */
  async explain(edge: ExplainedEdge, options: ExplainOptions = {}): Promise<Explanation> {
    const checked = readOptions(EXPLAIN_OPTIONS, options);
    const g = this.graph.pin();
    const { edges, row } = await edgeToExplain(this.taskReadout, g, edge, checked);
    return explainEdge(this.taskReadout, g, edges, row, checked);
  }

  /** @internal */
  vertexEmbedder(): never {
    throw modelMismatch("A model for edges has no embedding for a vertex by itself.");
  }

  /** @internal */
  override async restoreWeights(saved: SavedRun): Promise<void> {
    this.taskReadout.restore(saved.description as EdgeModelDescription, await saved.read("weights"));
  }

  /** @internal */
  protected taskDescription(): Pick<ModelDescription, "task" | "input"> & EdgeModelDescription {
    const { input, edgeInput, head } = this.taskReadout;
    return { task: "edge", input, edgeInput, ...head.description };
  }

  #read<Options extends object>(schema: OptionSchema, options: Options): Options {
    return readOptions({ ...EDGE_FIT_OPTIONS, ...schema, ...this.taskReadout.head.options }, options) as Options;
  }
}
