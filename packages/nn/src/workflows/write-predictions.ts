import type { Graph, GraphTypes } from "@hopgraph/engine";
import { checkKeys, tableFormat, writeTable } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import { among, badArgument } from "../checks.ts";
import { openModel } from "../saving/model-folder.ts";
import type { Description } from "../tasks/learner.ts";
import { LinkPredictor } from "../tasks/link/link-predictor.ts";
import { NodeClassifier } from "../tasks/node/node-classifier.ts";
import {
  embeddings,
  inference,
  labels,
  type Model,
  recommendations,
  scores,
  type Table,
  type WritePredictionsOptions,
} from "../tasks/prediction-table.ts";

/** The options that each kind of table reads. */
const READS = {
  labels: ["vertices", "type", "probabilities", "exact", "layerMemory"],
  embeddings: ["vertices", "type", "embeddings", "exact", "layerMemory"],
  recommendations: ["vertices", "top", "relation"],
  "pair scores": ["pairs"],
};

function kindOf(model: Model, { embeddings: wanted, top, pairs }: WritePredictionsOptions): keyof typeof READS {
  if (model instanceof NodeClassifier) return wanted ? "embeddings" : "labels";
  if (top !== undefined) return "recommendations";
  return pairs === undefined && (model.hasVectors || wanted) ? "embeddings" : "pair scores";
}

async function tableOf(model: Model, g: Graph, options: WritePredictionsOptions): Promise<Table> {
  const { format: _, signal: __, ...chosen } = options;
  const kind = kindOf(model, options);
  const [stray] =
    Object.entries(chosen).find(([key, value]) => value !== undefined && !READS[kind].includes(key)) ?? [];
  if (stray) throw badArgument(`${show(stray)} does not apply when this model writes ${kind}.`);
  const { vertices, type } = options;
  if (model instanceof NodeClassifier) {
    among("vertex type", type ?? model.type, [model.type]);
    if (kind === "labels") return labels(model, g, options);
    return embeddings(g, [model.type], () => model.outputs(vertices, inference(model, options), true));
  }
  if (kind !== "embeddings") return (kind === "recommendations" ? recommendations : scores)(model, g, options);
  const { from, to } = g.schema.edges[model.edge];
  const types = type === undefined ? [...new Set(vertices === undefined ? [from, to] : [from])] : [type];
  return embeddings(g, types, (own) => model.outputs(own, vertices, inference(model, options)));
}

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
  checkKeys(options, [
    "format",
    "vertices",
    "type",
    "embeddings",
    "probabilities",
    "top",
    "relation",
    "pairs",
    "exact",
    "layerMemory",
    "signal",
  ]);
  const format = tableFormat(path, options.format);
  const g = on.pin();
  const { task } = (await openModel<Description>(folder)).description;
  using model: Model = await (task === "node" ? NodeClassifier.load(folder, g) : LinkPredictor.load(folder, g));
  const { columns, chunks } = await tableOf(model, g, options);
  return await writeTable(path, columns, chunks, format);
}
