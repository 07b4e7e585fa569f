import { REGRESSION_LOSSES, type RegressionLossName } from "../../losses/regression-losses.ts";
import { explainsMoreThanLuck } from "../../metrics/guessing.ts";
import { absoluteErrorExplained, meanAbsolute, meanOf, rootMeanSquare, rSquared } from "../../metrics/regression.ts";
import type { Assessment, ScoredBatch } from "./head.ts";
import { someNames } from "./number-labels.ts";
import { fromOutput, type NumberScale, type NumberTarget, toOutput } from "./number-scales.ts";

/**
 * How well a regression did on some labelled examples. With several targets, `mae`, `rmse`, `r2` and `d2` are the means of theirs.
 *
 * @example
 * const describe = ({ rmse, "mae:price": price }: RegressionEvaluation): string => `${rmse} in all, ${price} in price`;
 */
export type RegressionEvaluation = {
  /** The mean absolute error, in the label's units. */
  readonly mae: number;
  /** The root of the mean squared error, in the label's units. */
  readonly rmse: number;
  /** The share of the variance that is explained. Absent if the scored labels do not vary. */
  readonly r2?: number;
  /** Under the absolute and Huber losses: the share of the median's absolute error that is explained. */
  readonly d2?: number;
  /** What training minimises, on targets that are divided by their scale. */
  readonly loss: number;
  /** How many labelled examples were scored. */
  readonly count: number;
  /** With several targets: for each that some example has. */
  readonly [ofTarget: `${"mae" | "rmse" | "r2"}:${string}`]: number;
};

/** One target's values and their predictions, in the user's units, for the examples that have it. */
export interface PredictedNumbers {
  readonly name: string;
  readonly actual: number[];
  readonly predicted: number[];
}

/** Past this, a score more likely comes from a leak than from learning. */
const TOO_GOOD = 0.995;

export function errorScores({ actual, predicted }: PredictedNumbers): {
  errors: number[];
  scores: Pick<RegressionEvaluation, "mae" | "rmse" | "r2">;
} {
  const errors = actual.map((value, row) => value - predicted[row]);
  const r2 = rSquared(errors, actual);
  return {
    errors,
    scores: { mae: meanAbsolute(errors), rmse: rootMeanSquare(errors), ...(r2 !== undefined && { r2 }) },
  };
}

/** The mean of those that are defined, if any is. */
function meanOfDefined(values: readonly (number | undefined)[]): number | undefined {
  const defined = values.filter((value) => value !== undefined);
  return defined.length > 0 ? meanOf(defined) : undefined;
}

/** Collects batches of outputs and targets. */
export class NumberMetricAccumulator {
  readonly columns: readonly PredictedNumbers[];
  #rows = 0;
  #terms = 0;
  #total = 0;

  constructor(
    private readonly numbers: readonly NumberScale[],
    private readonly loss: RegressionLossName,
  ) {
    this.columns = numbers.map(({ name }) => ({ name, actual: [], predicted: [] }));
  }

  add({ outputs, targets }: ScoredBatch<NumberTarget>): void {
    const lossOf = REGRESSION_LOSSES[this.loss].value;
    for (const [column, scale] of this.numbers.entries()) {
      const { actual, predicted } = this.columns[column];
      for (let row = 0; row < targets.length; row++) {
        const value = targets[row][column];
        if (Number.isNaN(value)) continue;
        const output = outputs[row * this.numbers.length + column];
        actual.push(value);
        predicted.push(fromOutput(output, scale));
        this.#total += lossOf(output - toOutput(value, scale));
        this.#terms++;
      }
    }
    this.#rows += targets.length;
  }

  get result(): Assessment<RegressionEvaluation> {
    const isSquared = this.loss === "squared";
    const each = this.columns
      .filter(({ actual }) => actual.length > 0)
      .map((column) => {
        const { errors, scores } = errorScores(column);
        const explained = isSquared ? scores.r2 : absoluteErrorExplained(errors, column.actual);
        return { name: column.name, count: errors.length, scores, explained };
      });
    const [mae, rmse, r2] = (["mae", "rmse", "r2"] as const).map((score) =>
      meanOfDefined(each.map(({ scores }) => scores[score])),
    ) as [number, number, number?];
    const byTarget = (this.columns.length > 1 ? each : []).flatMap(({ name, scores }) =>
      Object.entries(scores).map(([score, value]) => [`${score}:${name}`, value]),
    );
    const share = meanOfDefined(each.map(({ explained }) => explained));
    // Baselines are compared by the main score, so it must be among the scores.
    const shares = { ...(r2 !== undefined && { r2 }), ...(!isSquared && share !== undefined && { d2: share }) };
    const loss = this.#total / this.#terms;
    const about = (test: (target: (typeof each)[number]) => boolean, text: (of: string) => string): string[] => {
      const names = each.filter(test).map(({ name }) => name);
      return names.length > 0 ? [text(someNames(names))] : [];
    };
    return {
      scores: { mae, rmse, ...shares, loss, ...Object.fromEntries(byTarget), count: this.#rows },
      mainScore: share ?? -(isSquared ? rmse : mae),
      warnings: [
        ...about(
          ({ explained }) => explained === undefined,
          (which) =>
            `Every scored example has the same ${which}, so it has no r2, and its errors say little of the model.`,
        ),
        ...about(
          ({ explained, count }) => explained !== undefined && !explainsMoreThanLuck(explained, count, isSquared),
          (which) =>
            `The model is no better than guessing the ${isSquared ? "mean" : "median"} of ${which}, as far as the scored examples can show.`,
        ),
        ...about(
          ({ explained = 0, count }) => count >= 100 && explained > TOO_GOOD,
          (which) =>
            `The scores of ${which} are all but perfect. Check that no attribute or edge gives the label away.`,
        ),
      ],
    };
  }
}
