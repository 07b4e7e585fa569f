import { withCommas } from "@hopgraph/gsl";

// Tests of whether a score could be luck. Each gives a warning, or nothing.

/** In standard deviations. A guess gets further once in a hundred times. */
const SIGNIFICANT = 2.33;
const LEAST_USEFUL_AUC = 0.55;

const NO_BETTER = "The model is no better than guessing";

export function aucWarnings(auc: number, positives: number, negatives: number): string[] {
  const said = `its AUC is ${auc.toFixed(3)}`;
  if (auc < LEAST_USEFUL_AUC) return [`${NO_BETTER}: ${said}, and guessing gives 0.5.`];
  // Of the Mann-Whitney statistic.
  const deviation = Math.sqrt((positives + negatives + 1) / (12 * positives * negatives));
  if (auc - 0.5 >= SIGNIFICANT * deviation) return [];
  const counts = `${withCommas(positives)} examples of one kind and ${withCommas(negatives)} of the other`;
  return [`${NO_BETTER}, as far as ${counts} can show: ${said}, which luck could give.`];
}

/** How many of a model's choices were right, and the mean and variance of that number for a guess. */
export interface HitCounts {
  readonly hits: number;
  readonly expected: number;
  readonly variance: number;
}

export function hitWarnings(what: string, { hits, expected, variance }: HitCounts): string[] {
  // Less a half, since the count is a whole number.
  if (hits - 0.5 - expected >= SIGNIFICANT * Math.sqrt(variance)) return [];
  const [found, guessed] = [hits, expected].map((count) => withCommas(Math.round(count)));
  const luck = hits > expected ? ", or with luck as many" : "";
  return [`${NO_BETTER}: it finds ${found} ${what}, and a guess would find about ${guessed}${luck}.`];
}

const LEAST_USEFUL_R2 = 0.01;

/** Whether predictions explain more of `count` amounts' squared errors, or else absolute ones, than luck would. */
export function explainsMoreThanLuck(share: number, count: number, isSquared: boolean): boolean {
  const r2 = isSquared ? share : 1 - (1 - share) ** 2;
  // It is at most the square of their correlation, whose variance by luck is 1 / (count - 1).
  return r2 >= LEAST_USEFUL_R2 && r2 * (count - 1) >= SIGNIFICANT ** 2;
}
