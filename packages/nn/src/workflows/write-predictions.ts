import type { Graph, GraphTypes } from "@hopgraph/engine";
import { tableFormat, writeTable } from "@hopgraph/engine/internal";
import { checkChoice } from "../checks.ts";
import { readOptions } from "../option-schema.ts";
import { openModel } from "../saving/model-folder.ts";
import { WRITE_PREDICTIONS_OPTIONS, type WritePredictionsOptions } from "../tasks/prediction-table.ts";
import { TASK_NAMES, TASKS, type TaskName } from "../tasks/registry.ts";
import type { ModelDescription } from "../tasks/task-model.ts";
import type { TaskSpec } from "../tasks/task-spec.ts";
import { reasonsPath, writeReasons } from "./write-reasons.ts";

/**
 * What `hopgraph predict` does: runs a saved model on a graph, and streams its labels, embeddings, recommendations or
 * pair scores to a CSV, Parquet or Arrow file. Returns the number of rows.
 *
 * @example
 * await writePredictions("runs/shop", g, "top.parquet", { top: 20 });
 */
export async function writePredictions<G extends GraphTypes>(
  folder: string,
  on: Graph<G>,
  path: string,
  options: WritePredictionsOptions = {},
): Promise<number> {
  const checked = readOptions(WRITE_PREDICTIONS_OPTIONS, options);
  const format = tableFormat(path, checked.format);
  const g = on.pin();
  const { description } = await openModel<ModelDescription>(folder);
  const task: TaskSpec = TASKS[checkChoice("task of the saved model,", description.task as TaskName, TASK_NAMES)];
  using model = await task.load(folder, g, {});
  const { columns, chunks, explanations = [] } = await task.predictionTable(model, checked);
  const pictures = checked.explain ? await reasonsPath(path) : undefined;
  const rows = await writeTable(path, columns, chunks, format);
  if (pictures) await writeReasons(pictures, path, explanations);
  return rows;
}
