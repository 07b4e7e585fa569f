import type { Learner } from "../tasks/learner.ts";
import type { Task } from "../tasks/task.ts";
import type { FitResult, Scores } from "../train/course.ts";

/** The run that a report is about. Its model is trained, and saved in `folder`. */
export interface Subject extends FitResult {
  readonly folder: string;
  readonly name: string;
  readonly task: Task;
  readonly model: Learner;
  readonly test?: Scores;
  /** What the model was tested on, in the task's own form. */
  readonly testSet?: unknown;
  /** What training said that it chose. */
  readonly notes: readonly string[];
  readonly caughtUp?: { readonly since: number; readonly version: number; readonly seeds: number };
  readonly signal?: AbortSignal;
}
