import type { EdgePart, Graph, GraphTypes, Id, Query } from "@hopgraph/engine";
import { checkKeys, wholeNumber } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { collect } from "../infer/collect.ts";
import { notExact, type Outputs } from "../infer/layer-wise.ts";
import type { InferenceOptions } from "../infer/vertex-outputs.ts";
import type { Layer } from "../layer.ts";
import type { LinkModelOptions } from "../models/link/link-model.ts";
import type { ModelInput } from "../models/model-input.ts";
import { among, badArgument, mismatch } from "../ops/checks.ts";
import type { Neighbour } from "../search/vector-index.ts";
import type { Vectors } from "../search/vectors.ts";
import { Keys } from "../tensors/keys.ts";
import { type FitResult, given, TRAINING_KEYS, type TrainingOptions } from "../train/course.ts";
import { fit } from "../train/fit.ts";
import { countBatches, walkSchedule } from "./epochs.ts";
import { type Description, Learner, openFor, queryText } from "./learner.ts";
import { type LinkEvaluation, scorer } from "./link-evaluation.ts";
import { LINK_KINDS, LINK_MODELS, type LinkKind, type LinkModelName, towers } from "./link-models.ts";
import { type Pairs, relationAttr } from "./link-pairs.ts";
import { linkQueries } from "./link-queries.ts";
import { questionsFor, type Ranking, ranking } from "./link-ranking.ts";
import { LinkRunner } from "./link-runner.ts";
import { linkSearch, type Search } from "./link-search.ts";
import { checkModelKeys } from "./model-keys.ts";
import { averagesNeighbours, CUSTOM, NETWORK_KEYS, type NetworkClass } from "./networks.ts";
import { type Selection, selectedIds } from "./splits.ts";

export const PREDICTOR_KEYS = [...NETWORK_KEYS, "loss", "decoder", "temperature", "margin", "relation"] as const;

export interface PredictorOptions extends LinkModelOptions {
  /** A name, or a subclass of `Gnn`. Default `sage`. */
  readonly model?: LinkModelName | NetworkClass;
  readonly outputHeads?: number;
  /** For each edge, where the query draws none. */
  readonly negatives?: number;
  /** The attribute that holds an edge's relation. Default: its label, or else its only `string` attribute. */
  readonly relation?: string;
  /** Sampling threads. The results are the same for any number. */
  readonly workers?: number;
}

export interface LinkFitOptions<G extends GraphTypes = GraphTypes> extends TrainingOptions {
  /** Default: the whole graph. */
  readonly train?: EdgePart<G>;
  readonly validation?: EdgePart<G>;
  /** Also ranks the validation edges, and keeps the epoch with the best `recall` at this `k`, or with relations `hits`. */
  readonly k?: number;
}

export interface RecommendOptions {
  /** Default 10. */
  readonly k?: number;
  /** Leaves out what each vertex is joined to already. Default true. */
  readonly skipKnown?: boolean;
  /** For TransE and DistMult. */
  readonly relation?: string | number;
  /** `hnsw` is approximate, and needs `usearch`. Default `exact`. */
  readonly method?: "exact" | "hnsw";
}

/**
 * Predicts the edges of a query's source from what the query samples around their ends.
 *
 * @example
 * const { train, validation, test } = await g.splitEdges("buy");
 * const query = g.E("buy").subgraph({ edge: "buy", direction: "both" }, [10, 5]).alias("around").values();
 * using model = new LinkPredictor(g, query, { negatives: 5 });
 * await model.fit({ train, validation });
 * const [items] = await model.recommend([40], { k: 20 });
 */
export class LinkPredictor<G extends GraphTypes = GraphTypes> extends Learner<G> {
  readonly network: Layer;
  /** The edge type that it predicts. */
  readonly edge: string;
  readonly #query: Query;
  readonly #kind: LinkKind;
  readonly #runner: LinkRunner;
  readonly #options: PredictorOptions;
  /** The embedded candidates, until training changes them. */
  readonly #searches = new Map<string, Promise<Search>>();

