import { shortened } from "@hopgraph/gsl";
import { HEAD_OPTIONS } from "../heads/label-heads.ts";
import type { TaskSpec } from "../task-spec.ts";
import { forecastCatchUp, hasLaterRows } from "./forecast-catch-up.ts";
import type { ForecastData } from "./forecast-data.ts";
import { forecastExperiment } from "./forecast-experiment.ts";
import { DEFAULT_FORECAST_MODEL, FORECAST_OPTIONS, servesForecasts } from "./forecast-options.ts";
import { forecastTable } from "./forecast-predictions.ts";
import { forecastBlocks } from "./forecast-report.ts";
import { Forecaster } from "./forecaster.ts";

const OPTIONS = { ...FORECAST_OPTIONS, ...HEAD_OPTIONS };

/** Answers a question about tables with keys and times, from window aggregates and the latest rows around each entity. */
export const FORECAST_TASK: TaskSpec<Forecaster, ForecastData, typeof OPTIONS> = {
  readout: "vertex",
  options: OPTIONS,
  suits: () => false,
  isAskedBy: ({ predict, examples }) => predict !== undefined || examples !== undefined,
  accepts: servesForecasts,
  defaultModel: DEFAULT_FORECAST_MODEL,
  load: (folder, g, options) => Forecaster.load(folder, g, options),
  prepare: forecastExperiment,
  hasGained: hasLaterRows,
  prepareCatchUp: forecastCatchUp,
  predictionTable: forecastTable,
  title: ({ setting }) => `Forecasting ${shortened(setting.question.targetName, 60)}`,
  testBlocks: forecastBlocks,
  embeddingBlocks: async () => [],
};
