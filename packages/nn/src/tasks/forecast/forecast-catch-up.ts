import type { Graph } from "@hopgraph/engine";
import { type ForecastExample, RelationalGraph, Rng } from "@hopgraph/engine/internal";
import { counted } from "@hopgraph/gsl";
import { type CatchUpOptions, type CatchUpResult, saveBetweenRuns, UNTRAINED } from "../../incremental/catch-up.ts";
import { type SavedRun, type TrainingRecord, trainingRecordOf } from "../../incremental/training-state.ts";
import { pickOptions } from "../../option-schema.ts";
import { shuffledShare } from "../../train/distributed/shards.ts";
import { FIT_OPTIONS } from "../../train/training-spec.ts";
import type { CatchUpExperiment, TrainingRecipe } from "../task-spec.ts";
import { type ForecastData, forecastData } from "./forecast-data.ts";
import type { ForecastOptions } from "./forecast-options.ts";
import type { Forecaster, ForecastSetting } from "./forecaster.ts";
import { headOptionsFor } from "./labels/head-targets.ts";

// A forecast learns by time and not by version, so it also catches up with files that have been exported again.

/** How far in time a model has learned. */
interface ForecastProgress {
  /** The last time of the target's table, and that of the last training example. */
  readonly newest: number;
  readonly trainedUntil: number;
  readonly validationFrom?: number;
  readonly testFrom?: number;
}

type ForecastRecord = Partial<TrainingRecord> & { readonly forecast: ForecastProgress };

const EPOCHS = 10;

export async function recordOf({ view, examples }: ForecastData): Promise<ForecastRecord> {
  const { train, validationFrom, testFrom } = examples;
  const trainedUntil = train[train.length - 1].time;
  return {
    history: undefined,
    forecast: { newest: await view.tables.newestTime(view.question), trainedUntil, validationFrom, testFrom },
  };
}

const progressOf = (learned: TrainingRecord): ForecastProgress => (learned as TrainingRecord & ForecastRecord).forecast;

export async function hasLaterRows(g: Graph, saved: SavedRun): Promise<boolean> {
  const { question } = saved.description.forecast as ForecastSetting;
  return (await new RelationalGraph(g).newestTime(question)) > progressOf(trainingRecordOf(saved)).newest;
}

/** The model's splits, moved on by the whole windows that the graph has gained. None held out was ever trained on. */
export async function currentData(
  model: Forecaster,
  recipe: TrainingRecipe,
): Promise<ForecastData & { newest: number }> {
  const { newest, trainedUntil, ...starts } = progressOf(model.trainingState.learned);
  const { horizon } = model.setting.question;
  const gained = Math.max(0, (await (await model.newestView()).tables.newestTime(model.setting.question)) - newest);
  const shift = horizon === undefined ? gained : horizon * Math.floor(gained / horizon);
  const moved = Object.entries(starts).map(([name, time]) => [name, time === undefined ? undefined : time + shift]);
  const { view, examples } = await forecastData(
    model.graph,
    {
      ...recipe,
      ...(recipe.examples === undefined && Object.fromEntries(moved)),
      ...(shift > 0 && { freezeAt: undefined }),
    },
    true,
  );
  const unseen = (all: readonly ForecastExample[]): ForecastExample[] => all.filter(({ time }) => time > trainedUntil);
  const heldOut = { validation: unseen(examples.validation), test: unseen(examples.test) };
  return { view, examples: { ...examples, ...heldOut }, newest: newest + shift };
}

async function learnLater(
  model: Forecaster,
  data: ForecastData & { newest: number },
  recipe: TrainingRecipe,
  options: CatchUpOptions,
): Promise<CatchUpResult> {
  const { view, examples, newest } = data;
  const { trainingState: state, taskReadout: readout } = model;
  const { learned } = state;
  const span = { since: learned.version, version: view.graph.version };
  const { trainedUntil } = progressOf(learned);
  const later = examples.train.filter(({ time }) => time > trainedUntil);
  if (later.length === 0) {
    state.learned = { ...learned, version: span.version };
    if (options.checkpoint !== undefined) await saveBetweenRuns(model, options.checkpoint);
    return { ...UNTRAINED, ...span, seeds: 0 };
  }
  const { seed = 0, batchSize } = recipe as ForecastOptions;
  const { replay = 1 } = options;
  const older = examples.train.slice(0, examples.train.length - later.length);
  const train = [...shuffledShare(older, new Rng(seed, later.length)).slice(0, replay * later.length), ...later];
  const own = { ...learned.schedule, ...pickOptions(FIT_OPTIONS, options) };
  const training = { train, validation: examples.validation, seed, batchSize };
  const spec = await readout.training(view, training, { ...own, ...headOptionsFor(view.question, recipe) });
  const record = await recordOf(data);
  const after = { ...learned, ...record, forecast: { ...record.forecast, newest }, version: span.version };
  // One that is stopped keeps its weights, and begins again when it is resumed.
  const catchUp = { since: span.since, until: span.version };
  const description = { ...model.description(), ...spec.description, catchUp };
  const whole = { ...spec, description, defaults: { ...spec.defaults, epochs: EPOCHS } };
  const result = await state.run(whole, own, { moments: await state.moments(), during: learned, after });
  return { ...result, ...span, seeds: later.length };
}

export async function forecastCatchUp(
  model: Forecaster,
  recipe: TrainingRecipe,
): Promise<CatchUpExperiment<ForecastData>> {
  const data = await currentData(model, recipe);
  const { view, examples } = data;
  const { taskReadout: readout } = model;
  const { trainedUntil } = progressOf(model.trainingState.learned);
  const count = examples.train.filter(({ time }) => time > trainedUntil).length;
  const gain = `${counted(count, "training example")} after ${view.tables.timeText(trainedUntil)}`;
  return {
    notes: [
      count > 0 ? `The splits have moved on, which gives ${gain}.` : "The graph has gained no whole window.",
      ...examples.notes,
    ],
    testSet: examples.test.length > 0 ? data : undefined,
    catchUp: (options) => learnLater(model, data, recipe, options),
    decisionNotes: () => readout.decisionNotes(),
    score: async (split, signal) =>
      examples[split].length > 0 ? readout.evaluate(view, examples[split], signal) : undefined,
    baselines: (signal) => readout.baselines(view, examples, recipe, signal),
  };
}
