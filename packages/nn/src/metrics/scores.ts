import { badArgument } from "../checks.ts";
import { expectScores } from "./checks.ts";

function sortedScores(name: string, scores: ArrayLike<number>): Float64Array {
  expectScores(name, scores);
  if (scores.length === 0) throw badArgument(`${name} is empty. Give at least one positive and one negative score.`);
  return Float64Array.from(scores).sort();
}

/**
 * The area under the ROC curve: the chance that a positive scores above a negative, a tie counting half.
 *
 * @example
 * auc([0.9, 0.4], [0.5, 0.1]); // 0.75
 */
export function auc(positive: ArrayLike<number>, negative: ArrayLike<number>): number {
  const positives = sortedScores("positive", positive);
  const negatives = sortedScores("negative", negative);
  let below = 0;
  let notAbove = 0;
  let wins = 0;
  for (const score of positives) {
    while (below < negatives.length && negatives[below] < score) below++;
    while (notAbove < negatives.length && negatives[notAbove] <= score) notAbove++;
    wins += (below + notAbove) / 2;
  }
  return wins / (positives.length * negatives.length);
}

/**
 * The mean, over the positives, of the precision among all that score at least as high. It is not interpolated.
 *
 * @example
 * averagePrecision([0.9, 0.4], [0.5, 0.1]); // 0.833
 */
export function averagePrecision(positive: ArrayLike<number>, negative: ArrayLike<number>): number {
  const positives = sortedScores("positive", positive);
  const negatives = sortedScores("negative", negative);
  let positivesBelow = 0;
  let negativesBelow = 0;
  let sum = 0;
  for (const score of positives) {
    while (positives[positivesBelow] < score) positivesBelow++;
    while (negativesBelow < negatives.length && negatives[negativesBelow] < score) negativesBelow++;
    const hits = positives.length - positivesBelow;
    sum += hits / (hits + negatives.length - negativesBelow);
  }
  return sum / positives.length;
}
