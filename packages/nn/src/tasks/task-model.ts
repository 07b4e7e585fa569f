import type { Graph, GraphTypes, Query } from "@hopgraph/engine";
import { counted, defineDisplay, HopgraphError, type Plan, printPlan, show } from "@hopgraph/gsl";
import { badArgument, modelMismatch } from "../checks.ts";
import type { InheritedOptions, SavedRun, TrainingRecord } from "../incremental/training-state.ts";
import { TrainingState, trainingRecordOf } from "../incremental/training-state.ts";
import { whyNotExact } from "../infer/layer-wise.ts";
import type { VertexOutputModel } from "../infer/vertex-outputs.ts";
import type { Layer } from "../layer.ts";
import { layerCard } from "../layer-card.ts";
import { type ChosenModel, CUSTOM, WORKERS } from "../models/choose-model.ts";
import { checkInput, type ModelInput } from "../models/model-input.ts";
import type { NetworkClass } from "../models/model-spec.ts";
import { checkedLater, type OptionsOf, readOptions } from "../option-schema.ts";
import { openModel, type SavedModel, saveModel } from "../saving/model-folder.ts";
import { assertRanksAgree, graphFingerprint } from "../train/distributed/agreement.ts";
import { processGroupOf, withProcessGroup } from "../train/distributed/process-group.ts";
import { earlierRun } from "../train/fit.ts";
import type { FitOptions, FitResult, TrainingSpec } from "../train/training-spec.ts";

/** What `model.json` says of a model. */
export type ModelDescription = {
  readonly task: string;
  /** As GSL text. */
  readonly query: string;
  readonly options: { readonly model: string };
  readonly input: ModelInput;
  readonly classes?: readonly (number | string)[];
  readonly isMulti?: boolean;
  readonly allowsNone?: true;
  readonly calibrates?: true;
  /** In place of classes: the numbers that it predicts, each with the mean and the scale of its output. */
  readonly numbers?: readonly { readonly name: string; readonly mean: number; readonly scale: number }[];
  /** The options of the `train` call that made it, if one did. */
  readonly recipe?: object;
  readonly learned?: TrainingRecord;
};

/** Leaves out the query's seeds, which belong to one graph, so that the model can load on another. */
function queryText({ steps: [source, ...rest] }: Plan): string {
  const seeds = source.kind === "V" && { ids: source.times && [], times: source.times && [] };
  return printPlan({ steps: [{ ...source, split: undefined, changes: undefined, ...seeds }, ...rest] });
}

const LOAD_OPTIONS = {
  /** Needed if, and only if, the model is a class of your own. */
  model: checkedLater<NetworkClass>(),
  /** Sampling threads. The results are the same for any number. */
  workers: WORKERS,
};

/** How a saved model is loaded. */
export interface LoadModelOptions extends OptionsOf<typeof LOAD_OPTIONS> {}

/** A saved model of one task, with its options and its query on a graph that has what it reads. */
export async function openSavedModel(
  task: string,
  folder: string,
  g: Graph,
  given: LoadModelOptions,
): Promise<SavedModel<ModelDescription> & { query: Query; options: object }> {
  const options = readOptions(LOAD_OPTIONS, given);
  const saved = await openModel<ModelDescription>(folder);
  const { description } = saved;
  if (description.task !== task)
    throw modelMismatch(`${folder} holds a model for the task ${show(description.task)}, not ${show(task)}.`);
  if ((description.options.model === CUSTOM) !== (typeof options.model === "function"))
    throw modelMismatch(
      `${folder} holds a ${description.options.model} model. Give "model" if, and only if, it is a class of your own.`,
    );
  checkInput(description.input, g.schema);
  // A file of format 1 may hold any value for a switch, and means its truth.
  const switches = Object.entries(description.options).filter(([key]) => key === "normalise" || key === "shared");
  const own = { ...description.options, ...Object.fromEntries(switches.map(([key, on]) => [key, Boolean(on)])) };
  try {
    return { ...saved, query: g.parse(description.query), options: { ...own, ...options } };
  } catch (error) {
    throw error instanceof HopgraphError
      ? modelMismatch(`The model's query does not fit this graph. ${error.message}`)
      : error;
  }
}

/** A network with the graph and the query that feed it. The base class of every task's model. */
export abstract class TaskModel<G extends GraphTypes = GraphTypes> implements Disposable {
  abstract readonly network: Layer;
  /** @internal */
  recipe?: object;
  /** @internal The query as the user wrote it. */
  readonly userQuery: Query;
  /** @internal */
  readonly chosenModel: ChosenModel;
  /** @internal */
  readonly graph: Graph;
  /** @internal */
  readonly trainingState: TrainingState;

