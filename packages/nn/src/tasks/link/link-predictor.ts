import type { EdgePart, Graph, GraphTypes, Id, Query } from "@hopgraph/engine";
import { checkKeys, wholeNumber } from "@hopgraph/engine/internal";
import { among } from "../../checks.ts";
import { type CatchUpResult, catchUp } from "../../incremental/catch-up.ts";
import { fitStream, STREAM_KEYS, type Updates, type WindowReport } from "../../incremental/stream.ts";
import { type Embeddings, embed, refresh, typeOf } from "../../infer/embeddings.ts";
import { type LayerWiseOptions, notExact, type Outputs } from "../../infer/layer-wise.ts";
import type { Selection } from "../../infer/selection.ts";
import { type InferenceOptions, type VertexModel, vertexOutputs } from "../../infer/vertex-outputs.ts";
import type { Layer } from "../../layer.ts";
import type { ModelInput } from "../../models/model-input.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import { FIT_KEYS, type FitResult, given } from "../../train/course.ts";
import { refuseRanks } from "../../train/distributed/options.ts";
import { teamOf } from "../../train/distributed/team.ts";
import { type Description, Learner, openFor, queryText } from "../learner.ts";
import { averagesNeighbours, CUSTOM, type NetworkClass } from "../networks.ts";
import { linkGain, scoreNewEdges } from "./link-catch-up.ts";
import { scorer } from "./link-evaluation.ts";
import {
  type LinkCatchUpOptions,
  type LinkFitOptions,
  type LinkPredictorOptions,
  type LinkStreamOptions,
  PREDICTOR_KEYS,
  type RecommendOptions,
} from "./link-options.ts";
import type { Pairs } from "./link-pairs.ts";
import { ranking } from "./link-ranking.ts";
import type { LinkEvaluation, Ranking, WindowScores } from "./link-scores.ts";
import { checkedPart, linkCourse, linkLessons } from "./link-training.ts";
import { LinkRunner } from "./pair-readout.ts";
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
export class LinkPredictor<G extends GraphTypes = GraphTypes> extends Learner<G> {
  readonly network: Layer;
  /** The edge type that it predicts. */
  readonly edge: string;
  /** @internal */
  readonly runner: LinkRunner;
  readonly #recommender: Recommender;

  constructor(g: Graph<G>, query: Query, options?: LinkPredictorOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: LinkPredictorOptions, input: ModelInput);
  constructor(g: Graph<G>, query: Query, options: LinkPredictorOptions = {}, input?: ModelInput) {
    checkKeys(options, [...PREDICTOR_KEYS, "workers"]);
    super(g, query, options);
    this.runner = new LinkRunner(this.graph, query, options, input, this.experience);
    this.#recommender = new Recommender(this.runner);
    this.network = this.runner.model;
    this.edge = this.runner.queries.route.edge;
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: { readonly model?: NetworkClass; readonly workers?: number } = {},
  ): Promise<LinkPredictor<G>> {
    const { query, ...saved } = await openFor("link", folder, g, options);
    const own = { ...saved.description.options, ...options } as LinkPredictorOptions;
    return new LinkPredictor(g, query, own, saved.description.input).loaded(saved);
  }

