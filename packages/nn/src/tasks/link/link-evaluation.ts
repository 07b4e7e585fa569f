import type { EdgePart, Graph } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import { auc, averagePrecision } from "../../metrics/scores.ts";
import { type PairsWithNegatives, withNegatives } from "./link-pairs.ts";
import { rankEdges } from "./link-ranking.ts";
import type { LinkEvaluation, LinkWindowScores } from "./link-scores.ts";
import type { PairReadout } from "./pair-readout.ts";

type EdgePartScorer = () => Promise<LinkEvaluation>;

/** Scores a part's label edges and their negatives, and gives the scores of each kind. */
export async function scoreHeldOut(
  readout: PairReadout,
  whole: Graph,
  part: EdgePart,
  { isEdge, times, ...pairs }: PairsWithNegatives,
  signal?: AbortSignal,
): Promise<Float32Array[]> {
  const { isTemporal, model } = readout;
  // Under a split by time, every earlier edge is visible, even a held-out one.
  const g = isTemporal && part.by === "time" ? whole : part.graph;
  model.resetMemory?.();
  const scoring = readout.scores(g, { ...pairs, times: isTemporal ? times : undefined }, signal, true);
  const scores = await scoring.finally(() => model.resetMemory?.());
  return [true, false].map((wanted) => scores.filter((_, i) => isEdge[i] === wanted));
}

export async function linkEvaluator(
  readout: PairReadout,
  part: EdgePart,
  signal?: AbortSignal,
): Promise<EdgePartScorer> {
  const found = await tryScorer(readout, part, signal);
  if (typeof found === "string") throw badArgument(found);
  return found;
}

/** The scores of a part and, with `top`, its ranking; or nothing if it is too small to have any. */
export async function scoresIfAny(
  readout: PairReadout,
  part: EdgePart,
  top?: number,
  signal?: AbortSignal,
): Promise<LinkWindowScores | undefined> {
  const found = await tryScorer(readout, part, signal);
  if (typeof found === "string") return undefined;
  return { ...(await found()), ...(top !== undefined && (await rankEdges(readout, part, top, signal))) };
}

/** The negatives are drawn once, so that every epoch is scored on the same pairs. */
async function tryScorer(readout: PairReadout, part: EdgePart, signal?: AbortSignal): Promise<EdgePartScorer | string> {
  const { isTemporal, relation, sampling } = readout;
  const whole = readout.whole.pin();
  const seed = sampling.seed + 1 + ["train", "validation", "test"].indexOf(part.name);
  const pairs = await withNegatives(whole, part, { relation, isTemporal, seed });
  const { isEdge } = pairs;
  if (!isEdge.includes(true)) return `The ${part.name} part has no edges to score.`;
  if (!isEdge.includes(false))
    return `No negative could be drawn for the ${part.name} edges: nearly every pair is joined.`;
  return async () => {
    const [edges, others] = await scoreHeldOut(readout, whole, part, pairs, signal);
    return { auc: auc(edges, others), averagePrecision: averagePrecision(edges, others), count: edges.length };
  };
}
