import type { Graph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import { pickOptions } from "../../option-schema.ts";
import { refuseRanks } from "../../train/distributed/options.ts";
import { HEAD_OPTIONS } from "../heads/label-heads.ts";
import type { TrainingExperiment, TrainingRecipe } from "../task-spec.ts";
import { TrainingPeriod } from "./features/training-period.ts";
import { recordOf } from "./forecast-catch-up.ts";
import { type ForecastData, forecastData } from "./forecast-data.ts";
import { FORECAST_OPTIONS, type ForecastOptions } from "./forecast-options.ts";
import type { PlannedReadout } from "./forecast-readout.ts";
import { Forecaster } from "./forecaster.ts";
import { hiddenColumns } from "./hidden-columns.ts";
import { headOptionsFor } from "./labels/head-targets.ts";
import { READOUT_KINDS } from "./readout-kinds.ts";

interface PlannedForecast extends ForecastData {
  readonly planned: PlannedReadout;
}

async function planForecast(g: Graph, recipe: TrainingRecipe): Promise<PlannedForecast> {
  const { view, examples } = await forecastData(g, recipe);
  const hidden = hiddenColumns(view, (recipe as ForecastOptions).hide);
  const until = view.periodEnd(examples.train);
  const period = await TrainingPeriod.read(view.tables, until, hidden.visible);
  const planned = await READOUT_KINDS[view.question.kind].plan({ view, examples, period, hidden, recipe });
  const unread = period.undatable.map(
    (name) =>
      `The model does not read ${show(name)}. It has no times, and none of its keys always names the latest row that it belongs to. Give it a time to use it.`,
  );
  return { view, examples, planned: { ...planned, notes: [...planned.notes, ...unread] } };
}

/** The trials of a search have the same examples and features, which are computed once. */
const searchPlans = new WeakMap<object, { readonly key: string; readonly plan: PlannedForecast }>();

async function sharedPlan(g: Graph, recipe: TrainingRecipe, search?: object): Promise<PlannedForecast> {
  const { model: _, batchSize: __, ...own } = pickOptions({ ...FORECAST_OPTIONS, ...HEAD_OPTIONS }, recipe);
  const key = JSON.stringify([g.version, own]);
  const kept = search && searchPlans.get(search);
  if (kept?.key === key) return kept.plan;
  const plan = await planForecast(g, recipe);
  if (search) searchPlans.set(search, { key, plan });
  return plan;
}

/** `search` is the same object for all the trials of one search. */
export async function forecastExperiment(
  g: Graph,
  recipe: TrainingRecipe,
  search?: object,
): Promise<TrainingExperiment<Forecaster, ForecastData>> {
  const { view, examples, planned } = await sharedPlan(g, recipe, search);
  const { question, limits } = view;
  const { train, validation, test } = examples;
  const { seed = 0, batchSize } = recipe as ForecastOptions;
  const isTested = test.length > 0;
  return {
    query: planned.query,
    notes: [...examples.notes, ...planned.notes],
    warnings: [...examples.warnings, ...planned.warnings],
    testSet: isTested ? { view, examples } : undefined,
    make: (options) => new Forecaster(g, planned.query, options, { question, limits }, planned.make),
    async fit(model, options, note) {
      refuseRanks(options, "A forecast");
      const { taskReadout: readout } = model;
      const own = { ...options, ...headOptionsFor(question, recipe) };
      const spec = (): ReturnType<typeof readout.training> =>
        readout.training(view, { train, validation, seed, batchSize }, own);
      const result = await model.fitTo(spec, options, await recordOf({ view, examples }));
      for (const text of readout.decisionNotes()) note?.(text);
      return result;
    },
    validate: validation.length > 0 ? (model) => model.taskReadout.evaluate(view, validation) : undefined,
    test: isTested ? (model) => model.taskReadout.evaluate(view, test) : undefined,
    baselines: isTested ? (model, signal) => model.taskReadout.baselines(view, examples, recipe, signal) : undefined,
  };
}
