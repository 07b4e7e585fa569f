import type { Graph, Query } from "@hopgraph/engine";
import { catchUp } from "../../incremental/catch-up.ts";
import { pickOptions } from "../../option-schema.ts";
import type { Assessment } from "../heads/head.ts";
import { HEAD_OPTIONS, labelHead } from "../heads/label-heads.ts";
import type { CatchUpExperiment, TrainingExperiment, TrainingRecipe } from "../task-spec.ts";
import { edgeBaselines, examplesOf } from "./edge-baselines.ts";
import { edgeDeltaFinder, splitsAfterChanges } from "./edge-catch-up.ts";
import { EDGE_TASK_OPTIONS, planEdgeTask } from "./edge-defaults.ts";
import { validationExamples } from "./edge-examples.ts";
import { EdgeClassifier, EdgeRegressor } from "./edge-models.ts";
import { EDGE_NETWORK_OPTIONS } from "./edge-network.ts";
import { type EdgeSelection, labelledRowsIn } from "./edge-selection.ts";
import { type EdgeSplits, rowsOfSplits } from "./edge-splits.ts";
import type { EdgeTaskModel } from "./edge-task-model.ts";

/** As each epoch is scored. */
async function validate(
  { graph, taskReadout: readout }: EdgeTaskModel,
  splits: Partial<EdgeSplits>,
  signal?: AbortSignal,
): Promise<Assessment> {
  const table = await readout.table(graph.pin());
  return readout.evaluate(
    table,
    validationExamples(readout, { table, ...(await rowsOfSplits(table, splits)) }),
    signal,
  );
}

/** The default query and splits, for any model. */
export async function edgeExperiment(
  g: Graph,
  recipe: TrainingRecipe,
): Promise<TrainingExperiment<EdgeTaskModel, EdgeSelection>> {
  const { query, splits, notes, warnings, table, rows } = await planEdgeTask(
    g.pin(),
    pickOptions(EDGE_TASK_OPTIONS, recipe),
  );
  const schema = table.graph.schema.edges[table.edge];
  const head = labelHead(schema, table.edge);
  const headOptions = pickOptions(HEAD_OPTIONS, recipe);
  const Model: new (g: Graph, query: Query, options: object) => EdgeTaskModel = schema.numberLabel
    ? EdgeRegressor
    : EdgeClassifier;
  const { validation, test } = splits;
  return {
    query,
    notes: [...head.notes(table.edge, Object.values(examplesOf(head, table, rows)).flat()), ...notes],
    warnings,
    testSet: test,
    make: (options) => new Model(g, query, { ...pickOptions(EDGE_NETWORK_OPTIONS, recipe), ...options }),
    async fit(model, options, note) {
      const result = await model.fitSplits(splits, { ...options, ...headOptions });
      for (const text of model.taskReadout.head.decisionNotes()) note?.(text);
      return result;
    },
    validate: validation ? (model) => validate(model, splits) : undefined,
    test: test ? (model) => model.assess(test) : undefined,
    baselines: test ? (model, signal) => edgeBaselines(model, splits, headOptions, signal) : undefined,
  };
}

export async function edgeCatchUpExperiment(
  model: EdgeTaskModel,
  recipe: TrainingRecipe,
): Promise<CatchUpExperiment<EdgeSelection>> {
  const { taskReadout: readout } = model;
  const g = model.graph.pin();
  const splits = await splitsAfterChanges(readout, g, pickOptions(EDGE_TASK_OPTIONS, recipe));
  return {
    notes: [],
    testSet: splits.test,
    catchUp: (options) =>
      catchUp(
        model,
        g,
        options,
        edgeDeltaFinder(readout, options, async () => splits),
      ),
    decisionNotes: () => readout.head.decisionNotes(),
    async score(split, signal) {
      if ((await labelledRowsIn(await readout.table(model.graph.pin()), splits[split])).length === 0) return undefined;
      return split === "test" ? model.assess(splits.test as EdgeSelection, signal) : validate(model, splits, signal);
    },
    baselines: (signal) => edgeBaselines(model, splits, pickOptions(HEAD_OPTIONS, recipe), signal),
  };
}
