import type { EdgePart } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import { LINK_HEAD, type LinkEvaluation } from "../heads/link-head.ts";
import { rankEdges } from "./link-ranking.ts";
import type { LinkWindowScores } from "./link-scores.ts";
import type { PairReadout } from "./pair-readout.ts";

type EdgePartScorer = () => Promise<LinkEvaluation>;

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

/** Gives the reason if the part cannot be scored. */
async function tryScorer(readout: PairReadout, part: EdgePart, signal?: AbortSignal): Promise<EdgePartScorer | string> {
  const whole = readout.whole.pin();
  const examples = await readout.examples(whole, part);
  if (!examples.some(({ target }) => target)) return `The ${part.name} part has no edges to score.`;
  if (examples.every(({ target }) => target))
    return `No negative could be drawn for the ${part.name} edges: nearly every pair is joined.`;
  return () => LINK_HEAD.evaluate(readout.scoredBatches(whole, part, examples, signal));
}
