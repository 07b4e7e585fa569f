import type { TaskModel } from "../tasks/task-model.ts";
import type { TaskSpec } from "../tasks/task-spec.ts";
import type { FitResult, MetricValues } from "../train/training-spec.ts";
import type { TuningResult } from "../tuning/trial.ts";

/** The run that a report is about. Its model is trained, and saved in `folder`. */
export interface ReportInput extends FitResult {
  readonly folder: string;
  readonly name: string;
  readonly task: TaskSpec;
  readonly model: TaskModel;
  readonly test?: MetricValues;
  readonly baselines?: Readonly<Record<string, MetricValues>>;
  readonly warnings: readonly string[];
  /** What the model was tested on, in the task's own form. */
  readonly testSet?: unknown;
  /** What training said that it chose. */
  readonly notes: readonly string[];
  readonly caughtUp?: { readonly since: number; readonly version: number; readonly seeds: number };
  readonly tuning?: TuningResult;
  readonly signal?: AbortSignal;
}
