import type { Batch, DatasetOptions, EdgePart, Edges, Graph, Query } from "@hopgraph/engine";
import { checkKeys } from "@hopgraph/engine/internal";
import { timeAmong } from "@hopgraph/gsl";
import { badArgument, checkScores, modelMismatch } from "../../checks.ts";
import type { TrainingState } from "../../incremental/training-state.ts";
import { currentTime, withSeeds } from "../../infer/node-batches.ts";
import { type InferenceOptions, isList, type VertexOutputModel } from "../../infer/vertex-outputs.ts";
import type { Layer } from "../../layer.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import type { EdgeEndIndex, LinkModel, LinkModelContext } from "../../models/link/link-model.ts";
import { WalkLinkModel } from "../../models/link/walk-link.ts";
import type { ModelInput } from "../../models/model-input.ts";
import type { ModelSpec } from "../../models/model-spec.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { computeValues, whileBorrowing } from "../../tensors/from-arrays.ts";
import { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import type { TrainingSpec } from "../../train/training-spec.ts";
import { targetsOf } from "../examples.ts";
import type { ScoredBatch } from "../heads/head.ts";
import { type LinkExample, linkExamples, pairsOf } from "./link-examples.ts";
import type { LinkPredictorOptions } from "./link-options.ts";
import { type Pairs, relationAttr, relationKeys } from "./link-pairs.ts";
import { type LinkQueries, linkQueries } from "./link-queries.ts";

/** Fewer pairs are sampled on the calling thread. */
const LEAST_FOR_WORKERS = 2048;

/** Gives a score for each pair of vertices. It makes the link model, and runs it on a pinned graph or on a part of a split. */
export class PairReadout {
  readonly model: LinkModel;
  /** All that is trained: the model, or with several edge types the network that it is a part of. */
  readonly network: Layer;
  readonly spec: ModelSpec<"pair">;
  readonly queries: LinkQueries;
  /** The attribute that holds relations, if one does. */
  readonly relation: readonly string[];
  readonly sampling: { readonly seed: number; readonly workers?: number };
  readonly isTemporal: boolean;
  readonly #sides: VertexOutputModel[] = [];
  #revision = -1;

  constructor(
    readonly whole: Graph,
    readonly userQuery: Query,
    readonly chosen: ChosenModel<"pair">,
    known: ModelInput | undefined,
    readonly trainingState: TrainingState,
    shared?: { readonly network: Layer; decoderFor(site: LinkModelContext): LinkModel },
  ) {
    const { spec, options, workers } = chosen;
    const { model, seed, relation, negatives = spec.pair.negatives } = options as LinkPredictorOptions & typeof options;
    const { steps } = userQuery.plan;
    const [source] = steps;
    if (spec.readsTime && !source.temporal)
      throw modelMismatch(`The model ${model} needs a temporal() query on timed edges.`);
    this.relation =
      spec.hasRelations && source.kind === "E" ? relationAttr(whole.schema.edges[source.route.edge], relation) : [];
    this.queries = linkQueries(userQuery, spec.reads, this.relation, negatives, known);
    const { route, input, scoring } = this.queries;
    const hasDistances = steps.some((step) => step.kind === "subgraph" && step.input === 0 && step.distances);
    this.spec = spec;
    const site = { edge: route.edge, types: [route.from, route.to] as const, input, hasDistances };
    this.model = shared?.decoderFor(site) ?? spec.pair.make(site, options, userQuery);
    this.network = shared?.network ?? this.model;
    this.sampling = { seed, workers };
    this.isTemporal = scoring.query.plan.steps[0].temporal !== undefined;
  }

  /** What a pair needs beside its ends. `relation` lists the attribute that holds it, if one does. */
  get pairFields(): { isTemporal: boolean; relation?: readonly string[] } {
    const { isTemporal, relation, spec } = this;
    const { label } = this.whole.schema.edges[this.queries.route.edge];
    const hasRelations = spec.hasRelations && (relation.length > 0 || label?.multi === false);
    return { isTemporal, relation: hasRelations ? relation : undefined };
  }

  /** `query` is the training query, on any seeds. */
  losses(
    g: Graph,
    query: Query,
    own: Pick<DatasetOptions, "seed" | "signal" | "rank" | "worldSize">,
  ): TrainingSpec["losses"] {
    const { model, queries, isTemporal, sampling } = this;
    const { training } = queries;
    return async function* (resume) {
      if (resume.batch === 0) model.resetMemory?.();
      const options = { ...sampling, ...own, resume, shuffle: !model.advanceMemory };
      for await (using batch of g.dataset(query, options) as AsyncIterable<Batch>) {
        if (model instanceof WalkLinkModel) {
          yield { loss: () => model.walks.loss(batch, g.schema), weight: model.walks.countIn(batch) };
          continue;
        }
        const edges = batch.get(training.edges) as Edges;
        await model.advanceMemory?.(g, (edges.time as Float64Array)[0]);
        const relations = model.queryVectors && relationKeys(edges);
        using input = whileBorrowing(() => new LinkBatchTensors(batch, training, isTemporal, relations));
        yield { loss: () => model.loss(input), examples: input.count };
      }
    };
  }

  /** A relation that training never saw is refused in a caller's pairs, but allowed on stored edges. */
  async scores(g: Graph, pairs: Pairs, signal?: AbortSignal, areStored = false): Promise<Float32Array> {
    checkKeys(pairs, ["src", "dst", "times", "relations"]);
    const { model, isTemporal } = this;
    const { scoring } = this.queries;
    const count = pairs.src?.length;
    for (const name of ["src", "dst", "times", "relations"] as const) {
      const isNeeded = name === "src" || name === "dst";
      if ((isNeeded || pairs[name] !== undefined) && (typeof pairs[name] !== "object" || pairs[name]?.length !== count))
        throw badArgument(`"${name}" must be a list with an entry for each pair.`);
    }
    if (pairs.times && !isTemporal) throw badArgument('"times" needs a model of a temporal() query.');
    const relations =
      model.queryVectors && EmbeddingKeys.ofTexts(Array.from(pairs.relations ?? Array(count).fill(""), String));
    if (relations && !areStored) model.checkRelations?.(relations);
    const given = pairs.times && Array.from(pairs.times, (time) => timeAmong(g.schema.edges, time));
    const times: number[] | undefined = isTemporal ? (given ?? Array(count).fill(currentTime(g))) : undefined;
    // In time order, since TGN's memory cannot be rewound.
    const order = Array.from({ length: count }, (_, i) => i).sort((a, b) => (times ? times[a] - times[b] : 0));
    const [src, dst] = [pairs.src, pairs.dst].map((ids) => order.map((i) => ids[i]));
    this.#resetStaleMemory();
    const workers = count < LEAST_FOR_WORKERS ? 0 : this.sampling.workers;
    const seeds = { pairs: { src, dst }, times: times && order.map((i) => times[i]) };
    const options = { ...this.sampling, workers, signal, shuffle: false, ...seeds };
    const scores = new Float32Array(count);
    for await (using batch of g.dataset(scoring.query, options) as AsyncIterable<Batch>) {
      const { index, time } = batch.get(scoring.edges) as Edges;
      const rows = index.map((position) => order[position]);
      await model.advanceMemory?.(g, (time as Float64Array)[0]);
      using input = new LinkBatchTensors(batch, scoring, isTemporal, relations?.take(rows));
      const own = checkScores(computeValues(() => model.scores(input)));
      for (const [i, row] of rows.entries()) scores[row] = own[i];
    }
    return scores;
  }

  /** A part's examples. They are a function of the seed, so that every epoch is scored on the same pairs. */
  examples(whole: Graph, part: EdgePart): Promise<LinkExample[]> {
    const { relation, sampling, queries } = this;
    return linkExamples(whole, part, {
      relation,
      temporal: queries.scoring.query.plan.steps[0].temporal,
      seed: sampling.seed,
    });
  }

  /** The graph that a part's examples are scored on. A temporal query hides each one's future by itself. */
  graphToScore(whole: Graph, part: EdgePart): Graph {
    return this.isTemporal && part.by === "time" ? whole : part.graph;
  }

  /** Scores some examples of a part, with no held-out edge in sight but those that came before them. */
  async *scoredBatches(
    whole: Graph,
    part: EdgePart,
    examples: readonly LinkExample[],
    signal?: AbortSignal,
  ): AsyncGenerator<ScoredBatch<boolean>> {
    const { model } = this;
    const g = this.graphToScore(whole, part);
    model.resetMemory?.();
    const outputs = await this.scores(g, pairsOf(examples), signal, true).finally(() => model.resetMemory?.());
    yield { outputs, targets: targetsOf(examples) };
  }

  /** How it embeds the vertices of one side. */
  vertexModel(side: EdgeEndIndex): VertexOutputModel {
    this.#sides[side] ??= this.#vertexModel(side);
    return this.#sides[side];
  }

  #vertexModel(side: EdgeEndIndex): VertexOutputModel {
    const { model, queries, trainingState } = this;
    const forward = model.vectors?.bind(model);
    if (!forward) throw modelMismatch("This model scores pairs, and has no embedding for a vertex by itself.");
    const prepare = async (g: Graph, { times }: InferenceOptions): Promise<void> => {
      if (isList(times))
        throw badArgument('A model with a memory embeds vertices as of one moment, so "times" cannot be a list.');
      this.#resetStaleMemory();
      await model.advanceMemory?.(g, times === undefined ? currentTime(g) : timeAmong(g.schema.edges, times));
    };
    const type = queries.route[side === 0 ? "from" : "to"];
    const view = Math.min(side, queries.input.views.length - 1);
    return {
      ...this.sampling,
      type,
      query: withSeeds(queries.vertices[side], false),
      readsTime: false,
      target: model.gnn && { gnn: model.gnn, view, part: queries.input.views[view].form === "ego" ? "0" : type },
      forward: (input) => forward(input, side),
      prepare: model.advanceMemory && prepare,
      weightsHash: () => trainingState.weightsHashOf(this.network),
    };
  }

  /** A memory that was computed with older weights must not be used for predictions. */
  #resetStaleMemory(): void {
    const { model } = this;
    if (model.revision !== this.#revision) model.resetMemory?.();
    this.#revision = model.revision;
  }
}
