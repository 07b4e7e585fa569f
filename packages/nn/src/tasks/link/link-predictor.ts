import type { EdgePart, Graph, GraphTypes, Id, Query } from "@hopgraph/engine";
import { EXPLAIN_OPTIONS, type ExplainOptions, type Explanation } from "../../explain/explanation.ts";
import { CATCH_UP_OPTIONS, type CatchUpResult, catchUp } from "../../incremental/catch-up.ts";
import { fitStream, STREAM_OPTIONS, type UpdateStream, type WindowReport } from "../../incremental/stream.ts";
import { type Embeddings, embed, refresh, typeOf } from "../../infer/embeddings.ts";
import type { LayerWiseOptions } from "../../infer/layer-wise.ts";
import type { Selection } from "../../infer/selection.ts";
import type { InferenceOptions, VertexOutputModel } from "../../infer/vertex-outputs.ts";
import type { Layer } from "../../layer.ts";
import { chooseModel } from "../../models/choose-model.ts";
import type { ModelInput } from "../../models/model-input.ts";
import { passOn, pickOptions, readOptions } from "../../option-schema.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import { refuseRanks } from "../../train/distributed/options.ts";
import { processGroupOf } from "../../train/distributed/process-group.ts";
import { FIT_OPTIONS, type FitResult, type TrainingSpec } from "../../train/training-spec.ts";
import type { LinkEvaluation } from "../heads/link-head.ts";
import { type LoadModelOptions, type ModelDescription, openSavedModel, TaskModel } from "../task-model.ts";
import { checkedEdgeTypes, edgeNamesOption } from "./edge-types.ts";
import { checkHeldOut } from "./learned-edges.ts";
import { linkDeltaFinder, scoreNewEdges } from "./link-catch-up.ts";
import { linkEvaluator, rankPart } from "./link-evaluation.ts";
import { explainPair } from "./link-explanation.ts";
import type {
  LinkCatchUpOptions,
  LinkFitOptions,
  LinkPredictorOptions,
  LinkStreamOptions,
  RecommendOptions,
} from "./link-options.ts";
import { EDGE_CHOICE, LINK_FIT_OPTIONS, LIST_OPTIONS, RANKING_OPTIONS } from "./link-options.ts";
import type { Pairs } from "./link-pairs.ts";
import { chosenEdge, edgeOf, embedderOf, type LinkReadouts, linkReadouts } from "./link-readouts.ts";
import type { EdgeTypeScores, LinkWindowScores, Ranking } from "./link-scores.ts";
import { checkedPart, linkTraining, linkTrainingData } from "./link-training.ts";
import type { PairReadout } from "./pair-readout.ts";
import { Recommender } from "./recommender.ts";

/**
 * Predicts the edges of a query's source from what the query samples around their ends.
 *
 * @example
 * const { train, validation, test } = await g.splitEdges("buy");
 * const query = g.E("buy").subgraph({ edge: "buy", direction: "both" }, [10, 5]).alias("around").values();
 * using model = new LinkPredictor(g, query, { negatives: 5 });
 * await model.fit({ train, validation });
 * const [items] = await model.recommend([40], { top: 20 });
 */
export class LinkPredictor<G extends GraphTypes = GraphTypes> extends TaskModel<G> {
  readonly network: Layer;
  /** The edge type that it predicts, or the first of several. */
  readonly edge: string;
  /** All the edge types that it predicts. */
  readonly edges: readonly string[];
  /** @internal */
  readonly readouts: LinkReadouts;
  /** @internal The first of them. */
  readonly taskReadout: PairReadout;
  readonly #recommenders: readonly Recommender[];

