import type { Graph } from "@hopgraph/engine";
import { counted, shortened } from "@hopgraph/gsl";
import { openModel } from "../../saving/model-folder.ts";
import { takeRows } from "../../tensors/take-rows.ts";
import { HEAD_OPTIONS, hasLabels } from "../heads/label-heads.ts";
import { type ReportBlock, randomPositions } from "../report-blocks.ts";
import type { ModelDescription } from "../task-model.ts";
import type { TaskSpec, TrainingRecipe } from "../task-spec.ts";
import { EDGE_TASK_OPTIONS, labelledEdgeTypes } from "./edge-defaults.ts";
import { testExamples } from "./edge-examples.ts";
import { edgeCatchUpExperiment, edgeExperiment } from "./edge-experiments.ts";
import { EdgeClassifier, EdgeRegressor } from "./edge-models.ts";
import { EDGE_NETWORK_OPTIONS } from "./edge-network.ts";
import { passesMessages } from "./edge-options.ts";
import { edgePredictionTable } from "./edge-predictions.ts";
import { type EdgeSelection, labelledRowsIn } from "./edge-selection.ts";
import type { EdgeTaskModel } from "./edge-task-model.ts";

const OPTIONS = { ...EDGE_TASK_OPTIONS, ...EDGE_NETWORK_OPTIONS, ...HEAD_OPTIONS };

const MOST_TESTED = 20_000;
/** With fewer names than this, a label is taken for a verdict and not for a knowledge graph's relation. */
const LEAST_RELATIONS = 5;

/** Whether the only labels are those of one edge type, and are not the relations of bare triples. */
async function hasLabelledEdges({ schema }: Graph, { edge: given }: TrainingRecipe = {}): Promise<boolean> {
  const labelled = labelledEdgeTypes(schema).filter((name) => given === undefined || name === given);
  if (labelled.length !== 1 || Object.values(schema.nodes).some(hasLabels)) return false;
  const { from, to, label, attrs } = schema.edges[labelled[0]];
  const isBare = from === to && Object.keys(attrs).length === 0;
  const names = label && !label.multi ? label.classes.filter((name) => typeof name === "string") : [];
  return !(isBare && names.length >= LEAST_RELATIONS);
}

async function testBlocks(model: EdgeTaskModel, testSet: EdgeSelection, signal?: AbortSignal): Promise<ReportBlock[]> {
  const { taskReadout: readout } = model;
  const table = await readout.table(model.graph.pin());
  const all = await labelledRowsIn(table, testSet);
  const rows = takeRows(all, Int32Array.from(randomPositions(all.length, MOST_TESTED)));
  if (rows.length === 0) return [];
  const scope = `On ${rows.length < all.length ? "a random" : "the"} ${counted(rows.length, "test edge")}.`;
  const batches = readout.scored(table, await testExamples(readout, table, rows), signal);
  return readout.head.extendedTo(readout.targets(table, rows)).reportBlocks(batches, scope);
}

/** Predicts the classes or numbers of edges, from the rows that a message-passing model gives their ends. */
export const EDGE_TASK: TaskSpec<EdgeTaskModel, EdgeSelection, typeof OPTIONS> = {
  readout: "vertex",
  options: OPTIONS,
  suits: (schema) => labelledEdgeTypes(schema).length > 0,
  isMeantFor: hasLabelledEdges,
  accepts: passesMessages,
  async load(folder, g, options) {
    const { numbers } = (await openModel<ModelDescription>(folder)).description;
    return numbers ? EdgeRegressor.load(folder, g, options) : EdgeClassifier.load(folder, g, options);
  },
  prepare: edgeExperiment,
  prepareCatchUp: edgeCatchUpExperiment,
  predictionTable: edgePredictionTable,
  title: (model) =>
    `${model instanceof EdgeRegressor ? "Predicting the numbers of" : "Classifying"} ${shortened(model.edge, 60)} edges`,
  testBlocks,
  embeddingBlocks: async () => [],
};
