import type { EdgePart } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import { auc, averagePrecision } from "../../metrics/scores.ts";
import { withNegatives } from "./link-pairs.ts";
import { rankEdges } from "./link-ranking.ts";
import type { LinkEvaluation, Ranking } from "./link-scores.ts";
import type { PairReadout } from "./pair-readout.ts";

type LinkEvaluator = () => Promise<LinkEvaluation>;

export async function linkEvaluator(
  readout: PairReadout,
  part: EdgePart,
  signal?: AbortSignal,
): Promise<LinkEvaluator> {
  const found = await evaluatorOrReason(readout, part, signal);
  if (typeof found === "string") throw badArgument(found);
  return found;
}

/** The scores of a part and, with `top`, its ranking; or nothing if it is too small to have any. */
export async function scoresIfAny(
  readout: PairReadout,
  part: EdgePart,
  top?: number,
  signal?: AbortSignal,
): Promise<(LinkEvaluation & Partial<Ranking>) | undefined> {
  const found = await evaluatorOrReason(readout, part, signal);
  if (typeof found === "string") return undefined;
  return { ...(await found()), ...(top !== undefined && (await rankEdges(readout, part, top, signal))) };
}

/** The negatives are drawn once, so that every epoch is scored on the same pairs. */
async function evaluatorOrReason(
  readout: PairReadout,
  part: EdgePart,
  signal?: AbortSignal,
): Promise<LinkEvaluator | string> {
  const { isTemporal, relation, sampling } = readout;
  const whole = readout.whole.pin();
  const seed = sampling.seed + 1 + ["train", "validation", "test"].indexOf(part.name);
  const { isEdge, times, ...pairs } = await withNegatives(whole, part, { relation, isTemporal, seed });
  if (!isEdge.includes(true)) return `The ${part.name} part has no edges to score.`;
  if (!isEdge.includes(false))
    return `No negative could be drawn for the ${part.name} edges: nearly every pair is joined.`;
  // Under a split by time, every earlier edge is visible, even a held-out one.
  const g = isTemporal && part.by === "time" ? whole : part.graph;
  return async () => {
    readout.model.resetMemory?.();
    const scores = await readout.scores(g, { ...pairs, times: isTemporal ? times : undefined }, signal, true);
    readout.model.resetMemory?.();
    const [positive, negative] = [true, false].map((wanted) => scores.filter((_, i) => isEdge[i] === wanted));
    return {
      auc: auc(positive, negative),
      averagePrecision: averagePrecision(positive, negative),
      count: positive.length,
    };
  };
}
