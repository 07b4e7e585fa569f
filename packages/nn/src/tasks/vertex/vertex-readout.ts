import type { Batch, DatasetOptions, Graph } from "@hopgraph/engine";
import { type Query, type Schema, show, type VertexSourceStep } from "@hopgraph/gsl";
import { badArgument, checkScores, modelMismatch } from "../../checks.ts";
import type { InheritedOptions, TrainingState } from "../../incremental/training-state.ts";
import { collect } from "../../infer/collect.ts";
import { currentTime, nodeBatches, nodeTensors, withSeeds } from "../../infer/node-batches.ts";
import { readVertices, type Selection } from "../../infer/selection.ts";
import { type VertexOutputModel, vertexOutputs } from "../../infer/vertex-outputs.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import { Gnn } from "../../models/gnn.ts";
import { type ModelInput, modelInput } from "../../models/model-input.ts";
import type { VertexNetwork } from "../../models/model-spec.ts";
import type { StateDict } from "../../state.ts";
import { computeValues } from "../../tensors/from-arrays.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import type { TrainingSchedule } from "../../train/training-spec.ts";
import { atListedTimes, type SplitName, type TrainingExample, targetsOf } from "../examples.ts";
import { HeadedNetwork } from "../headed-network.ts";
import type { Assessment, HeadFactory, LabelHead, ScoredBatch } from "../heads/head.ts";
import type { ModelDescription } from "../task-model.ts";

export interface ChosenVertexModel extends ChosenModel<"vertex"> {
  /** How it is best trained, where that differs from the trainer's defaults. */
  schedule?(stepsPerEpoch: number): TrainingSchedule;
}

/** The network's input for some examples, and their targets in the same order. */
export interface ExampleBatch {
  readonly input: GraphTensors;
  readonly targets: unknown[];
  /** Which seeds are those examples, if not all. */
  readonly rows?: Int32Array;
}

/** Gives a row of outputs for each example whose entity is a vertex. It makes the network, and runs it on a pinned graph. */
export class VertexReadout {
  readonly model: HeadedNetwork<VertexNetwork>;
  readonly type: string;
  /** The one that the network reads. */
  readonly query: Query;
  readonly input: ModelInput;

  constructor(
    schema: Schema,
    readonly userQuery: Query,
    readonly chosen: ChosenVertexModel,
    readonly trainingState: TrainingState,
    private readonly makeHead: HeadFactory<LabelHead>,
    saved?: Partial<ModelDescription>,
  ) {
    const [source] = userQuery.plan.steps;
    if (source.kind !== "V") throw modelMismatch("A model for vertices needs a query that starts with V().");
    this.type = source.type;
    this.query = withSeeds(userQuery, chosen.spec.reads === "walks");
    this.input = saved?.input ?? modelInput(this.query);
    const { type, input } = this;
    this.model = new HeadedNetwork(
      makeHead(schema.nodes[type], type, saved),
      (outputSize) => chosen.spec.vertex.make({ query: userQuery, type, input, outputSize }, chosen.options),
      trainingState,
    );
  }

  get network(): VertexNetwork {
    return this.model.network;
  }

  get head(): LabelHead {
    return this.model.head;
  }

  /** Gives a network that has never been trained the outputs of the run that it resumes, or else those that a graph needs. */
  async fitOutputsTo(
    g: Graph,
    examples: readonly TrainingExample[],
    options: object,
    earlier?: Partial<ModelDescription>,
  ): Promise<void> {
    const { type, model } = this;
    if (!model.isUnused) return;
    const all = (): Promise<unknown[]> =>
      readVertices(g, type, undefined, (_, rows, row) => this.head.targetAt(rows, row));
    const train = targetsOf(examples.filter(({ split }) => split === "train"));
    const head = earlier?.input
      ? this.makeHead(g.schema.nodes[type], type, earlier)
      : await this.head.fittedTo(train, all, type, options);
    if (earlier?.input) this.head.checkResumed?.(head, type);
    if (head.size < this.head.size) model.reset(head);
    else if (head.size === this.head.size) model.setHead(head);
  }

  restore({ schema }: Graph, saved: Partial<ModelDescription>, weights: StateDict): void {
    const head = this.makeHead(schema.nodes[this.type], this.type, saved);
    if (head.size !== this.head.size) this.model.restore(head, weights);
    else this.network.restore(weights);
    this.model.setHead(head);
  }

  /** The examples of a selection, or of a query's own seeds. A vertex without a target gives none. */
  async examples(g: Graph, selection: Selection | Query, split: SplitName): Promise<TrainingExample[]> {
    const examples = await readVertices(
      g,
      this.type,
      selection,
      (entity, vertices, row): TrainingExample | undefined => {
        const target = this.head.targetAt(vertices, row);
        return target === undefined ? undefined : { entity, target, split };
      },
    );
    const { listed } = this;
    return listed ? atListedTimes(examples, listed, currentTime(g)) : examples;
  }

