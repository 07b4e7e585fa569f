import { show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../checks.ts";
import { isClassScore } from "../classes.ts";
import type { MetricValues, TrainingSchedule, TrainingSpec } from "./training-spec.ts";

const ERROR_WORDS =
  /\b(?:\w*loss|err(?:ors?)?|cost|[ns]?r?ms[el]e?|m(?:ed)?ae|[sw]?mape|mase|nll|mr|mean rank|ppl|perplexity|brier|deviance|(?:cross)?entropy|divergence)\b/;

/** Whether a score's name is that of an error, of which less is better: `rmse`, `val_loss`, `meanAbsoluteError`. */
function isError(name: string): boolean {
  // After "r2:" comes the name of a target, which may be "cost".
  const words = name
    .replace(/^r2:.*/s, "")
    .replace(/(?<=[a-z])(?=[A-Z])|[^A-Za-z]+/g, " ")
    .toLowerCase();
  return !isClassScore(name) && ERROR_WORDS.test(words);
}

/** The monitored score, negated if need be so that more is better. */
export function monitoredScore({ monitor, mode }: TrainingSchedule, scores: MetricValues): number {
  const names = Object.keys(scores);
  const name = checkChoice("score to monitor,", monitor ?? names[0], names);
  // A score of NaN must lose to any other, and JSON keeps it as null.
  const value = scores[name] ?? Number.NaN;
  if (Number.isNaN(value)) return -Number.MAX_VALUE;
  return (mode ?? (isError(name) ? "min" : "max")) === "min" ? -value : value;
}

/** Refuses, before any training, a score that the validation set cannot give. */
export function checkMonitor({ monitor }: TrainingSchedule, { missingScores }: TrainingSpec): void {
  const reason = monitor === undefined ? undefined : missingScores?.get(monitor);
  if (reason) throw badArgument(`The score ${show(monitor)} cannot be monitored: ${reason}`);
}
