import type { Assessment } from "../tasks/heads/head.ts";
import type { MetricValues } from "../train/training-spec.ts";

/** Several scores may have the main one's value by chance, so those that can be the main one are tried first. */
const USUAL = ["auc", "r2", "rmse", "accuracy", "microF1", "macroF1"];

/** The name of an assessment's main score, which is negated if it is an error. */
export function mainScoreName({ scores, mainScore }: Assessment): string | undefined {
  return [...USUAL, ...Object.keys(scores)].find((name) => Math.abs(scores[name]) === Math.abs(mainScore));
}

/** The score of the ranked lists, if any were asked for. Triples are judged by their hits. */
export function rankingScoreName(scores: MetricValues, hasRelations = false): string | undefined {
  if (!("ndcg" in scores)) return undefined;
  return hasRelations ? "hits" : "recall";
}
