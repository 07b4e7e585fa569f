import type { Graph, Id } from "@hopgraph/engine";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { CandidateIndex, type CandidateOptions } from "../../infer/candidate-index.ts";
import { collect } from "../../infer/collect.ts";
import { selectedIds } from "../../infer/selection.ts";
import { vertexOutputs } from "../../infer/vertex-outputs.ts";
import type { EdgeEndIndex } from "../../models/link/link-model.ts";
import { bestFirst } from "../../search/tie-order.ts";
import type { Neighbour } from "../../search/vector-index.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { computeValues, floatMatrix } from "../../tensors/from-arrays.ts";
import type { PairReadout } from "./pair-readout.ts";

/** Asks for the best candidates to link one vertex to. */
export interface RankingRequest {
  readonly id: Id;
  readonly relation: string;
  readonly skip: readonly Id[];
}

/** The best `k` candidates for each request, best first. */
export type CandidateSearch = (requests: readonly RankingRequest[], k: number) => Promise<Neighbour[][]>;

/** Where embeddings cannot be searched, every candidate is scored. */
async function byScoring(readout: PairReadout, g: Graph, side: EdgeEndIndex, time?: number): Promise<CandidateSearch> {
  const { from, to } = readout.queries.route;
  const all = await selectedIds(g, side === 0 ? to : from);
  return async (requests, k) => {
    const answers: Neighbour[][] = [];
    for (const { id, skip } of requests) {
      const skipped = new Set(skip.map(String));
      const others = all.filter((other) => !skipped.has(String(other)));
      const own = others.map(() => id);
      const [src, dst] = side === 0 ? [own, others] : [others, own];
      const scores = await readout.scores(g, { src, dst, times: time === undefined ? undefined : own.map(() => time) });
      const scored = others.map((other, i) => ({ id: other, score: scores[i] }));
      answers.push(scored.sort(bestFirst).slice(0, k));
    }
    return answers;
  };
}

/** An index of the vertices at the other end from `side`, if the model's scores can be found by a vector search. */
export function candidatesFor(
  readout: PairReadout,
  g: Graph,
  side: EdgeEndIndex,
  options: Omit<CandidateOptions, "metric">,
): Promise<CandidateIndex> | undefined {
  const { metric } = readout.model;
  return metric && CandidateIndex.of(readout.vertexModel(side === 0 ? 1 : 0), g, { ...options, metric });
}

/** Searches the other side of a pinned graph for vertices of `side`, as of `time` or the present. */
export async function linkSearch(
  readout: PairReadout,
  g: Graph,
  side: EdgeEndIndex,
  candidates: CandidateIndex | undefined,
  time?: number,
): Promise<CandidateSearch> {
  const { model } = readout;
  if (!candidates) return byScoring(readout, g, side, time);
  return async (requests, k) => {
    const ids = requests.map(({ id }) => id);
    const { values, size } = await collect(vertexOutputs(readout.vertexModel(side), g, ids, { times: time }));
    const relations = model.queryVectors && EmbeddingKeys.ofTexts(requests.map(({ relation }) => relation));
    const wanted = relations
      ? computeValues(() => model.queryVectors?.(floatMatrix(values, size), relations, side) as Tensor2D)
      : values;
    return candidates.search(g, { ids, size, values: wanted }, k, (row) => requests[row].skip);
  };
}
