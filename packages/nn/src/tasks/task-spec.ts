import type { EdgePart, Graph } from "@hopgraph/engine";
import type { Query, Schema } from "@hopgraph/gsl";
import type { CatchUpOptions, CatchUpResult } from "../incremental/catch-up.ts";
import type { SavedRun } from "../incremental/training-state.ts";
import type { ModelTraits, ReadoutName } from "../models/model-spec.ts";
import type { OptionSchema } from "../option-schema.ts";
import type { FitOptions, FitResult } from "../train/training-spec.ts";
import type { Assessment } from "./heads/head.ts";
import type { HeldOutRecord } from "./held-out.ts";
import type { PredictionTable, WritePredictionsOptions } from "./prediction-table.ts";
import type { ReportBlock } from "./report-blocks.ts";
import type { TaskModel } from "./task-model.ts";

// What `train`, `writePredictions` and the report know of a task. They never ask which one they have.

/** The options of `train` that decide what is trained, as its checkpoints keep them. A task picks out its own. */
export type TrainingRecipe = Readonly<Record<string, unknown>>;

/** Marks a recipe, so that a run is resumed with the defaults that it began with. */
export const EDITION = { edition: 2 } as const;

/** Such a run has no stratified split, and minds time only where its model reads it. */
export const isFirstEdition = (recipe: TrainingRecipe): boolean => recipe.edition === undefined;

export type Baselines = Readonly<Record<string, Assessment>>;

/** The examples of a graph, divided into splits. */
export interface DataSplits<TestSet> {
  /** Sentences on what was chosen. */
  readonly notes: readonly string[];
  /** For a split of edges: each part's counts. */
  readonly edges?: Readonly<Record<string, Pick<EdgePart, "labelEdges" | "messageEdges">>>;
  /** Absent if nothing is held out for testing. */
  readonly testSet?: TestSet;
  /** Closes any views of the graph that it made. */
  close?(): Promise<void>;
}

/** A query and its splits, on which any model can be trained from the start. */
export interface TrainingExperiment<Model = TaskModel, TestSet = unknown> extends DataSplits<TestSet> {
  readonly query: Query;
  /** Reasons not to trust any score on this data. */
  readonly warnings?: readonly string[];
  /** Refuses to go on with a run that held out other examples. */
  checkResumed?(heldOut: HeldOutRecord): void;
  make(options: object): Model;
  fit(model: Model, options: FitOptions, note?: (text: string) => void): Promise<FitResult>;
  /** Each is absent if nothing is held out for it. */
  validate?(model: Model): Promise<Assessment>;
  test?(model: Model): Promise<Assessment>;
  /** Simple predictors, by name, scored on the examples that `test` scores. They learn from the training examples alone. */
  baselines?(model: Model, signal?: AbortSignal): Promise<Baselines>;
}

/** The splits of a graph that has changed since a model was trained. Nothing that it has trained on is held out. */
export interface CatchUpExperiment<TestSet = unknown> extends DataSplits<TestSet> {
  catchUp(options: CatchUpOptions): Promise<CatchUpResult>;
  /** Sentences on what the catch-up chose on validation, such as a threshold. */
  decisionNotes?(): string[];
  /** Gives nothing if the split is too small to score. */
  score(split: "validation" | "test", signal?: AbortSignal): Promise<Assessment | undefined>;
  /** As those of a `TrainingExperiment`. */
  baselines?(signal?: AbortSignal): Promise<Baselines>;
}

/** A readout, which gives a model's rows for the task's entities, and a head, which makes predictions of them. */
export interface TaskSpec<Model = TaskModel, TestSet = unknown, Options = OptionSchema> {
  readonly readout: ReadoutName;
  /** The options of `train` that it reads, beside those of the models. */
  readonly options: Options;
  /** Whether a graph has what it predicts. The first task that suits a graph is the default. */
  suits(schema: Schema): boolean;
  /** Whether a graph is so plainly for this task that it is the default there, though an earlier one suits it too. */
  isMeantFor?(g: Graph, options?: TrainingRecipe): Promise<boolean>;
  /** Whether some options are those of this task alone, so that they name it. */
  isAskedBy?(options: TrainingRecipe): boolean;
  /** Whether it can use a model that has its readout. Default: true. */
  accepts?(model: ModelTraits): boolean;
  /** Default `sage`. */
  readonly defaultModel?: string;
  load(folder: string, g: Graph, options: { readonly workers?: number }): Promise<Model>;
  /** `search` is the same object for all the trials of one search, which may share what they compute. */
  prepare(g: Graph, recipe: TrainingRecipe, search?: object): Promise<TrainingExperiment<Model, TestSet>>;
  /** Whether a finished run has more to learn from a graph of the version that it learned. Default: false. */
  hasGained?(g: Graph, saved: SavedRun): Promise<boolean>;
  prepareCatchUp(model: Model, recipe: TrainingRecipe, heldOut: HeldOutRecord): Promise<CatchUpExperiment<TestSet>>;
  predictionTable(model: Model, options: WritePredictionsOptions): Promise<PredictionTable>;
  /** For the report: its title, and its sections on the test set and on the embeddings. */
  title(model: Model): string;
  testBlocks(model: Model, testSet: TestSet, signal?: AbortSignal): Promise<ReportBlock[]>;
  embeddingBlocks(model: Model, testSet: TestSet | undefined, signal?: AbortSignal): Promise<ReportBlock[]>;
}
