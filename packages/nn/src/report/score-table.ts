import { type CardTable, withCommas } from "@hopgraph/gsl";
import { isClassScore } from "../classes.ts";
import type { MetricValues } from "../train/training-spec.ts";

// Scores as text, the same in the terminal and in the report.

/** Four decimals for a share, and about five digits for an error, which may be in millions or in millionths. */
export function scoreText(name: string, score: number | undefined): string {
  if (score === undefined || !Number.isFinite(score)) return "–";
  const size = Math.abs(score);
  const isTiny = size > 0 && size < 1e-2 && /^(?:mae|rmse|loss)\b/.test(name);
  if (size >= 1e12 || isTiny) return score.toExponential(3);
  if (size >= 1e4) return withCommas(Math.round(score));
  return size >= 10 ? score.toPrecision(5) : score.toFixed(4);
}

/** The scores of all the examples together. With one label an example, micro-F1 is the accuracy again. */
export function overallScoreNames(all: readonly MetricValues[]): string[] {
  const isRepeat = (name: string): boolean =>
    name === "microF1" && all.every(({ microF1, accuracy }) => microF1 === accuracy);
  return [...new Set(all.flatMap(Object.keys))].filter(
    (name) => !["count", "loss", "threshold"].includes(name) && !name.includes(":") && !isRepeat(name),
  );
}

/** The edge types or the targets that have scores of their own, such as `auc:buy`. Classes have only a precision and a recall. */
export function partNames(scores: MetricValues): string[] {
  const names = Object.keys(scores).filter((name) => name.includes(":") && !isClassScore(name));
  return [...new Set(names.map((name) => name.slice(name.indexOf(":") + 1)))];
}

/** The scores of one of those, by their plain names. */
export function scoresOfPart(scores: MetricValues, part: string): MetricValues {
  const own = Object.entries(scores).filter(([name]) => name.slice(name.indexOf(":")) === `:${part}`);
  return Object.fromEntries(own.map(([name, score]) => [name.slice(0, name.indexOf(":")), score]));
}

/** A constant is calibrated, and no better a predictor for that. */
const OF_PROBABILITIES = ["brier", "calibrationError"];

/** A row for the model, and one for each baseline; then the same for each part. */
export function baselineTable(
  model: string,
  test: MetricValues,
  baselines: Readonly<Record<string, MetricValues>>,
): CardTable {
  const whole = [[`${model} (the model)`, test] as const, ...Object.entries(baselines)];
  const ofParts = partNames(test).flatMap((part) =>
    whole.map(([row, scores]) => [`${part}: ${row}`, scoresOfPart(scores, part)] as const),
  );
  const rows = [...whole, ...ofParts];
  const names = overallScoreNames(rows.map(([, scores]) => scores)).filter(
    (name) => name in test && !OF_PROBABILITIES.includes(name),
  );
  return {
    head: ["on the test set", ...names],
    rows: rows.map(([row, scores]) => [row, ...names.map((name) => scoreText(name, scores[name]))]),
  };
}