  /** Trains on a part of a split, or on the graph as it is now. */
  async fit(options: LinkFitOptions = {}): Promise<FitResult> {
    checkKeys(options, ["train", "validation", "top", ...FIT_KEYS]);
    if (this.runner.model.recall) refuseRanks(options, "A model with a memory of each vertex");
    const lessons = linkLessons(this.runner, options);
    return this.together(this.graph.pin(), options, async (own) => {
      const course = await linkCourse(this.runner, { ...lessons, signal: own.signal, team: teamOf(own) });
      return this.learn(lessons.graph.version, course, given(own, FIT_KEYS), { top: own.top });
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
    checkKeys(options, ["train", "validation", "top", "replay", ...FIT_KEYS]);
    const lessons = linkLessons(this.runner, options);
    return catchUp(this, lessons.graph, options, linkGain(this.runner, lessons));
  }

  /**
   * Applies each update to the graph, scores the model on the edges that it adds, and then catches up.
   *
   * @example
   * const windows = await model.fitStream([{ edges: { buy: "monday.csv" } }, { edges: { buy: "tuesday.csv" } }]);
   */
  async fitStream(updates: Updates<G>, options: LinkStreamOptions = {}): Promise<WindowReport<WindowScores>[]> {
    checkKeys(options, ["top", ...STREAM_KEYS]);
    const runner = this.runner;
    const { top, signal } = options;
    return fitStream(this, updates as Updates, options, {
      score: scoreNewEdges(runner, top === undefined ? top : wholeNumber("top", top, 1), signal),
      gainOf: linkGain(runner, { signal }),
    });
  }

  /** Scores each label edge of a part against one uniform negative. */
  async evaluate(part: EdgePart): Promise<LinkEvaluation> {
    return (await scorer(this.runner, checkedPart(this.runner, part)))();
  }

  /** Ranks the label edges of a part among all candidates, and cuts each list at `top` (default 20). */
  async rank(part: EdgePart, options: { readonly top?: number } = {}): Promise<Ranking> {
    checkKeys(options, ["top"]);
    return ranking(this.runner, checkedPart(this.runner, part), wholeNumber("top", options.top ?? 20, 1));
  }

  /** A score for each pair: the higher, the likelier an edge. Under the `sigmoid` loss it is a logit. */
  async predict(pairs: Pairs): Promise<Float32Array> {
    return this.runner.scores(this.graph.pin(), pairs);
  }

  /** The embeddings of the given ids of one of its two vertex types, of a split, or of all. */
  async embed(type: string, selection?: Selection, options: InferenceOptions = {}): Promise<Embeddings> {
    return embed(this.#modelOf(type), this.graph.pin(), selection, options);
  }

  /**
   * Brings earlier embeddings up to the present graph. It works out only those that a change can reach, or all if the
   * weights have changed.
   *
   * @example
   * embeddings = await model.refresh(embeddings);
   */
  async refresh(earlier: Embeddings, options: LayerWiseOptions = {}): Promise<Embeddings> {
    return refresh(this.#modelOf(typeOf(earlier)), this.graph.pin(), earlier, options);
  }

  /**
   * The best destinations for each of some sources, best first. The first call embeds every candidate, and later ones
   * only those that an update has reached.
   */
  async recommend(ids: ArrayLike<Id>, options: RecommendOptions = {}): Promise<Neighbour[][]> {
    return this.#recommender.recommend(this.graph.pin(), ids, options);
  }

  /** @internal Whether `exact` gives what training estimated. */
  get suitsExact(): boolean {
    const { options, written } = this.runner;
    return averagesNeighbours(options) && notExact(written.plan, true) === undefined;
  }

  /** @internal What a pair needs beside its ends. `relation` lists the attribute that holds it, if one does. */
  get pairFields(): { isTemporal: boolean; relation?: readonly string[] } {
    const { isTemporal, relation, kind } = this.runner;
    const { label } = this.graph.schema.edges[this.edge];
    const hasRelations = kind.hasRelations && (relation.length > 0 || label?.multi === false);
    return { isTemporal, relation: hasRelations ? relation : undefined };
  }

  /** @internal */
  get hasVectors(): boolean {
    return this.runner.model.vectors !== undefined;
  }

  /** @internal */
  outputs(type: string, selection: Selection | undefined, options: InferenceOptions): AsyncGenerator<Outputs> {
    return vertexOutputs(this.#modelOf(type), this.graph.pin(), selection, options);
  }

  /** @internal */
  description(): Description {
    const { options: own, written, queries } = this.runner;
    const options = { ...own, model: typeof own.model === "string" ? own.model : CUSTOM };
    return { task: "link", query: queryText(written.plan), options, input: queries.input, recipe: this.recipe };
  }

  #modelOf(type: string): VertexModel {
    const { from, to } = this.runner.queries.route;
    return this.runner.vertexModel(among("vertex type", type, [...new Set([from, to])]) === from ? 0 : 1);
  }
}
