import { HopgraphError } from "@hopgraph/gsl";
import { modelMismatch } from "../checks.ts";
import { pickOptions } from "../option-schema.ts";
import { type SavedModel, saveModel } from "../saving/model-folder.ts";
import { type StateDict, underPrefix, withPrefix } from "../state.ts";
import { Adagrad } from "./adagrad.ts";
import { Adam } from "./adam.ts";
import type { CheckpointDescription, StoppingLimits } from "./checkpoint.ts";
import { expectSameRun, hasReachedLimit, initialPosition, limitsOf } from "./checkpoint.ts";
import { distributedSteps } from "./distributed/distributed-steps.ts";
import type { ProcessGroup } from "./distributed/process-group.ts";
import { checkMonitor, monitoredScore } from "./monitor.ts";
import { OPTIMIZER_OPTIONS, type Optimizer } from "./optimizer.ts";
import type {
  EpochReport,
  FitResult,
  MetricValues,
  StepLoss,
  TrainingConclusion,
  TrainingSchedule,
  TrainingSpec,
  TrainingStepOutcome,
} from "./training-spec.ts";
import { updatedAverage, withWeights } from "./weight-average.ts";

const OPTIMIZERS = { adam: Adam, adagrad: Adagrad };

/** Extra contents of a checkpoint. Unlike the spec's description, they may differ when the run is resumed. */
export interface CheckpointExtras {
  readonly description: object;
  readonly training: StateDict;
}

async function* ownSteps(optimizer: Optimizer, losses: AsyncIterable<StepLoss>): AsyncGenerator<TrainingStepOutcome> {
  for await (const { loss, examples = 1 } of losses) yield { loss: optimizer.minimize(loss), examples };
}

/** The state of training: weights, moments, the place in the data, and the best epoch so far. */
export class TrainingRun implements Disposable {
  readonly optimizer: Optimizer;
  readonly #limits: StoppingLimits;
  #cursor = initialPosition();
  #best?: StateDict;
  #average?: StateDict;

  constructor(
    private readonly spec: TrainingSpec,
    private readonly schedule: TrainingSchedule,
    private readonly group?: ProcessGroup,
  ) {
    checkMonitor(schedule, spec);
    this.#limits = limitsOf(schedule, spec.stepsPerEpoch, spec.validate !== undefined);
    this.optimizer = new OPTIMIZERS[schedule.optimizer ?? "adam"](spec.model, pickOptions(OPTIMIZER_OPTIONS, schedule));
  }

  /** As a dataset's `resume` counts. */
  get position(): { epoch: number; batch: number } {
    return { epoch: this.#cursor.history.length, batch: this.#cursor.batch };
  }

  get isOver(): boolean {
    return hasReachedLimit(this.#cursor, this.#limits);
  }

  /** Of the best epoch so far. */
  get bestScores(): MetricValues | undefined {
    return this.#cursor.history[this.#cursor.bestAt - 1]?.validation;
  }

  /** Takes the steps that are left of the epoch, and gives the loss of each. */
  async *steps(): AsyncGenerator<number> {
    const { spec, optimizer, group } = this;
    const isDone = (): boolean => this.#cursor.batch >= spec.stepsPerEpoch;
    if (isDone()) return;
    const losses = spec.losses(this.position);
    const taken = group ? distributedSteps(group, spec.model, optimizer, losses) : ownSteps(optimizer, losses);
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

  /** Takes the epoch's weights into the running average, if the schedule keeps one. */
  average(): void {
    const { averageEpochs = 1 } = this.schedule;
    // The first epochs are far from the rest, so the average starts short.
    const span = Math.min(averageEpochs, 1 + this.#cursor.history.length / 4);
    if (averageEpochs > 1) this.#average = updatedAverage(this.spec.model, this.#average, 1 - 1 / span);
  }

  /** Scores the weights that this epoch would leave the model with. */
  validate(): Promise<MetricValues | undefined> {
    return withWeights(this.spec.model, this.#average, async () => this.spec.validate?.());
  }

  endEpoch(validation: MetricValues | undefined, seconds: number): EpochReport {
    const cursor = this.#cursor;
    const report = { epoch: cursor.history.length + 1, loss: cursor.total / cursor.examples, validation, seconds };
    const best = this.bestScores;
    const score = validation && monitoredScore(this.schedule, validation);
    const gain = score !== undefined && best ? score - monitoredScore(this.schedule, best) : 1;
    // A falling loss picks among epochs of equal score, but does not keep training going: it can fall for ever.
    if (gain > 0) cursor.gainedAt = report.epoch;
    if (gain > 0 || (gain === 0 && (validation as MetricValues).loss < (best as MetricValues).loss)) {
      cursor.bestAt = report.epoch;
      this.#best = this.#average ?? (validation && this.spec.model.state());
    }
    this.#cursor = { ...cursor, batch: 0, total: 0, examples: 0, history: [...cursor.history, report] };
    return report;
  }

  /** Has the task conclude with the weights of the best epoch. The latest are put back, since a checkpoint holds them too. */
  conclude(): Promise<TrainingConclusion | undefined> {
    return withWeights(this.spec.model, this.#best, async () => this.spec.conclude?.());
  }

  /** Gives the model the weights of its best epoch. */
  finish(conclusion?: TrainingConclusion): FitResult {
    const { history, bestAt } = this.#cursor;
    if (this.#best) this.spec.model.restore(this.#best);
    return { history, best: { ...history[bestAt - 1], ...(conclusion && { validation: conclusion.scores }) } };
  }

  async save(folder: string, extras?: CheckpointExtras): Promise<void> {
    const { model, description, stepsPerEpoch } = this.spec;
    const latest = model.state();
    const training = new Map([
      ...withPrefix("optimizer.", this.optimizer.state()),
      ...(this.#best ? withPrefix("latest.", latest) : []),
      ...(this.#average ? withPrefix("average.", this.#average) : []),
      ...(extras?.training ?? []),
    ]);
    const checkpoint: CheckpointDescription = {
      ...description,
      ...extras?.description,
      training: { schedule: this.schedule, stepsPerEpoch, cursor: this.#cursor, worldSize: this.group?.worldSize },
    };
    await saveModel(folder, checkpoint, { weights: this.#best ?? latest, training });
  }

  async restore({ description, read }: SavedModel<CheckpointDescription>): Promise<void> {
    const { model, stepsPerEpoch } = this.spec;
    const { schedule, cursor, worldSize = 1, ...saved } = description.training;
    if (worldSize !== (this.group?.worldSize ?? 1)) {
      throw modelMismatch(
        `The checkpoint is of a run with a world size of ${worldSize}, and this one's is ${this.group?.worldSize ?? 1}. Resume with as many ranks, or load the model and fit it.`,
      );
    }
    const fixed = ({ optimizer = "adam", monitor, mode }: TrainingSchedule): object => ({ optimizer, monitor, mode });
    expectSameRun(
      { ...description, ...saved, ...fixed(schedule) },
      { ...this.spec.description, stepsPerEpoch, ...fixed(this.schedule) },
    );
    const weights = await read("weights");
    const training = await read("training");
    const latest = underPrefix("latest.", training);
    this.#best = latest.size > 0 ? weights : undefined;
    const average = underPrefix("average.", training);
    this.#average = average.size > 0 && (this.schedule.averageEpochs ?? 1) > 1 ? average : undefined;
    model.restore(latest.size > 0 ? latest : weights);
    this.optimizer.restore(underPrefix("optimizer.", training));
    this.#cursor = cursor;
  }

  [Symbol.dispose](): void {
    this.optimizer.dispose();
    this.spec.release?.();
  }
}
