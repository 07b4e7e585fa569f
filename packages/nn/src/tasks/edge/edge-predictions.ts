import { show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { OTHER_LABELS_COLUMN, type RowExplainer, tableWithReasons } from "../explained-output.ts";
import type { PredictionColumn } from "../heads/head.ts";
import { idColumn, type PredictionTable, type WritePredictionsOptions } from "../prediction-table.ts";
import { recordedSplits } from "./edge-examples.ts";
import { explainEdge } from "./edge-explanation.ts";
import { type EdgeSelection, selectedRows } from "./edge-selection.ts";
import { positions } from "./edge-table.ts";
import type { EdgeTaskModel, PredictedEdge } from "./edge-task-model.ts";
import { edgesInFile } from "./new-edges.ts";

const READ = ["vertices", "pairs", "probabilities", "explain", "format", "signal", "onNote"];
const STAGES = new Map(
  Object.entries({ train: "train", val: "validation", validation: "validation", test: "test" } as const),
);

/** A split of the data, or else one that training made. */
function selectionNamed({ graph, edge, taskReadout }: EdgeTaskModel, name: string): EdgeSelection {
  const stage = STAGES.get(name);
  const made = stage && recordedSplits(taskReadout)[stage];
  return typeof made === "object" ? made : name in graph.schema.edges[edge].splits ? name : (made ?? name);
}

/** A row for each edge of the graph, of a split, or of a file. */
export async function edgePredictionTable(
  model: EdgeTaskModel,
  options: WritePredictionsOptions,
): Promise<PredictionTable> {
  const { vertices: split, pairs, signal } = options;
  const { taskReadout: readout, edge } = model;
  const stray = Object.keys(options).find((key) => !READ.includes(key));
  if (stray) throw badArgument(`${show(stray)} does not apply when this model writes the labels of edges.`);
  if (typeof split === "object" || (split !== undefined && pairs !== undefined))
    throw badArgument('This model predicts for edges. Choose them by a split or by "pairs", and not by ids.');
  const g = model.graph.pin();
  const given = pairs === undefined ? undefined : await edgesInFile(readout, g, pairs, signal);
  const { from, to, timed } = g.schema.edges[edge];
  const ends: PredictionColumn<PredictedEdge>[] = [
    { ...idColumn(g, "src", from), cell: ({ src }) => src },
    { ...idColumn(g, "dst", to), cell: ({ dst }) => dst },
  ];
  // As text, since a column of floats has 32 bits.
  if (given ? given.time : timed) ends.push({ name: "time", type: "text", cell: ({ time }) => String(time) });
  const columns = [...ends, ...readout.head.columns(options)];
  const edges = given ?? (await readout.table(g));
  const rows = given
    ? positions(given.src.length)
    : await selectedRows(await readout.table(g), split === undefined ? undefined : selectionNamed(model, split));
  const explainer: RowExplainer<object> = {
    explain: (_, own, position) => explainEdge(readout, g, edges, rows[position], own),
    columns: [OTHER_LABELS_COLUMN],
  };
  const batches = model.predictionsOf(g, edges, rows, signal);
  return tableWithReasons<object>(
    columns as PredictionColumn<object>[],
    batches,
    options.explain ? explainer : undefined,
    signal,
  );
}
