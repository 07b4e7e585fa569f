import type { EdgePart } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import type { Assessment } from "../heads/head.ts";
import { LINK_HEAD, type LinkEvaluation } from "../heads/link-head.ts";
import { type RankingSettings, rankEdges } from "./link-ranking.ts";
import type { LinkWindowScores, Ranking } from "./link-scores.ts";
import type { PairReadout } from "./pair-readout.ts";

type EdgePartScorer = () => Promise<Assessment<LinkWindowScores>>;

/** Where lists are asked for, they are what counts. */
export function withRanking(
  pairs: Assessment<LinkEvaluation>,
  lists: Assessment<Ranking> | undefined,
): Assessment<LinkWindowScores> {
  if (!lists) return pairs;
  return { ...lists, scores: { ...pairs.scores, ...lists.scores }, warnings: [...pairs.warnings, ...lists.warnings] };
}

/** Scores a part's examples, and with `top` ranks its edges too. Gives the reason if the part cannot be scored. */
async function tryScorer(
  readout: PairReadout,
  part: EdgePart,
  settings: Partial<RankingSettings>,
): Promise<EdgePartScorer | string> {
  const { top, signal } = settings;
  const whole = readout.whole.pin();
  const examples = await readout.examples(whole, part);
  if (!examples.some(({ target }) => target)) return `The ${part.name} part has no edges to score.`;
  if (examples.every(({ target }) => target))
    return `No negative could be drawn for the ${part.name} edges: nearly every pair is joined.`;
  return async () => {
    const pairs = await LINK_HEAD.evaluate(readout.scoredBatches(whole, part, examples, signal));
    return withRanking(pairs, top === undefined ? top : await rankEdges(readout, part, { ...settings, top }, whole));
  };
}

export async function linkEvaluator(
  readout: PairReadout,
  part: EdgePart,
  settings: Partial<RankingSettings> = {},
): Promise<EdgePartScorer> {
  const found = await tryScorer(readout, part, settings);
  if (typeof found === "string") throw badArgument(found);
  return found;
}

/** Gives nothing if the part is too small to have a score. */
export async function assessIfAble(
  readout: PairReadout,
  part: EdgePart,
  settings: Partial<RankingSettings>,
): Promise<Assessment<LinkWindowScores> | undefined> {
  const found = await tryScorer(readout, part, settings);
  return typeof found === "string" ? undefined : found();
}