  constructor(g: Graph<G>, query: Query, options?: PredictorOptions);
  /** @internal */
  constructor(g: Graph<G>, query: Query, options: PredictorOptions, input: ModelInput);
  constructor(g: Graph<G>, query: Query, options: PredictorOptions = {}, input?: ModelInput) {
    checkKeys(options, [...PREDICTOR_KEYS, "workers"]);
    super(g, query, options);
    const { model = "sage", seed = 0, workers } = options;
    const kind: LinkKind =
      typeof model === "function" ? towers(model) : LINK_KINDS[among("model for links,", model, LINK_MODELS)];
    checkModelKeys("link", model, options);
    const [source] = query.plan.steps;
    if (kind.isTemporal && !source.temporal)
      throw mismatch(`The model ${model} needs a temporal() query on timed edges.`);
    const relation =
      kind.hasRelations && source.kind === "E" ? relationAttr(g.schema.edges[source.route.edge], options.relation) : [];
    const queries = linkQueries(query, kind.reads, relation, options.negatives ?? kind.negatives);
    const { edge, from, to } = queries.route;
    this.edge = edge;
    this.#query = query;
    this.#kind = kind;
    this.#options = given({ ...options, model, seed }, PREDICTOR_KEYS);
    const hasDistances = query.plan.steps.some(
      (step) => step.kind === "subgraph" && step.input === 0 && step.distances,
    );
    const network = kind.make(
      { edge, types: [from, to], input: input ?? queries.input, hasDistances },
      this.#options,
      query,
    );
    this.network = network;
    this.#runner = new LinkRunner(network, { ...queries, input: input ?? queries.input }, this.graph, relation, {
      seed,
      workers,
    });
  }

  /** Loads a saved model or a checkpoint, to run on any graph with the same attributes. One of your own needs its `model`. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: { readonly model?: NetworkClass; readonly workers?: number } = {},
  ): Promise<LinkPredictor<G>> {
    const { description, query, read } = await openFor("link", folder, g as unknown as Graph, options);
    const weights = await read("weights");
    const predictor = new LinkPredictor(
      g,
      query,
      { ...description.options, ...options } as PredictorOptions,
      description.input,
    );
    predictor.network.restore(weights);
    predictor.recipe = description.recipe;
    predictor.#changed();
    return predictor;
  }

  async fit(options: LinkFitOptions<G> = {}): Promise<FitResult> {
    checkKeys(options, ["train", "validation", "k", ...TRAINING_KEYS]);
    const { train, validation, k, ...training } = options;
    const [runner, kind, { signal }] = [this.#runner, this.#kind, options];
    if (validation && !train)
      throw badArgument('With "validation", give the "train" part too: the whole graph holds the validation edges.');
    const g = train ? this.#part(train).graph : this.graph;
    const stepsPerEpoch = Math.min(
      await countBatches(g, runner.queries.training.query),
      kind.mostSteps ?? Number.POSITIVE_INFINITY,
    );
    if (stepsPerEpoch === 0) throw badArgument(`There are no ${show(this.edge)} edges to train on.`);
    const score = validation && (await scorer(this.#runner, this.#part(validation), signal));
    const validate = async (): Promise<Record<string, number>> => {
      const { count: _, ...scores } = await (score as () => Promise<LinkEvaluation>)();
      return k === undefined
        ? scores
        : { ...scores, ...(await ranking(runner, this.#part(validation), wholeNumber("k", k, 1), signal)) };
    };
    await runner.model.prepare?.(g);
    const monitor = k === undefined ? "auc" : kind.hasRelations ? "hits" : "recall";
    const defaults = {
      ...(kind.reads === "walks" && walkSchedule(stepsPerEpoch, this.#query)),
      ...kind.schedule,
      monitor,
    };
    const course = {
      model: runner.model,
      stepsPerEpoch,
      defaults,
      losses: runner.losses(g, signal),
      description: { ...this.description(), k },
    };
    return fit({ ...course, validate: score && validate }, training).finally(() => this.#changed());
  }

  /** Scores each label edge of a part against one uniform negative. */
  async evaluate(part: EdgePart<G>): Promise<LinkEvaluation> {
    return (await scorer(this.#runner, this.#part(part)))();
  }

  /** Ranks the label edges of a part among all candidates, and cuts each list at `k` (default 20). */
  async rank(part: EdgePart<G>, options: { readonly k?: number } = {}): Promise<Ranking> {
    checkKeys(options, ["k"]);
    return ranking(this.#runner, this.#part(part), wholeNumber("k", options.k ?? 20, 1));
  }

  /** A score for each pair: the higher, the likelier an edge. Under the `sigmoid` loss it is a logit. */
  predict(pairs: Pairs): Promise<Float32Array> {
    return this.#runner.scores(this.graph, pairs);
  }

  /** The embeddings of the given ids of one of its two vertex types, of a split, or of all. */
  embed(type: string, selection?: Selection, options: InferenceOptions = {}): Promise<Vectors> {
    return collect(this.outputs(type, selection, options));
  }

  /** The best destinations for each of some sources, best first. The first call embeds every candidate. */
  async recommend(ids: ArrayLike<Id>, options: RecommendOptions = {}): Promise<Neighbour[][]> {
    checkKeys(options, ["k", "skipKnown", "relation", "method"]);
    const { k = 10, skipKnown = true, relation = "", method = "exact" } = options;
    const [runner, g] = [this.#runner, this.graph];
    wholeNumber("k", k, 1);
    if (typeof ids !== "object") throw badArgument(`recommend() takes a list of ids, got ${show(ids)}.`);
    const asked = (await selectedIds(g, runner.queries.route.from, ids)).map((id) => ({
      id,
      relation: String(relation),
      skip: [],
    }));
    if (asked.length === 0) return [];
    if (options.relation !== undefined && !this.#kind.hasRelations)
      throw badArgument('"relation" is for TransE and DistMult.');
    runner.model.checkRelations?.(Keys.ofTexts([String(relation)]));
    const search = this.#searches.get(method) ?? linkSearch(runner, g, 0, { method });
    this.#searches.set(method, search);
    search.catch(() => this.#searches.delete(method));
    return (await search)(skipKnown ? await questionsFor(runner, g, 0, asked) : asked, k);
  }

  /** @internal Whether `exact` gives what training estimated. */
  get suitsExact(): boolean {
    return averagesNeighbours(this.#options) && notExact(this.#query.plan, true) === undefined;
  }

  /** @internal What a pair needs beside its ends. `relation` lists the attribute that holds it, if one does. */
  get pairFields(): { isTemporal: boolean; relation?: readonly string[] } {
    const { isTemporal, relation } = this.#runner;
    const { label } = this.graph.schema.edges[this.edge];
    const hasRelations = this.#kind.hasRelations && (relation.length > 0 || label?.multi === false);
    return { isTemporal, relation: hasRelations ? relation : undefined };
  }

  /** @internal */
  get hasVectors(): boolean {
    return this.#runner.model.vectors !== undefined;
  }

  /** @internal */
  async *outputs(type: string, selection: Selection | undefined, options: InferenceOptions): AsyncGenerator<Outputs> {
    const { from, to } = this.#runner.queries.route;
    yield* this.#runner.vectors(
      this.graph,
      among("vertex type", type, [from, to]) === from ? 0 : 1,
      selection,
      options,
    );
  }

  /** @internal */
  description(): Description {
    const { model } = this.#options;
    const options = { ...this.#options, model: typeof model === "string" ? model : CUSTOM };
    return {
      task: "link",
      query: queryText(this.#query.plan),
      options,
      input: this.#runner.queries.input,
      recipe: this.recipe,
    };
  }

  #changed(): void {
    this.#searches.clear();
    this.#runner.model.forget?.();
  }

  #part(part: EdgePart<G> | undefined): EdgePart {
    if (part?.graph?.schema !== this.graph.schema || part.edge !== this.edge)
      throw badArgument(`Expected a part of this graph's splitEdges(${show(this.edge)}).`);
    if (part.by !== "time" && this.#runner.model.catchUp)
      throw mismatch('A model with a memory reads every earlier edge, so it needs a split { by: "time" }.');
    return part as unknown as EdgePart;
  }
}
