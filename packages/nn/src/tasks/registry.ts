import { LINK_PREDICTION } from "./link/link-task.ts";
import { NODE_CLASSIFICATION } from "./node/node-classifier.ts";
import type { TaskSpec } from "./task-spec.ts";

/** Every task, by its name in `train`, in `--task` and in a saved model. */
export const TASKS = { node: NODE_CLASSIFICATION, link: LINK_PREDICTION } satisfies Record<string, TaskSpec>;

/** The name of a task. */
export type TaskName = keyof typeof TASKS;

export const TASK_NAMES = Object.keys(TASKS) as TaskName[];
