import type { ModelSpec } from "../models/model-spec.ts";
import { EDGE_TASK } from "./edge/edge-task.ts";
import { FORECAST_TASK } from "./forecast/forecast-task.ts";
import { GRAPH_TASK } from "./graph/graph-task.ts";
import { LINK_PREDICTION } from "./link/link-task.ts";
import { NODE_TASK } from "./node/node-task.ts";
import type { TaskSpec } from "./task-spec.ts";

/** Every task, by its name in `train`, in `--task` and in a saved model. */
export const TASKS = {
  node: NODE_TASK,
  link: LINK_PREDICTION,
  graph: GRAPH_TASK,
  edge: EDGE_TASK,
  forecast: FORECAST_TASK,
} satisfies Record<string, TaskSpec>;

/** The name of a task. */
export type TaskName = keyof typeof TASKS;

export const TASK_NAMES = Object.keys(TASKS) as TaskName[];

export function isServedBy(name: TaskName, model: ModelSpec): boolean {
  const task: TaskSpec = TASKS[name];
  return model[task.readout] !== undefined && (task.accepts?.(model) ?? true);
}
