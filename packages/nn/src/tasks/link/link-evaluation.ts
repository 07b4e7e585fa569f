import type { EdgePart } from "@hopgraph/engine";
import { badArgument } from "../../checks.ts";
import type { Assessment } from "../heads/head.ts";
import { LINK_HEAD, type LinkEvaluation } from "../heads/link-head.ts";
import { overallAssessment, partOf } from "./edge-types.ts";
import { type RankingSettings, rankEdges } from "./link-ranking.ts";
import { edgeOf, type LinkReadouts } from "./link-readouts.ts";
import { type ListPolicy, listPolicy } from "./link-requests.ts";
import type { LinkWindowScores, Ranking } from "./link-scores.ts";
import type { PairReadout } from "./pair-readout.ts";

type EdgePartScorer = () => Promise<Assessment<LinkWindowScores>>;

export interface EvaluationSettings extends Partial<Omit<RankingSettings, "policy">> {
  /** Default: the model's own. */
  policyOf?(readout: PairReadout): ListPolicy;
}

/** Where lists are asked for, they are what counts. */
export function withRanking(
  pairs: Assessment<LinkEvaluation>,
  lists: Assessment<Ranking> | undefined,
): Assessment<LinkWindowScores> {
  if (!lists) return pairs;
  return { ...lists, scores: { ...pairs.scores, ...lists.scores }, warnings: [...pairs.warnings, ...lists.warnings] };
}

/** Scores a part's examples, and with `top` ranks its edges too. Gives the reason if the part cannot be scored. */
async function tryTypeScorer(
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

/** The same, for each edge type that can be scored. */
async function tryScorer(
  readouts: LinkReadouts,
  part: EdgePart,
  { policyOf = listPolicy, ...settings }: EvaluationSettings,
): Promise<EdgePartScorer | string> {
  const scorers = new Map<string, EdgePartScorer>();
  let reason = "";
  for (const readout of readouts) {
    const edge = edgeOf(readout);
    const found = await tryTypeScorer(readout, partOf(part, edge), { ...settings, policy: policyOf(readout) });
    if (typeof found === "string") reason = found;
    else scorers.set(edge, found);
  }
  if (scorers.size === 0) return reason;
  return async () => {
    const byType = new Map<string, Assessment<LinkWindowScores>>();
    for (const [edge, score] of scorers) byType.set(edge, await score());
    return overallAssessment(byType, readouts.length);
  };
}

export async function linkEvaluator(
  readouts: LinkReadouts,
  part: EdgePart,
  settings: EvaluationSettings = {},
): Promise<EdgePartScorer> {
  const found = await tryScorer(readouts, part, settings);
  if (typeof found === "string") throw badArgument(found);
  return found;
}

/** Gives nothing if the part is too small to have a score. */
export async function assessIfAble(
  readouts: LinkReadouts,
  part: EdgePart,
  settings: EvaluationSettings,
): Promise<Assessment<LinkWindowScores> | undefined> {
  const found = await tryScorer(readouts, part, settings);
  return typeof found === "string" ? undefined : found();
}

/** The scores of the lists alone, for the edge types that the part has edges of. */
export async function rankPart(
  readouts: LinkReadouts,
  part: EdgePart,
  top: number,
  skipKnown?: boolean,
): Promise<Assessment<Ranking>> {
  const byType = new Map<string, Assessment<Ranking>>();
  for (const readout of readouts) {
    const own = partOf(part, edgeOf(readout));
    // An empty part is refused where it is ranked.
    if (own.labelEdges > 0 || part.labelEdges === 0)
      byType.set(own.edge, await rankEdges(readout, own, { top, policy: listPolicy(readout, skipKnown) }));
  }
  return overallAssessment(byType, readouts.length);
}
