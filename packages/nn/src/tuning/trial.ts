import type { MetricValues } from "../train/training-spec.ts";

/** Options of `train`: those of its recipe and of its schedule. */
export type TrialOptions = Readonly<Record<string, unknown>>;

/**
 * One model that a search tried.
 *
 * @example
 * await tune(g, { seconds: 60, onTrial: ({ number, score }) => console.log(number, score) });
 */
export interface Trial {
  /** From 1. The first has the defaults. */
  readonly number: number;
  /** What the search chose for it, beside the options that were given. */
  readonly options: Readonly<Record<string, unknown>>;
  /** It `finished` if it stopped improving, and was `dropped` if it had no prospect of winning. A `paused` one has. */
  readonly status: "finished" | "paused" | "dropped" | "failed";
  /** On the validation set, at the epoch that it kept. Absent if it ended no epoch. */
  readonly score?: number;
  /** What trials are ranked by: the best mean of that score over some epochs in a row, which luck moves less. */
  readonly smoothedScore?: number;
  readonly epochs: number;
  readonly seconds: number;
  /** Why it failed. */
  readonly reason?: string;
}

/**
 * What a search tried and chose.
 *
 * @example
 * const { tuning } = await tune(g, { seconds: 60 });
 * console.log(tuning?.flags);
 */
export interface TuningResult {
  /** The name of the validation score that trials were compared by. */
  readonly monitor: string;
  readonly seconds: number;
  readonly trials: readonly Trial[];
  /** The number of the trial that won. */
  readonly best: number;
  /** With these, `train` makes the same model without a search. */
  readonly options: Readonly<Record<string, unknown>>;
  /** The same, for `hopgraph train`. */
  readonly flags: string;
}

/** All that a search keeps of a trial. */
export interface TrialState {
  readonly number: number;
  readonly options: TrialOptions;
  status: Trial["status"] | "running";
  reason?: string;
  /** The score after each epoch, negated if need be so that more is better. */
  curve: number[];
  stepsPerEpoch: number;
  /** Of the epoch that it keeps. */
  validation?: MetricValues;
  /** An estimate of the memory that it takes. */
  bytes?: number;
  /** With the task's defaults filled in. */
  schedule?: TrialOptions;
  seconds: number;
  /** How much of that came after its first turn. */
  laterSeconds: number;
  /** To make its data and its model, and to validate once. */
  setupSeconds: number;
  validationSeconds: number;
}

/** A search, as JSON. */
export interface SearchState {
  /** The options that it holds fixed. */
  readonly given: TrialOptions;
  readonly graph: object;
  readonly trials: TrialState[];
  /** The time that it has in all, and what it has used. */
  seconds: number;
  spent: number;
  /** Known once a trial has run. `isOwn` if that is not the score by which the task would choose an epoch. */
  monitor?: { readonly name: string; readonly isOwn: boolean };
  /** Present once the winner has been saved. */
  result?: TuningResult;
}
