import { counted, show, type TableSchema } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { deviationsFrom, meanOf, rootMeanSquare } from "../../metrics/regression.ts";
import { type TrainingExample, targetsOf } from "../examples.ts";
import { knownValues, type NumberTarget } from "./number-scales.ts";

// Whether a table's labels are numbers that can be learned and scored.

/** The names of a table's targets. */
export function numberColumnsOf({ label, numberLabel }: TableSchema, type: string): readonly string[] {
  if (numberLabel?.count) return numberLabel.columns;
  throw modelMismatch(
    label?.count
      ? `The labels of ${show(type)} are classes, and this model predicts numbers. Use a classifier, such as NodeClassifier. If they are amounts, load them with label: {column, type: "number"}, as init --label-type number does.`
      : `${show(type)} has no labels to learn. Name its "label" column when you load it, with type: "number".`,
  );
}

/** An amount to four digits, for people to read. */
export const formatAmount = (value: number): string =>
  Math.abs(value) >= 1e4 && Math.abs(value) < 1e15 ? String(Math.round(value)) : String(Number(value.toPrecision(4)));

export const someNames = (names: readonly string[]): string =>
  names.length > 5 ? counted(names.length, "target") : names.map(show).join(" and ");

/** Whether the farthest hundredth of the values hold over half of the variance. Of normal values they hold 8%. */
function hasHeavyTail(values: readonly number[]): boolean {
  const deviations = deviationsFrom(meanOf(values), values);
  const spread = rootMeanSquare(deviations);
  const squares = Float64Array.from(deviations, (deviation) => (deviation / spread) ** 2).sort();
  const farthest = squares.subarray(Math.floor(0.99 * squares.length));
  return values.length >= 30 && farthest.reduce((sum, square) => sum + square, 0) > values.length / 2;
}

/** What a user should know of the targets of some examples. */
export function numberNotes(
  type: string,
  examples: readonly TrainingExample<NumberTarget>[],
  names: readonly string[],
): string[] {
  const valuesIn = (split: string): number[][] => {
    const targets = targetsOf(examples.filter((example) => example.split === split));
    return names.map((_, column) => knownValues(targets, column));
  };
  const train = valuesIn("train");
  const about = (test: (values: number[]) => boolean, text: (which: string) => string, of = train): string[] => {
    const found = names.filter((_, column) => test(of[column]));
    return found.length > 0 ? [text(someNames(found))] : [];
  };
  const mean = names.length === 1 && train[0].length > 0 && formatAmount(meanOf(train[0]));
  const kind = names.length > 1 ? "numbers" : mean ? `a number, whose mean in training is ${mean}` : "a number";
  const heldOut = [...new Set(examples.map(({ split }) => split))].filter((split) => split !== "train");
  return [
    `Predicting ${someNames(names)} of each ${show(type)}: ${kind}.`,
    ...about(
      (values) => values.length > 0 && values.every((value) => value === values[0]),
      (which) => `All training examples have one value of ${which}, so that value is always predicted.`,
    ),
    ...about(
      hasHeavyTail,
      (which) =>
        `A few extreme values hold most of the variance of ${which}, so they decide the squared loss, rmse and r2. If typical examples matter more, set "regressionLoss" to absolute or huber, and judge by mae.`,
    ),
    ...heldOut.flatMap((split) =>
      about(
        (values) => values.length === 0,
        (which) => `The ${split} set has no value of ${which}.`,
        valuesIn(split),
      ),
    ),
  ];
}
