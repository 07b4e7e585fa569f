import type { DatasetOptions, Graph, Id, Labels, Query, Schema } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { among, badArgument, checkScores, mismatch } from "../../checks.ts";
import type { Class } from "../../classes.ts";
import type { Experience } from "../../incremental/experience.ts";
import { widen } from "../../incremental/widen.ts";
import { labelLoss, type NodeBatch, nodeBatches, now, withSeeds } from "../../infer/node-batches.ts";
import { labelledIds, type Selection } from "../../infer/selection.ts";
import type { VertexModel } from "../../infer/vertex-outputs.ts";
import { Gnn } from "../../models/gnn.ts";
import { type ModelInput, modelInput } from "../../models/model-input.ts";
import { WalkClassifier } from "../../models/walk-classifier.ts";
import type { State } from "../../state.ts";
import { matrix, valuesOf } from "../../tensors/owned.ts";
import { labelsOf } from "../heads/class-labels.ts";
import { type NodeEvaluation, Tally, withUnknownClasses } from "../heads/class-scores.ts";
import { checkModelKeys } from "../model-keys.ts";
import { learnsFromWalks, NETWORKS, type NetworkName } from "../networks.ts";
import { type Known, NODE_MODELS, type NodeClassifierOptions } from "./vertex-options.ts";

type Network = Gnn | WalkClassifier;

/** Makes a classifier's network, and runs it on a pinned graph. */
export class NodeRunner {
  network: Network;
  classes: readonly Class[];
  readonly isMulti: boolean;
  readonly type: string;
  /** The one that the network reads. */
  readonly query: Query;
  readonly input: ModelInput;
  readonly options: NodeClassifierOptions & { readonly seed: number };

  constructor(
    schema: Schema,
    /** The user's query. */
    readonly written: Query,
    options: NodeClassifierOptions,
    known: Known,
    readonly experience: Experience,
  ) {
    const { model = "sage", seed = 0 } = options;
    const [source] = written.plan.steps;
    if (typeof model !== "function") among("model for vertices,", model, NODE_MODELS);
    checkModelKeys("node", model, options);
    if (source.kind !== "V") throw mismatch("A classifier needs a query that starts with V().");
    this.type = source.type;
    this.query = withSeeds(written, learnsFromWalks(model));
    this.options = { ...options, model, seed };
    this.input = known.input ?? modelInput(this.query);
    this.classes = known.classes ?? labelsOf(schema, this.type).classes;
    this.isMulti = known.isMulti ?? labelsOf(schema, this.type).multi;
    this.network = this.#make(this.classes.length);
  }

  /** Gives the network an output for each class that the graph has gained. */
  async grow(g: Graph): Promise<void> {
    const classes = this.#classesOf(g);
    if (classes.length === this.classes.length) return;
    this.experience.checkIdle();
    const moments = await this.experience.moments();
    const sizes = [this.classes.length, classes.length] as const;
    this.#replace(classes, (wide) => this.experience.keepMoments(widen(this.network, wide, sizes, moments)));
  }

  restore(classes: readonly Class[], weights: State): void {
    if (classes.length !== this.classes.length) this.#replace(classes, (network) => network.restore(weights));
    else this.network.restore(weights);
    this.classes = classes;
  }

  /** The labelled vertices of a selection, of which there must be some. */
  async labelled(g: Graph, selection: Selection | Query, purpose: string): Promise<Id[]> {
    this.#classesOf(g);
    const ids = await labelledIds(g, this.type, selection);
    if (ids.length > 0) return ids;
    throw badArgument(
      `The ${purpose} set${typeof selection === "string" ? ` ${show(selection)}` : ""} has no labelled ${this.type}.`,
    );
  }

  batches(g: Graph, query: Query, ids: readonly Id[], options: DatasetOptions): AsyncGenerator<NodeBatch> {
    const { seed, workers, model } = this.options;
    const [source] = this.written.plan.steps;
    // Seeds that the query gave times keep them; any others are as of the present.
    const moments =
      source.kind === "V" && source.times && new Map(source.ids?.map((id, i) => [String(id), source.times?.[i]]));
    const times = moments ? ids.map((id) => moments.get(String(id)) ?? now(g)) : undefined;
    const { network } = this;
    const lean = network instanceof Gnn ? network.leanQuery(query, g.schema) : query;
    return nodeBatches(g, lean, { seed, workers, ids, times, ...options }, model === "tgat" ? now(g) : undefined);
  }

  async score(g: Graph, ids: readonly Id[], signal?: AbortSignal): Promise<NodeEvaluation> {
    const width = this.#classesOf(g).length;
    const tally = new Tally(width, this.isMulti);
    for await (const { input, seeds } of this.batches(g, this.query, ids, { shuffle: false, signal })) {
      const scores = withUnknownClasses(checkScores(valuesOf(() => this.network.forward(input))), seeds.length, width);
      const [loss] = valuesOf(() => labelLoss(matrix(scores, width), seeds));
      tally.add(scores, seeds.label as Labels, loss);
    }
    return tally.result;
  }

  /** How it gives each vertex its scores, or what the last layer reads. */
  vertexModel(isHidden: boolean): VertexModel {
    const { network, type, query, experience } = this;
    const { seed, workers, model } = this.options;
    const part = this.input.views[0].seeds[0];
    return {
      type,
      query,
      seed,
      workers,
      readsTime: model === "tgat",
      target: network instanceof Gnn ? { gnn: network, view: 0, part, isHidden } : undefined,
      forward: (input) => (isHidden ? this.network.hiddenOf(input) : this.network.forward(input)),
      stamp: () => experience.stampOf(this.network),
    };
  }

  /** The model's classes, and any that the graph has after them. */
  #classesOf({ schema }: Graph): readonly Class[] {
    const { classes, multi } = labelsOf(schema, this.type);
    if (multi !== this.isMulti || classes.some((name, code) => name !== (this.classes[code] ?? name)))
      throw mismatch(`The labels of ${show(this.type)} are not the classes that this model was trained on.`);
    return classes.length > this.classes.length ? classes : this.classes;
  }

  #make(classes: number): Network {
    const { options } = this;
    const { model } = options;
    if (learnsFromWalks(model)) return new WalkClassifier(this.written, this.type, classes, options);
    return new (typeof model === "function" ? model : NETWORKS[model as NetworkName])(this.input, classes, options);
  }

  #replace(classes: readonly Class[], fill: (network: Network) => void): void {
    let spare = this.#make(classes.length);
    try {
      fill(spare);
      [this.network, this.classes, spare] = [spare, classes, this.network];
    } finally {
      spare.dispose();
    }
  }
}