  /** @internal */
  constructor(g: Graph<G>, query: Query, chosen: ChosenModel) {
    if (typeof g?.dataset !== "function") throw badArgument("A model takes a graph, then a query.");
    this.graph = g;
    this.userQuery = query;
    this.chosenModel = chosen;
    // Refuses a wrong query or seed now, not at the first batch.
    this.graph.dataset(query, { seed: chosen.options.seed, workers: chosen.workers });
    this.trainingState = new TrainingState({ version: g.version, history: g.stampAt(g.version) });
  }

  /** The version of the graph that it has learned. Until it is trained, the one that it was made on. */
  get version(): number {
    return this.trainingState.learned.version;
  }

  /** Writes the model to a folder, in place of any that was there. A failure leaves that one whole. */
  async save(folder: string): Promise<void> {
    const { learned } = this.trainingState;
    await saveModel(folder, { ...this.description(), learned }, { weights: this.network.state() });
  }

  dispose(): void {
    this.network.dispose();
    this.trainingState.keepMoments(undefined);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  description(): ModelDescription {
    const { userQuery: query, chosenModel: chosen, recipe } = this;
    return { ...this.taskDescription(), query: queryText(query.plan), options: chosen.options, recipe };
  }

  /** @internal Whether `exact` gives what training estimated. */
  get suitsExact(): boolean {
    const { spec, options } = this.chosenModel;
    // Layers beyond the hops were trained on a subgraph's rim, where the whole graph has more.
    const { layers = 0 } = options as { layers?: number };
    if (this.taskDescription().input.views.some(({ hops }) => layers > hops)) return false;
    return spec.averagesNeighbours?.(options) === true && whyNotExact(this.userQuery.plan, true) === undefined;
  }

  /** @internal How it embeds the vertices of a type. */
  abstract vertexEmbedder(type: string): VertexOutputModel;

  /** @internal */
  protected abstract taskDescription(): Omit<ModelDescription, "query" | "options" | "recipe">;

  /** @internal */
  async restoreWeights(saved: SavedRun): Promise<void> {
    this.network.restore(await saved.read("weights"));
  }

  /** @internal Loads saved weights and training state into a new model. On failure it disposes of the model. */
  protected async restoreFrom(saved: SavedRun): Promise<this> {
    await this.restoreWeights(saved).catch((error) => {
      this.dispose();
      throw error;
    });
    this.trainingState.loadFrom(saved);
    this.recipe = saved.description.recipe as object | undefined;
    return this;
  }

  /** @internal Runs `work`. In distributed training, first checks that all ranks have the same graph and model. */
  protected withAgreeingRanks<O extends FitOptions>(
    g: Graph,
    options: O,
    work: (options: O) => Promise<FitResult>,
  ): Promise<FitResult> {
    return withProcessGroup(options, async (own) => {
      await assertRanksAgree(processGroupOf(own), () => ({ graph: graphFingerprint(g), ...this.description() }));
      return work(own);
    });
  }

  /** @internal Trains on a whole version of the graph. */
  protected async learn(
    version: number,
    makeSpec: (earlier?: Partial<ModelDescription>) => Promise<TrainingSpec>,
    options: FitOptions,
    inherited: InheritedOptions,
  ): Promise<FitResult> {
    const earlier = await earlierRun(options);
    if (earlier?.description.catchUp)
      throw modelMismatch(
        `The run in ${earlier.folder} is a catch-up. Resume it with catchUp(), or fit without "resume".`,
      );
    if (earlier && trainingRecordOf(earlier).version !== version) {
      throw modelMismatch(
        `The run in ${earlier.folder} is on version ${trainingRecordOf(earlier).version} of the graph, which is at ${version}. Resume it on that version, start afresh, or load the model and call catchUp().`,
      );
    }
    const spec = await makeSpec(earlier?.description as Partial<ModelDescription> | undefined);
    const learned = { version, history: this.graph.stampAt(version), ...inherited };
    const description = { ...this.description(), ...spec.description };
    return this.trainingState.run({ ...spec, description }, options, { earlier, during: learned, after: learned });
  }

  static {
    defineDisplay(TaskModel.prototype, (model: TaskModel) => {
      const { options, query, classes } = model.description();
      const title = `${model.constructor.name} (${options.model})${classes ? ` of ${counted(classes.length, "class", "classes")}` : ""}`;
      return layerCard(title, model.network.shapes(), [query]);
    });
  }
}
