import { show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { expectSameRows } from "./checks.ts";

/**
 * A class number for each row, or a list of them. In place of a number, -1 means that the row has no label.
 *
 * @example
 * const single = Int32Array.of(2, 0, -1);
 * const several = [[0, 2], [], [1]];
 */
export type ClassLabels = ArrayLike<number> | readonly (readonly number[])[];

const UNLABELLED = -1;

/** How many rows have a class in both their predicted and their actual labels, and how many in only one. */
interface ClassCounts {
  hits: number;
  misses: number;
}

function classesAt(name: string, labels: ClassLabels, row: number): Set<number> {
  const label = labels[row];
  const classes = new Set<number>(Array.isArray(label) ? label : label === UNLABELLED ? [] : [label]);
  for (const code of classes) {
    if (!Number.isInteger(code) || code < 0)
      throw badArgument(`${name}[${row}] holds ${show(code)}, which is not a class number: a whole number from 0.`);
  }
  return classes;
}

function tally(predicted: ClassLabels, actual: ClassLabels): { rows: number; exact: number; classes: ClassCounts[] } {
  expectSameRows(["predicted", "actual"], predicted, actual);
  const classes = new Map<number, ClassCounts>();
  let rows = 0;
  let exact = 0;
  for (let row = 0; row < actual.length; row++) {
    if (actual[row] === UNLABELLED) continue;
    const guess = classesAt("predicted", predicted, row);
    const truth = classesAt("actual", actual, row);
    const either = new Set([...guess, ...truth]);
    for (const code of either) {
      const counts = classes.get(code) ?? { hits: 0, misses: 0 };
      classes.set(code, counts);
      if (guess.has(code) && truth.has(code)) counts.hits++;
      else counts.misses++;
    }
    rows++;
    if (either.size === guess.size && either.size === truth.size) exact++;
  }
  if (rows === 0) throw badArgument("There is nothing to score: no row of actual has a label.");
  return { rows, exact, classes: [...classes.values()] };
}

const f1 = ({ hits, misses }: ClassCounts): number => (hits === 0 ? 0 : (2 * hits) / (2 * hits + misses));

/**
 * The share of rows whose predicted class, or whole set of classes, is right. Rows whose actual is -1 are left out.
 *
 * @example
 * accuracy([0, 1, 1], [0, 2, -1]); // 0.5
 */
export function accuracy(predicted: ClassLabels, actual: ClassLabels): number {
  const { rows, exact } = tally(predicted, actual);
  return exact / rows;
}

/**
 * The F1 score of all classes' counts together. Rows whose actual is -1 are left out.
 *
 * @example
 * microF1([[0, 1], [2]], [[0], [2]]); // 0.8
 */
export function microF1(predicted: ClassLabels, actual: ClassLabels): number {
  const { classes } = tally(predicted, actual);
  const total = (key: keyof ClassCounts): number => classes.reduce((sum, counts) => sum + counts[key], 0);
  return f1({ hits: total("hits"), misses: total("misses") });
}

/**
 * The mean F1 score of the classes that are predicted or actual in some row. Rows whose actual is -1 are left out.
 *
 * @example
 * macroF1([[0, 1], [2]], [[0], [2]]); // 0.667
 */
export function macroF1(predicted: ClassLabels, actual: ClassLabels): number {
  const { classes } = tally(predicted, actual);
  return classes.reduce((sum, counts) => sum + f1(counts), 0) / Math.max(1, classes.length);
}
