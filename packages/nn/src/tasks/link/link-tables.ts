import type { Graph, Id } from "@hopgraph/engine";
import type { OutputChunk } from "@hopgraph/engine/internal";
import { badArgument } from "../../checks.ts";
import { selectedIds } from "../../infer/selection.ts";
import { type RowExplainer, tableWithReasons } from "../explained-output.ts";
import type { PredictionColumn } from "../heads/head.ts";
import { LINK_HEAD } from "../heads/link-head.ts";
import type { PredictionTable, WritePredictionsOptions } from "../prediction-table.ts";
import { checkTableOptions, embeddingTable, idColumn } from "../prediction-table.ts";
import { checkExplainable, explainPair } from "./link-explanation.ts";
import { edgeList } from "./link-pairs.ts";
import type { LinkPredictor } from "./link-predictor.ts";
import { chosenEdge, edgeOf, endTypesOf } from "./link-readouts.ts";
import { pairsIn } from "./pairs-file.ts";

const CHUNK = 4096;
const SCORE_COLUMNS = LINK_HEAD.columns({});

function pairColumns(edge: string, g: Graph): PredictionColumn<ScoredPair>[] {
  const { from, to } = g.schema.edges[edge];
  return [
    { ...idColumn(g, "src", from), cell: ({ src }) => src },
    { ...idColumn(g, "dst", to), cell: ({ dst }) => dst },
    ...SCORE_COLUMNS,
  ];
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
  return { columns: [...pairColumns(edge, g), { name: "rank", type: "int" }], chunks: chunks() };
}

interface ScoredPair {
  readonly src: Id;
  readonly dst: Id;
  readonly score: number;
  readonly time?: number;
  readonly relation?: string;
}

/** Scores the pairs of a file, or without one the graph's own edges. */
async function pairScoreTable(
  model: LinkPredictor,
  g: Graph,
  { pairs, signal, explain, edge: given }: WritePredictionsOptions,
): Promise<PredictionTable> {
  const readout = model.readouts[chosenEdge(model.readouts, given)];
  if (explain) checkExplainable(readout);
  const edge = edgeOf(readout);
  const { isTemporal, relation } = readout.pairFields;
  const list = await (pairs === undefined ? edgeList(g, edge, relation ?? []) : pairsIn(pairs, readout, g, signal));
  const name = isTemporal ? "time" : relation && ("relation" as const);
  const columns = pairColumns(edge, g);
  if (name) columns.push({ name, type: "text", cell: (row) => String(row[name]) });
  async function* batches(): AsyncGenerator<ScoredPair[]> {
    for (let start = 0; start < list.src.length; start += 16 * CHUNK) {
      signal?.throwIfAborted();
      const cut = <T>(values: T[]): T[] => values.slice(start, start + 16 * CHUNK);
      const src = cut(list.src);
      const dst = cut(list.dst);
      const times = isTemporal ? cut(list.times) : undefined;
      const relations = relation && cut(list.relations);
      const scores = await model.predict({ src, dst, times, relations }, { edge });
      yield src.map((own, i) => ({
        src: own,
        dst: dst[i],
        score: scores[i],
        time: times?.[i],
        relation: relations?.[i],
      }));
    }
  }
  const explainer: RowExplainer<ScoredPair> = {
    explain: (row, options) => explainPair(readout, g, row, { ...options, time: row.time }),
  };
  return tableWithReasons(columns, batches(), explain ? explainer : undefined, signal);
}

/** Recommendations or pair scores if they are asked for, and otherwise embeddings where the model has any. */
export async function linkTable(model: LinkPredictor, options: WritePredictionsOptions): Promise<PredictionTable> {
  const { top, pairs, embeddings, vertices, type } = options;
  const embeds = pairs === undefined && (embeddings || model.taskReadout.model.vectors !== undefined);
  if (options.explain && (top !== undefined || embeds))
    throw badArgument('"explain" gives the reasons for the scores of some pairs. Name a table of them with "pairs".');
  checkTableOptions(top !== undefined ? "recommendations" : embeds ? "embeddings" : "pair scores", options);
  const g = model.graph.pin();
  if (top !== undefined) return recommendationTable(model, g, options);
  if (!embeds) return pairScoreTable(model, g, options);
  const types = endTypesOf(model.readouts).slice(0, vertices === undefined ? undefined : 1);
  return embeddingTable(model, type === undefined ? types : [type], options);
}
