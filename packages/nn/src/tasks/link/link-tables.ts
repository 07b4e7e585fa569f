import type { Graph } from "@hopgraph/engine";
import type { OutputChunk, OutputColumn } from "@hopgraph/engine/internal";
import { selectedIds } from "../../infer/selection.ts";
import { LINK_HEAD } from "../heads/link-head.ts";
import type { PredictionTable, WritePredictionsOptions } from "../prediction-table.ts";
import { checkTableOptions, embeddingTable, idColumn } from "../prediction-table.ts";
import { edgeList } from "./link-pairs.ts";
import type { LinkPredictor } from "./link-predictor.ts";
import { chosenEdge, edgeOf, endTypesOf } from "./link-readouts.ts";
import { pairsIn } from "./pairs-file.ts";

const CHUNK = 4096;
const SCORE_COLUMNS = LINK_HEAD.columns({});

function pairColumns(edge: string, g: Graph, ...more: OutputColumn[]): OutputColumn[] {
  const { from, to } = g.schema.edges[edge];
  return [idColumn(g, "src", from), idColumn(g, "dst", to), ...SCORE_COLUMNS, ...more];
}

function recommendationTable(model: LinkPredictor, g: Graph, options: WritePredictionsOptions): PredictionTable {
  const { vertices, top, skipKnown, relation, signal } = options;
  const edge = model.edges[chosenEdge(model.readouts, options.edge)];
  async function* chunks(): AsyncGenerator<OutputChunk> {
    const all = await selectedIds(g, g.schema.edges[edge].from, vertices);
    for (let start = 0; start < all.length; start += CHUNK) {
      signal?.throwIfAborted();
      const ids = all.slice(start, start + CHUNK);
      const lists = await model.recommend(ids, { top, skipKnown, relation, edge });
      const rows = lists.flatMap((list, i) => list.map(({ id, score }, place) => [ids[i], id, score, place + 1]));
      yield [0, 1, 2, 3].map((column) => rows.map((row) => row[column]));
    }
  }
  return { columns: pairColumns(edge, g, { name: "rank", type: "int" }), chunks: chunks() };
}

/** Scores the pairs of a file, or without one the graph's own edges. */
async function pairScoreTable(
  model: LinkPredictor,
  g: Graph,
  { pairs, signal, edge: given }: WritePredictionsOptions,
): Promise<PredictionTable> {
  const readout = model.readouts[chosenEdge(model.readouts, given)];
  const edge = edgeOf(readout);
  const { isTemporal, relation } = readout.pairFields;
  const list = await (pairs === undefined ? edgeList(g, edge, relation ?? []) : pairsIn(pairs, readout, g, signal));
  const name = isTemporal ? "time" : relation && "relation";
  const more: OutputColumn[] = name ? [{ name, type: "text" }] : [];
  async function* chunks(): AsyncGenerator<OutputChunk> {
    for (let start = 0; start < list.src.length; start += 16 * CHUNK) {
      signal?.throwIfAborted();
      const cut = <T>(values: T[]): T[] => values.slice(start, start + 16 * CHUNK);
      const src = cut(list.src);
      const dst = cut(list.dst);
      const times = isTemporal ? cut(list.times) : undefined;
      const values = await model.predict({ src, dst, times, relations: relation && cut(list.relations) }, { edge });
      const predictions = LINK_HEAD.predict(values, values.length);
      const cells = SCORE_COLUMNS.map(({ cell }) => predictions.map(cell));
      yield [src, dst, ...cells, ...more.map(() => (isTemporal ? cut(list.times).map(String) : cut(list.relations)))];
    }
  }
  return { columns: pairColumns(edge, g, ...more), chunks: chunks() };
}

/** Recommendations or pair scores if they are asked for, and otherwise embeddings where the model has any. */
export async function linkTable(model: LinkPredictor, options: WritePredictionsOptions): Promise<PredictionTable> {
  const { top, pairs, embeddings, vertices, type } = options;
  const embeds = pairs === undefined && (embeddings || model.taskReadout.model.vectors !== undefined);
  checkTableOptions(top !== undefined ? "recommendations" : embeds ? "embeddings" : "pair scores", options);
  const g = model.graph.pin();
  if (top !== undefined) return recommendationTable(model, g, options);
  if (!embeds) return pairScoreTable(model, g, options);
  const types = endTypesOf(model.readouts).slice(0, vertices === undefined ? undefined : 1);
  return embeddingTable(model, type === undefined ? types : [type], options);
}
