import type { Graph, Id } from "@hopgraph/engine";
import { type ForecastCase, RelationalGraph } from "@hopgraph/engine/internal";
import type { GraphTypes, Query, QuestionPlan } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { ClassName } from "../../classes.ts";
import { EXPLAIN_OPTIONS, type ExplainOptions, type Explanation } from "../../explain/explanation.ts";
import type { InheritedOptions } from "../../incremental/training-state.ts";
import type { Layer } from "../../layer.ts";
import { chooseModel } from "../../models/choose-model.ts";
import { readOptions } from "../../option-schema.ts";
import type { FitOptions, FitResult, TrainingSpec } from "../../train/training-spec.ts";
import { type LoadModelOptions, type ModelDescription, openSavedModel, TaskModel } from "../task-model.ts";
import { chosenCases, FORECAST_REQUEST, type ForecastRequest, subjectOf } from "./forecast-cases.ts";
import type { ForecastReadout, ReadoutDescription, ReadoutMaker } from "./forecast-readout.ts";
import { ForecastView, type PastLimits } from "./forecast-view.ts";
import { READOUT_KINDS } from "./readout-kinds.ts";

/** What a `Forecaster` says of one entity at one moment. Which of the last members it has depends on the question. */
export interface Forecast {
  /** Of a vertex. A row of an edge type has its ends, and its position in the table from 0. */
  readonly id: Id;
  readonly src?: Id;
  readonly dst?: Id;
  /** Dates are epoch milliseconds. */
  readonly time: number;
  /** For a condition, 1 or 0, and the probability that it holds. For a column of classes, the likeliest and its probability. */
  readonly label?: ClassName;
  readonly probability?: number;
  /** For a number. */
  readonly value?: number;
  /** For a ranking: the best first, each with the probability that it comes in the window if any does. */
  readonly items?: readonly { readonly id: Id; readonly score: number }[];
}

/** What is asked, and what examples may not see. */
export interface ForecastSetting {
  readonly question: QuestionPlan;
  readonly limits: PastLimits;
}

/**
 * Answers a `PREDICT` question at any moment. `train` makes one, and its `checkpoint` folder keeps it.
 *
 * @example
 * using churn = await Forecaster.load("runs/churn", g);
 * const [{ id, probability }] = await churn.predict({ at: "2018-01-01" });
 */
export class Forecaster<G extends GraphTypes = GraphTypes> extends TaskModel<G> {
  /** @internal */
  readonly taskReadout: ForecastReadout;
  /** @internal */
  readonly setting: ForecastSetting;
  #latest?: { readonly version: number; readonly view: Promise<ForecastView> };

  /** @internal */
  constructor(g: Graph<G>, query: Query, options: object, setting: ForecastSetting, make: ReadoutMaker) {
    const chosen = chooseModel("vertex", options);
    super(g, query, chosen);
    this.setting = setting;
    this.taskReadout = make(chosen, this.trainingState);
  }

  /** Opens a saved model on a graph that has the tables and columns that it reads, with any rows. */
  static async load<G extends GraphTypes>(
    folder: string,
    g: Graph<G>,
    options: LoadModelOptions = {},
  ): Promise<Forecaster<G>> {
    const saved = await openSavedModel("forecast", folder, g, options);
    const { forecast, input, design, classes, isMulti, calibrates, numbers } =
      saved.description as ReadoutDescription & {
        forecast: ForecastSetting;
      };
    const make = READOUT_KINDS[forecast.question.kind].restore({
      classes,
      isMulti,
      calibrates,
      numbers,
      input,
      design,
    });
    return new Forecaster(g, saved.query, saved.options, forecast, make).restoreFrom(saved);
  }

  get network(): Layer {
    return this.taskReadout.network;
  }

  /** The question, unless the model learned from a table of examples. */
  get question(): string | undefined {
    return this.setting.question.text;
  }

  /** @internal The newest version of the graph. A freeze is for scoring, so it does not hold here. */
  newestView(): Promise<ForecastView> {
    const { question, limits } = this.setting;
    const { version } = this.graph;
    if (this.#latest?.version !== version)
      this.#latest = {
        version,
        view: ForecastView.open(new RelationalGraph(this.graph), question, { gap: limits.gap }),
      };
    return this.#latest.view;
  }

  /** Forecasts for the entities that the question is about at a moment, or for the given ones. */
  async predict(request: ForecastRequest = {}): Promise<Forecast[]> {
    const checked = readOptions(FORECAST_REQUEST, request);
    const { view, cases } = await chosenCases(await this.newestView(), checked);
    const all: Forecast[][] = [];
    for await (const batch of this.forecastsOf(view, cases, checked.signal)) all.push(batch);
    return all.flat();
  }

  /** @internal */
  async *forecastsOf(
    view: ForecastView,
    cases: readonly ForecastCase[],
    signal?: AbortSignal,
  ): AsyncGenerator<Forecast[]> {
    let at = 0;
    for await (const batch of this.taskReadout.predictions(view, cases, signal))
      yield batch.map((own) => ({ ...subjectOf(view, cases[at++]), ...own }));
  }

  /**
   * What one forecast rests on: aggregates of the entity's history, its columns, and rows around it.
   *
   * @example
   * using churn = await Forecaster.load("runs/churn", g);
   * const { attributes } = await churn.explain(40, { time: "2018-01-01" });
   */
  async explain(id: Id, options: ExplainOptions = {}): Promise<Explanation> {
    const checked = readOptions(EXPLAIN_OPTIONS, options);
    const { view, cases } = await chosenCases(await this.newestView(), { ids: [id], at: checked.time });
    return this.explainCase(view, cases[0], checked);
  }

  /** @internal */
  async explainCase(view: ForecastView, of: ForecastCase, options: ExplainOptions): Promise<Explanation> {
    const subject = `${view.entity.name} ${subjectOf(view, of).id} at ${view.tables.timeText(of.time)}`;
    return { subject, ...(await this.taskReadout.explain(view, of, options)) };
  }

  /** @internal Trains from the start, or goes on with a run that was stopped. */
  fitTo(spec: () => Promise<TrainingSpec>, options: FitOptions, inherited: InheritedOptions): Promise<FitResult> {
    return this.learn(this.graph.version, spec, options, inherited);
  }

  /** @internal */
  vertexEmbedder(): never {
    throw modelMismatch("A forecast has no embedding for a vertex by itself.");
  }

  /** @internal */
  protected taskDescription(): Omit<ModelDescription, "query" | "options" | "recipe"> {
    return { task: "forecast", ...this.taskReadout.description, ...{ forecast: this.setting } };
  }
}
