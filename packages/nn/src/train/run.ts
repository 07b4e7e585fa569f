import { wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError, show } from "@hopgraph/gsl";
import type { Scalar } from "@tensorflow/tfjs-core";
import { among, mismatch } from "../ops/checks.ts";
import { type SavedModel, saveModel } from "../saving/model-folder.ts";
import { type State, underPrefix, withPrefix } from "../saving/safetensors.ts";
import { Adagrad } from "./adagrad.ts";
import { Adam } from "./adam.ts";
import type { Course, EpochReport, FitResult, Schedule, Scores } from "./course.ts";
import type { Optimizer } from "./optimizer.ts";

const OPTIMIZERS = { adam: Adam, adagrad: Adagrad };

/** Where a run is, as plain data. Randomness is a function of these counts, so they stand for all generators. */
interface Cursor {
  /** The steps taken in the epoch under way, with the sum of their losses and of their examples. */
  batch: number;
  total: number;
  examples: number;
  history: EpochReport[];
  /** Epochs, from 1. */
  bestAt: number;
  gainedAt: number;
}

export interface Checkpoint extends Readonly<Record<string, unknown>> {
  readonly training: { readonly schedule: Schedule; readonly stepsPerEpoch: number; readonly cursor: Cursor };
}

/** The state of training: weights, moments, the place in the data, and the best epoch so far. */
export class Run implements Disposable {
  readonly #optimizer: Optimizer;
  readonly #epochs: number;
  readonly #patience: number;
  #cursor: Cursor = { batch: 0, total: 0, examples: 0, history: [], bestAt: 0, gainedAt: 0 };
  #best?: State;

  constructor(
    private readonly course: Course,
    private readonly schedule: Schedule,
  ) {
    const steps = wholeNumber("stepsPerEpoch", course.stepsPerEpoch, 1);
    const forSteps = (wanted: number, least: number): number => Math.max(least, Math.ceil(wanted / steps));
    this.#epochs = wholeNumber("epochs", schedule.epochs ?? (course.validate ? 300 : forSteps(200, 10)), 1);
    this.#patience = wholeNumber("patience", schedule.patience ?? forSteps(100, 3), 1);
    const name = among("optimizer", schedule.optimizer ?? "adam", ["adam", "adagrad"]);
    this.#optimizer = new OPTIMIZERS[name](course.model, schedule);
  }

  /** As a dataset's `resume` counts. */
  get position(): { epoch: number; batch: number } {
    return { epoch: this.#cursor.history.length, batch: this.#cursor.batch };
  }

  get isOver(): boolean {
    const { history, gainedAt } = this.#cursor;
    return history.length >= this.#epochs || history.length - gainedAt >= this.#patience;
  }

  step(loss: () => Scalar, examples: number): number {
    const value = this.#optimizer.minimize(loss);
    const cursor = this.#cursor;
    if (!Number.isFinite(value)) {
      throw new HopgraphError(
        "TRAINING_DIVERGED",
        `The loss or its gradient is ${value} at step ${cursor.batch + 1} of epoch ${cursor.history.length + 1}. Lower the learning rate, set "clipNorm", or look for huge values in the data.`,
      );
    }
    cursor.batch++;
    cursor.total += value * examples;
    cursor.examples += examples;
    return value;
  }

  endEpoch(validation: Scores | undefined, seconds: number): EpochReport {
    const cursor = this.#cursor;
    const report = { epoch: cursor.history.length + 1, loss: cursor.total / cursor.examples, validation, seconds };
    const best: Scores | undefined = cursor.history[cursor.bestAt - 1]?.validation;
    const score = validation && this.#score(validation);
    const gain = score !== undefined && best ? score - this.#score(best) : 1;
    // A falling loss picks among epochs of equal score, but does not keep training going: it can fall for ever.
    if (gain > 0) cursor.gainedAt = report.epoch;
    if (gain > 0 || (gain === 0 && (validation as Scores).loss < (best as Scores).loss)) {
      cursor.bestAt = report.epoch;
      this.#best = validation && this.course.model.state();
    }
    this.#cursor = { ...cursor, batch: 0, total: 0, examples: 0, history: [...cursor.history, report] };
    return report;
  }

  /** Gives the model the weights of its best epoch. */
  finish(): FitResult {
    const { history, bestAt } = this.#cursor;
    if (this.#best) this.course.model.restore(this.#best);
    return { history, best: history[bestAt - 1] };
  }

  async save(folder: string): Promise<void> {
    const { model, description, stepsPerEpoch } = this.course;
    const latest = model.state();
    const training = new Map([
      ...withPrefix("optimizer.", this.#optimizer.state()),
      ...(this.#best ? withPrefix("latest.", latest) : []),
    ]);
    const checkpoint: Checkpoint = {
      ...description,
      training: { schedule: this.schedule, stepsPerEpoch, cursor: this.#cursor },
    };
    await saveModel(folder, checkpoint, { weights: this.#best ?? latest, training });
  }

  async restore({ description, read }: SavedModel<Checkpoint>): Promise<void> {
    const { model, stepsPerEpoch } = this.course;
    const { schedule, cursor, ...saved } = description.training;
    const fixed = ({ optimizer = "adam", monitor }: Schedule): object => ({ optimizer, monitor });
    const before: Record<string, unknown> = { ...description, ...saved, ...fixed(schedule) };
    for (const [key, now] of Object.entries({ ...this.course.description, stepsPerEpoch, ...fixed(this.schedule) })) {
      if (JSON.stringify(now) === JSON.stringify(before[key])) continue;
      throw mismatch(
        `The checkpoint is of another run: its ${show(key)} differs. Resume with the same data and options, or start afresh.`,
      );
    }
    const [weights, training] = [await read("weights"), await read("training")];
    const latest = underPrefix("latest.", training);
    this.#best = latest.size > 0 ? weights : undefined;
    model.restore(latest.size > 0 ? latest : weights);
    this.#optimizer.restore(underPrefix("optimizer.", training));
    this.#cursor = cursor;
  }

  [Symbol.dispose](): void {
    this.#optimizer.dispose();
  }

  #score(scores: Scores): number {
    const name = among("score to monitor,", this.schedule.monitor ?? Object.keys(scores)[0], Object.keys(scores));
    // A score of NaN must lose to any other, and JSON keeps it as null.
    const value = scores[name] ?? Number.NaN;
    return Number.isNaN(value) ? -Number.MAX_VALUE : name === "loss" ? -value : value;
  }
}
