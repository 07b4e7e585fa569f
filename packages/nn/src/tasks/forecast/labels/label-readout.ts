import type { ForecastCase, ForecastExample } from "@hopgraph/engine/internal";
import type { ExplainOptions, Explanation } from "../../../explain/explanation.ts";
import type { FitOptions, TrainingSpec } from "../../../train/training-spec.ts";
import type { ClassPrediction } from "../../heads/class-columns.ts";
import type { Assessment, PredictionColumn } from "../../heads/head.ts";
import type { WritePredictionsOptions } from "../../prediction-table.ts";
import type { ReportBlock } from "../../report-blocks.ts";
import type { Baselines, TrainingRecipe } from "../../task-spec.ts";
import type { ExampleSplits, ForecastReadout, ForecastTraining } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { forecastBaselines } from "./forecast-baselines.ts";
import { headTargets } from "./head-targets.ts";
import { explainForecast } from "./label-explanation.ts";
import { LabelScorer } from "./label-scorer.ts";
import { labelTraining } from "./label-training.ts";

/** Predicts a condition, a class or a number. */
export class LabelReadout extends LabelScorer implements ForecastReadout {
  training(view: ForecastView, examples: ForecastTraining, options: FitOptions): Promise<TrainingSpec> {
    return labelTraining(this, view, examples, options);
  }

  decisionNotes(): string[] {
    return this.head.decisionNotes();
  }

  evaluate(view: ForecastView, examples: readonly ForecastExample[], signal?: AbortSignal): Promise<Assessment> {
    return this.head.extendedTo(headTargets(examples)).evaluate(this.scored(view, examples, signal));
  }

  baselines(
    view: ForecastView,
    examples: ExampleSplits,
    recipe: TrainingRecipe,
    signal?: AbortSignal,
  ): Promise<Baselines> {
    return forecastBaselines(this, view, examples, recipe, signal);
  }

  reportBlocks(
    view: ForecastView,
    examples: readonly ForecastExample[],
    scope: string,
    signal?: AbortSignal,
  ): Promise<ReportBlock[]> {
    return this.head.extendedTo(headTargets(examples)).reportBlocks(this.scored(view, examples, signal), scope);
  }

  async *predictions(view: ForecastView, all: readonly ForecastCase[], signal?: AbortSignal): AsyncGenerator<object[]> {
    const { head } = this;
    const ofCondition = (own: ClassPrediction): ClassPrediction => ({ ...own, probability: own.probabilities[1] });
    for await (const { cases, outputs } of this.outputs(view, all, signal)) {
      const rows = head.predict(outputs, cases.length);
      yield view.question.kind === "condition" ? (rows as ClassPrediction[]).map(ofCondition) : rows;
    }
  }

  columns(_: ForecastView, options: WritePredictionsOptions): PredictionColumn<object>[] {
    return this.head.columns(options);
  }

  explain(view: ForecastView, of: ForecastCase, options: ExplainOptions): Promise<Omit<Explanation, "subject">> {
    return explainForecast(this, view, of, options);
  }
}
