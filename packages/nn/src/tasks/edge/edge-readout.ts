import type { Graph } from "@hopgraph/engine";
import { type EdgeRoute, type EdgeSourceStep, type Query, show } from "@hopgraph/gsl";
import { checkScores, modelMismatch } from "../../checks.ts";
import type { TrainingState } from "../../incremental/training-state.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import type { Gnn } from "../../models/gnn.ts";
import type { ModelInput } from "../../models/model-input.ts";
import { passOn } from "../../option-schema.ts";
import type { StateDict } from "../../state.ts";
import { computeValues } from "../../tensors/from-arrays.ts";
import { HeadedNetwork } from "../headed-network.ts";
import type { Assessment, HeadFactory, LabelHead, ScoredBatch } from "../heads/head.ts";
import type { ModelDescription } from "../task-model.ts";
import { EarlierLabels } from "./earlier-labels.ts";
import { type EdgeExamples, edgeBatches } from "./edge-batches.ts";
import {
  type EdgeInput,
  edgeInputOf,
  fittedInput,
  inputWithoutLabels,
  ownAttrs,
  pairQuery,
  typesAlongside,
} from "./edge-input.ts";
import { EdgeNetwork } from "./edge-network.ts";
import { EdgeTable } from "./edge-table.ts";
import { encodeLabels } from "./label-encoding.ts";
import { type LabelStatistics, type StatisticsDesign, statisticsLayout } from "./label-statistics.ts";
import { OtherLabels } from "./other-labels.ts";

export type EdgeModelDescription = Partial<ModelDescription> & { readonly edgeInput?: EdgeInput };

/** Gives a row of outputs for each edge. It makes the network, and runs it on a pinned graph. */
export class EdgeReadout {
  readonly route: EdgeRoute;
  readonly query: Query;
  readonly input: ModelInput;
  readonly isTemporal: boolean;
  readonly model: HeadedNetwork<EdgeNetwork>;
  edgeInput: EdgeInput;
  readonly #makeHead: (saved?: EdgeModelDescription) => LabelHead;
  #table?: { readonly version: number; readonly read: Promise<EdgeTable> };
  #values?: { readonly table: EdgeTable; readonly input: EdgeInput; values: Float32Array; all?: LabelStatistics };

  constructor(
    g: Graph,
    readonly userQuery: Query,
    readonly chosen: ChosenModel<"vertex">,
    readonly trainingState: TrainingState,
    makeHead: HeadFactory<LabelHead>,
    saved?: EdgeModelDescription,
  ) {
    this.query = pairQuery(userQuery);
    const { route, temporal } = this.query.plan.steps[0] as EdgeSourceStep;
    if (chosen.spec.readsTime && !temporal)
      throw modelMismatch(`The model ${chosen.options.model} needs a temporal() query on timed edges.`);
    this.route = route;
    this.isTemporal = temporal !== undefined;
    this.input = saved?.input ?? inputWithoutLabels(this.query, typesAlongside(g.schema, route.edge));
    this.edgeInput = saved?.edgeInput ?? edgeInputOf(userQuery);
    this.#makeHead = (own) => makeHead(g.schema.edges[route.edge], route.edge, own);
    this.model = new HeadedNetwork(this.#makeHead(saved), (size) => this.#makeNetwork(size), trainingState);
  }

  get head(): LabelHead {
    return this.model.head;
  }

  get design(): StatisticsDesign {
    const { route, edgeInput, isTemporal } = this;
    return {
      width: edgeInput.labels.mean.length,
      isTemporal,
      hasTwoRoles: route.from === route.to && edgeInput.directed,
    };
  }

  /** The edges of a pinned graph. Those of the last version asked for are kept. */
  table(g: Graph): Promise<EdgeTable> {
    if (this.#table?.version === g.version) return this.#table.read;
    const read = EdgeTable.read(g, this.route.edge, Object.keys(this.edgeInput.attrs));
    this.#table = { version: g.version, read };
    read.catch(() => {
      this.#table = undefined;
    });
    return read;
  }

  targets({ labels }: EdgeTable, rows: Int32Array): unknown[] {
    const { head } = this;
    return Array.from(rows, (row) => head.targetAt(labels, row));
  }

  /** Gives a network that has never been trained the shape of the run that it resumes, or else that of its training rows. */
  async shapeFor(table: EdgeTable, train: Int32Array, options: object, earlier?: EdgeModelDescription): Promise<void> {
    if (!this.model.isUnused) return;
    const { edge } = this.route;
    const all = async (): Promise<unknown[]> => this.targets(table, table.labelled);
    const head = earlier?.edgeInput
      ? this.#makeHead(earlier)
      : await this.head.fittedTo(this.targets(table, train), all, `edge of ${show(edge)}`, options);
    this.edgeInput = earlier?.edgeInput ?? fittedInput(this.edgeInput, table, train);
    this.model.reset(head);
  }

  restore(saved: EdgeModelDescription, weights: StateDict): void {
    const before = this.edgeInput;
    this.edgeInput = saved.edgeInput ?? before;
    try {
      this.model.restore(this.#makeHead(saved), weights);
    } catch (error) {
      this.edgeInput = before;
      throw error;
    }
  }

  /** The statistics of the labels of the rows that `isVisible` marks, or of all. */
  statistics(table: EdgeTable, isVisible?: Uint8Array): LabelStatistics {
    const { edgeInput: input, design } = this;
    if (this.#values?.table !== table || this.#values.input !== input)
      this.#values = { table, input, values: encodeLabels(table.labels, table.labelled, table.length, input.labels) };
    const kept = this.#values;
    if (!isVisible) {
      kept.all ??= this.statistics(table, table.maskOf(table.labelled));
      return kept.all;
    }
    const visible = { table, design, values: kept.values, isVisible };
    return this.isTemporal ? new EarlierLabels(visible, this.input.timeUnit) : new OtherLabels(visible);
  }

  examples(table: EdgeTable, rows: Int32Array, isVisible?: Uint8Array): EdgeExamples {
    return { edges: table, rows, statistics: this.statistics(table, isVisible).of(table, rows) };
  }

  async *outputs(
    g: Graph,
    examples: EdgeExamples,
    signal?: AbortSignal,
  ): AsyncGenerator<{ outputs: Float32Array; rows: Int32Array }> {
    for await (const { input, rows } of edgeBatches(this, g, examples, { signal }))
      yield { outputs: checkScores(computeValues(() => this.model.network.forward(input))), rows };
  }

  async *scored(table: EdgeTable, examples: EdgeExamples, signal?: AbortSignal): AsyncGenerator<ScoredBatch<unknown>> {
    for await (const { outputs, rows } of this.outputs(table.graph, examples, signal))
      yield { outputs, targets: this.targets(table, rows) };
  }

  evaluate(table: EdgeTable, examples: EdgeExamples, signal?: AbortSignal): Promise<Assessment> {
    return this.head.extendedTo(this.targets(table, examples.rows)).evaluate(this.scored(table, examples, signal));
  }

  #makeNetwork(outputSize: number): EdgeNetwork {
    const { query, route, input, edgeInput, chosen } = this;
    const site = {
      types: [route.from, route.to] as const,
      isSymmetric: route.from === route.to && !edgeInput.directed,
      attrs: ownAttrs(edgeInput),
      statistics: statisticsLayout(this.design),
      outputSize,
    };
    return new EdgeNetwork(
      site,
      edgeInput.ignoresWeights ? { ...chosen.options, edgeWeights: false } : chosen.options,
      (size, own) => chosen.spec.vertex.make({ query, type: route.from, input, outputSize: size }, passOn(own)) as Gnn,
    );
  }
}
