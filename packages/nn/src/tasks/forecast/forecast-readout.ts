import type { ForecastCase, ForecastExample, ForecastExamples } from "@hopgraph/engine/internal";
import type { Query } from "@hopgraph/gsl";
import type { ExplainOptions, Explanation } from "../../explain/explanation.ts";
import type { TrainingState } from "../../incremental/training-state.ts";
import type { Layer } from "../../layer.ts";
import type { ChosenModel } from "../../models/choose-model.ts";
import type { ModelInput } from "../../models/model-input.ts";
import type { FitOptions, TrainingSpec } from "../../train/training-spec.ts";
import type { SplitName } from "../examples.ts";
import type { Assessment, PredictionColumn } from "../heads/head.ts";
import type { WritePredictionsOptions } from "../prediction-table.ts";
import type { ReportBlock } from "../report-blocks.ts";
import type { ModelDescription } from "../task-model.ts";
import type { Baselines, TrainingRecipe } from "../task-spec.ts";
import type { TrainingPeriod } from "./features/training-period.ts";
import type { ForecastView } from "./forecast-view.ts";
import type { HiddenColumns } from "./hidden-columns.ts";

// What a `Forecaster` needs of a model, whether that predicts labels or ranks.

export type ExampleSplits = Pick<ForecastExamples, SplitName>;

/** JSON from which a readout is made again. The keys of a head's description stand beside its own. */
export type ReadoutDescription = Partial<ModelDescription> & { readonly input: ModelInput; readonly design: object };

/** The examples of one run of training. */
export interface ForecastTraining extends Omit<ExampleSplits, "test"> {
  readonly seed: number;
  readonly batchSize?: number;
}

export interface ForecastReadout {
  readonly network: Layer;
  readonly description: ReadoutDescription;
  /** `options` also hold those of the head. */
  training(view: ForecastView, examples: ForecastTraining, options: FitOptions): Promise<TrainingSpec>;
  /** Sentences on what the last run chose on validation. */
  decisionNotes(): string[];
  evaluate(view: ForecastView, examples: readonly ForecastExample[], signal?: AbortSignal): Promise<Assessment>;
  baselines(
    view: ForecastView,
    examples: ExampleSplits,
    recipe: TrainingRecipe,
    signal?: AbortSignal,
  ): Promise<Baselines>;
  reportBlocks(
    view: ForecastView,
    examples: readonly ForecastExample[],
    scope: string,
    signal?: AbortSignal,
  ): Promise<ReportBlock[]>;
  /** What it says of each case, in their order, a batch at a time. */
  predictions(view: ForecastView, cases: readonly ForecastCase[], signal?: AbortSignal): AsyncIterable<object[]>;
  /** The columns of a file of predictions, after those that name the entity and the time. */
  columns(view: ForecastView, options: WritePredictionsOptions): PredictionColumn<object>[];
  explain(view: ForecastView, of: ForecastCase, options: ExplainOptions): Promise<Omit<Explanation, "subject">>;
}

export type ReadoutMaker = (chosen: ChosenModel<"vertex">, state: TrainingState) => ForecastReadout;

/** What a new model is planned from. */
export interface PlanningContext {
  readonly view: ForecastView;
  readonly examples: ExampleSplits;
  readonly period: TrainingPeriod;
  readonly hidden: HiddenColumns;
  readonly recipe: TrainingRecipe;
}

/** The inputs that have been chosen for a question. Every model that is made of them shares what has been computed. */
export interface PlannedReadout {
  /** The one to show, and to save as the model's. */
  readonly query: Query;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
  readonly make: ReadoutMaker;
}

/** The readout for some kinds of question. */
export interface ReadoutKind {
  plan(context: PlanningContext): Promise<PlannedReadout>;
  /** Its network has yet to be given the saved weights. */
  restore(saved: ReadoutDescription): ReadoutMaker;
}
