import type { Graph, GraphTypes, Query } from "@hopgraph/engine";
import { counted, HopgraphError, type Plan, printPlan, printsAs, show } from "@hopgraph/gsl";
import { badArgument, mismatch } from "../checks.ts";
import { Experience, type Habits, type Learned, learnedIn, type Saved } from "../incremental/experience.ts";
import { notExact } from "../infer/layer-wise.ts";
import type { VertexModel } from "../infer/vertex-outputs.ts";
import type { Layer } from "../layer.ts";
import { layerCard } from "../layer-card.ts";
import { type ChosenModel, CUSTOM, WORKERS } from "../models/choose-model.ts";
import { checkInput, type ModelInput } from "../models/model-input.ts";
import type { NetworkClass } from "../models/model-spec.ts";
import { checkedLater, type OptionsOf, readOptions } from "../option-schema.ts";
import { openModel, type SavedModel, saveModel } from "../saving/model-folder.ts";
import type { Course, FitOptions, FitResult } from "../train/course.ts";
import { agree, graphFacts } from "../train/distributed/agreement.ts";
import { inTeam, teamOf } from "../train/distributed/team.ts";
import { earlierRun } from "../train/fit.ts";

/** What `model.json` says of a model. */
export type Description = {
  readonly task: string;
  /** As GSL text. */
  readonly query: string;
  readonly options: { readonly model: string };
  readonly input: ModelInput;
  readonly classes?: readonly (number | string)[];
  readonly isMulti?: boolean;
  /** The options of the `train` call that made it, if one did. */
  readonly recipe?: object;
  readonly learned?: Learned;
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
export async function openFor(
  task: string,
  folder: string,
  g: Graph,
  given: LoadModelOptions,
): Promise<SavedModel<Description> & { query: Query; options: object }> {
  const options = readOptions(LOAD_OPTIONS, given);
  const saved = await openModel<Description>(folder);
  const { description } = saved;
  if (description.task !== task)
    throw mismatch(`${folder} holds a model for the task ${show(description.task)}, not ${show(task)}.`);
  if ((description.options.model === CUSTOM) !== (typeof options.model === "function"))
    throw mismatch(
      `${folder} holds a ${description.options.model} model. Give "model" if, and only if, it is a class of your own.`,
    );
  checkInput(description.input, g.schema);
  try {
    return { ...saved, query: g.parse(description.query), options: { ...description.options, ...options } };
  } catch (error) {
    throw error instanceof HopgraphError
      ? mismatch(`The model's query does not fit this graph. ${error.message}`)
      : error;
  }
}

/** A network with the graph and the query that feed it. The base class of every task's model. */
export abstract class Learner<G extends GraphTypes = GraphTypes> implements Disposable {
  abstract readonly network: Layer;
  /** @internal */
  recipe?: object;
  /** @internal The query as the user wrote it. */
  readonly query: Query;
  /** @internal */
  readonly chosen: ChosenModel;
  /** @internal */
  readonly graph: Graph;
  /** @internal */
  readonly experience: Experience;

  /** @internal */
  constructor(g: Graph<G>, query: Query, chosen: ChosenModel) {
    if (typeof g?.dataset !== "function") throw badArgument("A model takes a graph, then a query.");
    this.graph = g;
    this.query = query;
    this.chosen = chosen;
    // Refuses a wrong query or seed now, not at the first batch.
    this.graph.dataset(query, { seed: chosen.options.seed, workers: chosen.workers });
    this.experience = new Experience({ version: g.version, history: g.stampAt(g.version) });
  }

  /** The version of the graph that it has learned. Until it is trained, the one that it was made on. */
  get version(): number {
    return this.experience.learned.version;
  }

  /** Writes the model to a folder, in place of any that was there. A failure leaves that one whole. */
  async save(folder: string): Promise<void> {
    const { learned } = this.experience;
    await saveModel(folder, { ...this.description(), learned }, { weights: this.network.state() });
  }

  dispose(): void {
    this.network.dispose();
    this.experience.keepMoments(undefined);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  /** @internal */
  description(): Description {
    const { query, chosen, recipe } = this;
    return { ...this.taskDescription(), query: queryText(query.plan), options: chosen.options, recipe };
  }

  /** @internal Whether `exact` gives what training estimated. */
  get suitsExact(): boolean {
    const { spec, options } = this.chosen;
    return spec.averagesNeighbours?.(options) === true && notExact(this.query.plan, true) === undefined;
  }

  /** @internal How it embeds the vertices of a type. */
  abstract embedder(type: string): VertexModel;

  /** @internal */
  protected abstract taskDescription(): Omit<Description, "query" | "options" | "recipe">;

  /** @internal */
  async takeWeights(saved: Saved): Promise<void> {
    this.network.restore(await saved.read("weights"));
  }

  /** @internal Loads saved weights and training state into a new model. On failure it disposes of the model. */
  protected async loaded(saved: Saved): Promise<this> {
    await this.takeWeights(saved).catch((error) => {
      this.dispose();
      throw error;
    });
    this.experience.inherit(saved);
    this.recipe = saved.description.recipe as object | undefined;
    return this;
  }

  /** @internal Runs `work`. In distributed training, first checks that all ranks have the same graph and model. */
  protected together<O extends FitOptions>(
    g: Graph,
    options: O,
    work: (options: O) => Promise<FitResult>,
  ): Promise<FitResult> {
    return inTeam(options, async (own) => {
      await agree(teamOf(own), () => ({ graph: graphFacts(g), ...this.description() }));
      return work(own);
    });
  }

  /** @internal Trains on a whole version of the graph. */
  protected async learn(version: number, course: Course, options: FitOptions, habits: Habits): Promise<FitResult> {
    const earlier = await earlierRun(options);
    if (earlier?.description.catchUp)
      throw mismatch(`The run in ${earlier.folder} is a catch-up. Resume it with catchUp(), or fit without "resume".`);
    if (earlier && learnedIn(earlier).version !== version) {
      throw mismatch(
        `The run in ${earlier.folder} is on version ${learnedIn(earlier).version} of the graph, which is at ${version}. Resume it on that version, start afresh, or load the model and call catchUp().`,
      );
    }
    const learned = { version, history: this.graph.stampAt(version), ...habits };
    const description = { ...this.description(), ...course.description };
    return this.experience.run({ ...course, description }, options, { earlier, meanwhile: learned, after: learned });
  }

  static {
    printsAs(Learner.prototype, (model: Learner) => {
      const { options, query, classes } = model.description();
      const title = `${model.constructor.name} (${options.model})${classes ? ` of ${counted(classes.length, "class", "classes")}` : ""}`;
      return layerCard(title, model.network.shapes(), [query]);
    });
  }
}
