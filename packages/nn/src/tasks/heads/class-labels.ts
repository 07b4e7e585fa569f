import { counted, type LabelSchema, show, type TableSchema, withCommas } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { ClassName } from "../../classes.ts";
import type { SplitName, TrainingExample } from "../examples.ts";

// Whether a table's labels are classes that can be learned and scored.

/** A step's scores and their gradients then take about 1 GB. */
const MOST_CLASSES = 2 ** 16;
/** More distinct fractions than this are amounts. Fewer may be ratings in half stars. */
const MOST_FRACTIONS = 20;

const AS_NUMBERS =
  'To predict amounts, load them with label: {column, type: "number"}, as init --label-type number does.';

const hasFractions = (classes: readonly ClassName[]): boolean =>
  classes.some((name) => typeof name === "number" && !Number.isInteger(name));

export function labelsOf({ label, numberLabel }: TableSchema, type: string): LabelSchema {
  if (numberLabel)
    throw modelMismatch(
      `The labels of ${show(type)} are numbers, and this model predicts classes. Use a regressor, such as NodeRegressor. If they are classes, leave type: "number" out of the "label", as init --label-type class does.`,
    );
  if (!label?.count)
    throw modelMismatch(`${show(type)} has no labels to learn. Name its "label" column when you load it.`);
  const { classes, count } = label;
  const found = `${show(type)} has ${classes.length} distinct labels`;
  if (classes.length > Math.max(1000, count / 2) || (classes.length > MOST_FRACTIONS && hasFractions(classes)))
    throw modelMismatch(`${found}, which look like amounts or names, not classes. ${AS_NUMBERS}`);
  if (classes.length > MOST_CLASSES)
    throw modelMismatch(
      `${found}, and a classifier takes at most ${withCommas(MOST_CLASSES)}. Group them, or make them vertices and predict the links to them.`,
    );
  return label;
}

/** What a user should know of the classes of some examples. */
export function classNotes(
  type: string,
  examples: readonly TrainingExample<readonly ClassName[]>[],
  isMulti: boolean,
): string[] {
  const counts = new Map<ClassName, Record<SplitName, number>>();
  for (const { target, split } of examples) {
    for (const name of target) {
      if (!counts.has(name)) counts.set(name, { train: 0, validation: 0, test: 0 });
      (counts.get(name) as Record<SplitName, number>)[split]++;
    }
  }
  const names = [...counts.keys()];
  const kind = isMulti
    ? `any of ${counted(names.length, "label")}`
    : `one of ${counted(names.length, "class", "classes")}`;
  const notes = [`Predicting the label of each ${show(type)}: ${kind}.`];
  const areNumbers = names.every((name) => typeof name === "number");
  if (
    !isMulti &&
    (hasFractions(names) || (names.length > MOST_FRACTIONS && (areNumbers || examples.length < 5 * names.length)))
  )
    notes.push(
      `Each of the ${names.length} distinct labels is taken as a class of its own, with no order. If they are amounts or names, a classifier does not suit them. ${AS_NUMBERS}`,
    );
  for (const split of new Set(examples.map((example) => example.split))) {
    const absent = names.filter((name) => !counts.get(name)?.[split]);
    const which = absent.length > 5 ? `${absent.length} of the classes` : absent.map(show).join(" or ");
    const set = split === "train" ? "training" : split;
    if (absent.length > 0) notes.push(`The ${set} set has no example of ${which}.`);
  }
  return notes;
}