  constructor(g: Graph<G>, query: Query, options?: LinkPredictorOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: LinkPredictorOptions, input: ModelInput);
  constructor(g: Graph<G>, query: Query, options: LinkPredictorOptions = {}, input?: ModelInput) {
    const { edge: _, ...others } = options ?? {};
    const chosen = chooseModel("pair", typeof options === "object" ? others : options);
    const { edge } = readOptions({ edge: edgeNamesOption() }, options, true);
    const edges = edge === undefined ? [] : checkedEdgeTypes(query.schema, edge);
    super(g, query, edges.length > 1 ? { ...chosen, options: passOn({ ...chosen.options, edge: edges }) } : chosen);
    this.readouts = linkReadouts(this.graph, query, chosen, edges, input, this.trainingState);
    [this.taskReadout] = this.readouts;
    this.#recommenders = this.readouts.map((readout) => new Recommender(readout));
    this.network = this.taskReadout.network;
    this.edges = this.readouts.map(edgeOf);
    [this.edge] = this.edges;
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<LinkPredictor<G>> {
    const saved = await openSavedModel("link", folder, g, options);
    return new LinkPredictor(g, saved.query, saved.options, saved.description.input).restoreFrom(saved);
  }

  /** Trains on a part of a split, or on the graph as it is now. */
  async fit(options: LinkFitOptions = {}): Promise<FitResult> {
    const checked = readOptions({ ...LINK_FIT_OPTIONS, ...FIT_OPTIONS }, options);
    if (this.taskReadout.spec.hasMemory) refuseRanks(checked, "A model with a memory of each vertex");
    const data = linkTrainingData(this.readouts, checked);
    return this.withAgreeingRanks(this.graph.pin(), checked, async (own) => {
      const spec = (): Promise<TrainingSpec> =>
        linkTraining(this.readouts, { ...data, signal: own.signal, group: processGroupOf(own) });
      return this.learn(data.graph.version, spec, pickOptions(FIT_OPTIONS, own), pickOptions(LIST_OPTIONS, own));
    });
  }

  /**
   * Goes on training, on the edges that were added or set after `version` and on some old ones.
   *
   * @example
   * using model = await LinkPredictor.load("runs/shop", g);
   * const { seeds } = await model.catchUp({ checkpoint: "runs/shop" });
   */
  async catchUp(options: LinkCatchUpOptions = {}): Promise<CatchUpResult> {
    const checked = readOptions({ ...LINK_FIT_OPTIONS, ...CATCH_UP_OPTIONS }, options);
    const data = linkTrainingData(this.readouts, checked);
    return catchUp(this, data.graph, checked, linkDeltaFinder(this.readouts, data));
  }

  /**
   * Applies each update to the graph, scores the model on the edges that it adds, and then catches up.
   *
   * @example
   * const windows = await model.fitStream([{ edges: { buy: "monday.csv" } }, { edges: { buy: "tuesday.csv" } }]);
   */
  async fitStream(
    updates: UpdateStream<G>,
    options: LinkStreamOptions = {},
  ): Promise<WindowReport<LinkWindowScores>[]> {
    const checked = readOptions({ ...RANKING_OPTIONS, ...STREAM_OPTIONS }, options);
    const { top, skipKnown, signal } = checked;
    const score = scoreNewEdges(this.readouts, { top, signal }, skipKnown);
    return fitStream(
      this,
      updates as UpdateStream,
      checked,
      score,
      linkDeltaFinder(this.readouts, { skipKnown, signal }),
    );
  }

  /** Scores each label edge of a part against one uniform negative. Several edge types also have their own, as `auc:buy`. */
  async evaluate(part: EdgePart): Promise<LinkEvaluation & EdgeTypeScores> {
    const assess = await linkEvaluator(this.readouts, await this.#scorable(part));
    return (await assess()).scores;
  }

  /** Scores, against a part's label edges, the lists that `recommend` would have given before them. `top` defaults to 20. */
  async rank(
    part: EdgePart,
    options: Pick<RecommendOptions, "top" | "skipKnown"> = {},
  ): Promise<Ranking & EdgeTypeScores> {
    const { top = 20, skipKnown } = readOptions(RANKING_OPTIONS, options);
    return (await rankPart(this.readouts, await this.#scorable(part), top, skipKnown)).scores;
  }

  /** A score for each pair: the higher, the likelier an edge. Under the `sigmoid` loss it is a logit. */
  async predict(pairs: Pairs, options: Pick<RecommendOptions, "edge"> = {}): Promise<Float32Array> {
    const { edge } = readOptions(EDGE_CHOICE, options);
    return this.readouts[chosenEdge(this.readouts, edge)].scores(this.graph.pin(), pairs);
  }

  /**
   * The attributes and neighbours that the score of one pair rests on, for a model that passes messages.
   *
   * @example
   * using shop = await LinkPredictor.load("runs/shop", g);
   * const { attributes, neighbours } = await shop.explain({ src: 40, dst: "A-17" });
   */
  async explain(
    pair: { readonly src: Id; readonly dst: Id },
    options: Omit<ExplainOptions, "of"> & Pick<RecommendOptions, "edge"> = {},
  ): Promise<Explanation> {
    const { edge, ...checked } = readOptions({ ...EXPLAIN_OPTIONS, ...EDGE_CHOICE }, options);
    return explainPair(this.readouts[chosenEdge(this.readouts, edge)], this.graph.pin(), pair, checked);
  }

  /** The embeddings of the given ids of one of its vertex types, of a split, or of all. */
  async embed(type: string, selection?: Selection, options: InferenceOptions = {}): Promise<Embeddings> {
    return embed(this.vertexEmbedder(type), this.graph.pin(), selection, options);
  }

  /**
   * Brings earlier embeddings up to the present graph. It works out only those that a change can reach, or all if the
   * weights have changed.
   *
   * @example
   * embeddings = await model.refresh(embeddings);
   */
  async refresh(earlier: Embeddings, options: LayerWiseOptions = {}): Promise<Embeddings> {
    return refresh(this.vertexEmbedder(typeOf(earlier)), this.graph.pin(), earlier, options);
  }

  /**
   * The best destinations for each of some sources, best first. The first call embeds every candidate, and later ones
   * only those that an update has reached.
   */
  async recommend(ids: ArrayLike<Id>, options: RecommendOptions = {}): Promise<Neighbour[][]> {
    return this.#recommenders[chosenEdge(this.readouts, options?.edge)].recommend(this.graph.pin(), ids, options);
  }

  /** @internal */
  protected taskDescription(): Pick<ModelDescription, "task" | "input"> {
    return { task: "link", input: this.taskReadout.queries.input };
  }

  /** @internal */
  vertexEmbedder(type: string): VertexOutputModel {
    return embedderOf(this.readouts, type);
  }

  async #scorable(given: EdgePart): Promise<EdgePart> {
    const part = checkedPart(this.readouts, given);
    await checkHeldOut(this.graph, part, this.trainingState.learned);
    return part;
  }
}
