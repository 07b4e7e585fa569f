import { wholeNumber } from "@hopgraph/engine/internal";
import { isRecord, show } from "@hopgraph/gsl";
import { modelMismatch } from "../checks.ts";
import { comparableInput } from "../models/model-input.ts";
import type { EpochReport, TrainingSchedule } from "./training-spec.ts";

// What `model.json` says of a run.

/** Where a run is, as plain data. All randomness is a function of these counts, so no generator's state is saved. */
export interface TrainingPosition {
  /** The steps taken in the epoch under way, with the sum of their losses and of their examples. */
  batch: number;
  total: number;
  examples: number;
  history: EpochReport[];
  /** Epochs, from 1. */
  bestAt: number;
  gainedAt: number;
}

export function initialPosition(): TrainingPosition {
  return { batch: 0, total: 0, examples: 0, history: [], bestAt: 0, gainedAt: 0 };
}

export interface CheckpointDescription extends Readonly<Record<string, unknown>> {
  readonly training: {
    readonly schedule: TrainingSchedule;
    readonly stepsPerEpoch: number;
    readonly cursor: TrainingPosition;
    /** Absent for one process. */
    readonly worldSize?: number;
  };
}

export interface StoppingLimits {
  readonly epochs: number;
  readonly patience: number;
}

export function limitsOf(schedule: TrainingSchedule, stepsPerEpoch: number, validates: boolean): StoppingLimits {
  const steps = wholeNumber("stepsPerEpoch", stepsPerEpoch, 1);
  const forSteps = (wanted: number, least: number): number => Math.max(least, Math.ceil(wanted / steps));
  return {
    epochs: schedule.epochs ?? (validates ? 300 : forSteps(200, 10)),
    patience: schedule.patience ?? forSteps(100, 3),
  };
}

export function hasReachedLimit({ history, gainedAt }: TrainingPosition, limits: StoppingLimits): boolean {
  return history.length >= limits.epochs || history.length - gainedAt >= limits.patience;
}

/** Whether a saved run came to its end, or has no epoch left. */
export function isOver({ isFinished, training: { schedule, stepsPerEpoch, cursor } }: CheckpointDescription): boolean {
  const validates = cursor.history[0]?.validation !== undefined;
  return isFinished === true || hasReachedLimit(cursor, limitsOf(schedule, stepsPerEpoch, validates));
}

/** The order of options means nothing, and null means unset. Further in, as among an input's attributes, order matters. */
function canonicalJson(value: unknown): string {
  if (!isRecord(value)) return JSON.stringify(value);
  const keys = Object.keys(value).filter((key) => value[key] !== undefined && value[key] !== null);
  return JSON.stringify(keys.sort().map((key) => [key, value[key]]));
}

/** Refuses a checkpoint that differs in any entry of `expected`. */
export function expectSameRun(saved: Readonly<Record<string, unknown>>, expected: object): void {
  for (const [key, now] of Object.entries(expected)) {
    const textOf = key === "input" && isRecord(now) && "views" in now ? comparableInput : canonicalJson;
    if (textOf(now) === textOf(saved[key])) continue;
    throw modelMismatch(
      `The checkpoint is of another run: its ${show(key)} differs. Resume with the same data and options, or start afresh.`,
    );
  }
}
