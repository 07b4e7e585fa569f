import { HopgraphError } from "@hopgraph/gsl";
import { among, mismatch } from "../checks.ts";
import { pickOptions } from "../option-schema.ts";
import { type SavedModel, saveModel } from "../saving/model-folder.ts";
import { type State, underPrefix, withPrefix } from "../state.ts";
import { Adagrad } from "./adagrad.ts";
import { Adam } from "./adam.ts";
import { type Checkpoint, expectSameRun, hasReached, type Limits, limitsOf, startCursor } from "./checkpoint.ts";
import type { Course, EpochReport, FitResult, Lesson, Schedule, Scores, StepTaken } from "./course.ts";
import { sharedSteps } from "./distributed/shared-steps.ts";
import type { Team } from "./distributed/team.ts";
import { OPTIMIZER_OPTIONS, type Optimizer } from "./optimizer.ts";

const OPTIMIZERS = { adam: Adam, adagrad: Adagrad };

/** Extra contents of a checkpoint. Unlike the spec's description, they may differ when the run is resumed. */
export interface Annex {
  readonly description: object;
  readonly training: State;
}

async function* ownSteps(optimizer: Optimizer, lessons: AsyncIterable<Lesson>): AsyncGenerator<StepTaken> {
  for await (const { loss, examples = 1 } of lessons) yield { loss: optimizer.minimize(loss), examples };
}

/** The state of training: weights, moments, the place in the data, and the best epoch so far. */
export class Run implements Disposable {
  readonly optimizer: Optimizer;
  readonly #limits: Limits;
  #cursor = startCursor();
  #best?: State;

  constructor(
    private readonly course: Course,
    private readonly schedule: Schedule,
    private readonly team?: Team,
  ) {
    this.#limits = limitsOf(schedule, course.stepsPerEpoch, course.validate !== undefined);
    this.optimizer = new OPTIMIZERS[schedule.optimizer ?? "adam"](
      course.model,
      pickOptions(OPTIMIZER_OPTIONS, schedule),
    );
  }

  /** As a dataset's `resume` counts. */
  get position(): { epoch: number; batch: number } {
    return { epoch: this.#cursor.history.length, batch: this.#cursor.batch };
  }

  get isOver(): boolean {
    return hasReached(this.#cursor, this.#limits);
  }

  /** Takes the steps that are left of the epoch, and gives the loss of each. */
  async *steps(): AsyncGenerator<number> {
    const { course, optimizer, team } = this;
    const isDone = (): boolean => this.#cursor.batch >= course.stepsPerEpoch;
    if (isDone()) return;
    const lessons = course.losses(this.position);
    const taken = team ? sharedSteps(team, course.model, optimizer, lessons) : ownSteps(optimizer, lessons);
    for await (const { loss, examples } of taken) {
      yield this.#count(loss, examples);
      // An endless query never ends an epoch by itself.
      if (isDone()) break;
    }
  }

  #count(value: number, examples: number): number {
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

  async save(folder: string, annex?: Annex): Promise<void> {
    const { model, description, stepsPerEpoch } = this.course;
    const latest = model.state();
    const training = new Map([
      ...withPrefix("optimizer.", this.optimizer.state()),
      ...(this.#best ? withPrefix("latest.", latest) : []),
      ...(annex?.training ?? []),
    ]);
    const checkpoint: Checkpoint = {
      ...description,
      ...annex?.description,
      training: { schedule: this.schedule, stepsPerEpoch, cursor: this.#cursor, worldSize: this.team?.worldSize },
    };
    await saveModel(folder, checkpoint, { weights: this.#best ?? latest, training });
  }

  async restore({ description, read }: SavedModel<Checkpoint>): Promise<void> {
    const { model, stepsPerEpoch } = this.course;
    const { schedule, cursor, worldSize = 1, ...saved } = description.training;
    if (worldSize !== (this.team?.worldSize ?? 1)) {
      throw mismatch(
        `The checkpoint is of a run with a world size of ${worldSize}, and this one's is ${this.team?.worldSize ?? 1}. Resume with as many ranks, or load the model and fit it.`,
      );
    }
    const fixed = ({ optimizer = "adam", monitor }: Schedule): object => ({ optimizer, monitor });
    expectSameRun(
      { ...description, ...saved, ...fixed(schedule) },
      { ...this.course.description, stepsPerEpoch, ...fixed(this.schedule) },
    );
    const weights = await read("weights");
    const training = await read("training");
    const latest = underPrefix("latest.", training);
    this.#best = latest.size > 0 ? weights : undefined;
    model.restore(latest.size > 0 ? latest : weights);
    this.optimizer.restore(underPrefix("optimizer.", training));
    this.#cursor = cursor;
  }

  [Symbol.dispose](): void {
    this.optimizer.dispose();
  }

  #score(scores: Scores): number {
    const name = among("score to monitor,", this.schedule.monitor ?? Object.keys(scores)[0], Object.keys(scores));
    // A score of NaN must lose to any other, and JSON keeps it as null.
    const value = scores[name] ?? Number.NaN;
    return Number.isNaN(value) ? -Number.MAX_VALUE : name === "loss" ? -value : value;
  }
}