  /** The times at which the query lists its seeds. A loaded model has them in its training record. */
  get listed(): InheritedOptions["listed"] {
    const { ids = [], times } = this.userQuery.plan.steps[0] as VertexSourceStep;
    return times && ((ids.length === 0 && this.trainingState.learned.listed) || { ids: ids.map(String), times });
  }

  /** As `examples`, where there must be some. */
  async requiredExamples(g: Graph, selection: Selection | Query, split: SplitName): Promise<TrainingExample[]> {
    this.head.checkLabels(g.schema.nodes[this.type], this.type);
    const examples = await this.examples(g, selection, split);
    if (examples.length > 0) return examples;
    const purpose = { train: "training", validation: "validation", test: "evaluation" }[split];
    const name = typeof selection === "string" ? ` ${show(selection)}` : "";
    throw badArgument(`The ${purpose} set${name} has no labelled ${this.type}.`);
  }

  /** The network's input for some examples, in their order. Each batch is valid until the next is asked for. */
  async *batches(
    g: Graph,
    examples: readonly TrainingExample[],
    options: Pick<DatasetOptions, "seed" | "workers" | "signal" | "resume">,
  ): AsyncGenerator<ExampleBatch> {
    const { query, sampling, moment } = this.#sampling(g, examples);
    let start = (options.resume?.batch ?? 0) * query.plan.steps[0].batch;
    for await (const { input, seeds } of nodeBatches(g, query, { ...sampling, ...options }, moment)) {
      yield { input, targets: targetsOf(examples.slice(start, start + seeds.length)) };
      start += seeds.length;
    }
  }

  /** The same for examples that fit in one batch. Its tensors are the caller's to dispose of. */
  async oneBatch(g: Graph, examples: readonly TrainingExample[], signal?: AbortSignal): Promise<ExampleBatch> {
    const { query, sampling, moment } = this.#sampling(g, examples);
    for await (using batch of g.dataset(query, { ...sampling, workers: 0, signal }) as AsyncIterable<Batch>)
      return { input: nodeTensors(batch, query, moment), targets: targetsOf(examples) };
    throw new Error("The examples gave no batch.");
  }

  scoredBatches(
    g: Graph,
    examples: readonly TrainingExample[],
    signal?: AbortSignal,
  ): AsyncGenerator<ScoredBatch<unknown>> {
    return this.clusterBatch
      ? this.#scoredExactly(g, examples, signal)
      : this.scored(this.batches(g, examples, { signal }));
  }

  /** The vertices in a step, if it trains on clusters. */
  get clusterBatch(): number | undefined {
    return (this.chosen.options as { clusterBatch?: number }).clusterBatch;
  }

  async *#scoredExactly(
    g: Graph,
    examples: readonly TrainingExample[],
    signal?: AbortSignal,
  ): AsyncGenerator<ScoredBatch<unknown>> {
    const ids = examples.map(({ entity }) => entity);
    const { values } = await collect(vertexOutputs(this.vertexModel(false), g, ids, { signal }));
    yield { outputs: checkScores(values), targets: targetsOf(examples) };
  }

  async *scored(batches: AsyncIterable<ExampleBatch>): AsyncGenerator<ScoredBatch<unknown>> {
    for await (const { input, targets } of batches)
      yield { outputs: checkScores(computeValues(() => this.network.forward(input))), targets };
  }

  evaluate(g: Graph, examples: readonly TrainingExample[], signal?: AbortSignal): Promise<Assessment> {
    return this.head.extendedTo(targetsOf(examples)).evaluate(this.scoredBatches(g, examples, signal));
  }

  /** How it gives each vertex its outputs, or what the last layer reads. */
  vertexModel(isHidden: boolean): VertexOutputModel {
    const { network, type, query, trainingState, chosen } = this;
    const part = this.input.views[0].seeds[0];
    return {
      type,
      query,
      seed: chosen.options.seed,
      workers: chosen.workers,
      readsTime: chosen.spec.readsTime ?? false,
      isAlwaysExact: this.clusterBatch !== undefined,
      target: network instanceof Gnn ? { gnn: network, view: 0, part, isHidden } : undefined,
      forward: (input) => (isHidden ? this.network.hiddenOf(input) : this.network.forward(input)),
      weightsHash: () => trainingState.weightsHashOf(this.network),
    };
  }

  #sampling(
    g: Graph,
    examples: readonly TrainingExample[],
  ): { query: Query; sampling: DatasetOptions; moment?: number } {
    const { network, chosen } = this;
    const ids = examples.map(({ entity }) => entity);
    const times = examples[0].time === undefined ? undefined : examples.map(({ time }) => time as number);
    return {
      query: network instanceof Gnn ? network.queryWithMeans(this.query, g.schema) : this.query,
      sampling: { seed: chosen.options.seed, workers: chosen.workers, ids, times, shuffle: false },
      moment: chosen.spec.readsTime ? currentTime(g) : undefined,
    };
  }
}
