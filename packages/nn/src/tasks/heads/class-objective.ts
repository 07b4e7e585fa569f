import { show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../../checks.ts";
import type { ClassName, ClassWeights } from "../../classes.ts";
import { type ClassCodes, positiveClassOf, rareClasses } from "./class-decision.ts";
import type { ClassOptions } from "./class-options.ts";

// What a run of a classifier decides from its examples and options.

/** Saved with the model. Classes go by name. */
export interface ClassDecisions {
  readonly positiveClass?: ClassName;
  /** Those that are predicted from `threshold` on. Without a threshold, they are treated as the others. */
  readonly rareClasses?: readonly ClassName[];
  readonly threshold?: number;
}

export function classCounts(size: number, targets: readonly ClassCodes[]): number[] {
  const counts = Array<number>(size).fill(0);
  for (const codes of targets) for (const code of codes) counts[code]++;
  return counts;
}

/** The classes of a training set, with how many of its `rows` each has. */
export interface ClassDistribution {
  readonly classes: readonly ClassName[];
  readonly isMulti: boolean;
  readonly counts: readonly number[];
  readonly rows: number;
}

export function weightsOf({ classes, isMulti, counts, rows }: ClassDistribution, given: ClassWeights): number[] {
  if (given !== "balanced") {
    for (const name of Object.keys(given)) checkChoice("class", name, classes.map(String));
    return classes.map((name) => (Object.hasOwn(given, name) ? given[name] : 1));
  }
  return counts.map((count) =>
    count === 0 ? 1 : isMulti ? Math.max(1, rows - count) / count : rows / (classes.length * count),
  );
}

export function decisionsFor(
  { classes, isMulti, counts, rows }: ClassDistribution,
  options: ClassOptions,
): ClassDecisions {
  const { positiveClass, threshold } = options;
  const isBinary = classes.length === 2 && !isMulti;
  const names = classes.map(String);
  if (positiveClass !== undefined && !isBinary)
    throw badArgument(
      `"positiveClass" is for two classes, and the labels have ${isMulti ? "several for a row" : classes.length}.`,
    );
  const positive =
    positiveClass === undefined
      ? positiveClassOf(classes, counts)
      : names.indexOf(checkChoice("class", String(positiveClass), names));
  let rare = rareClasses(counts, rows, isMulti);
  if (isBinary && (threshold !== undefined || rare.length > 0)) rare = [positive];
  if (isMulti && threshold !== undefined) rare = [...classes.keys()];
  if (threshold !== undefined && rare.length === 0)
    throw badArgument(`"threshold" is for two classes or for rare ones, and none of these ${classes.length} is rare.`);
  return {
    positiveClass: isBinary ? classes[positive] : undefined,
    rareClasses: rare.map((code) => classes[code]),
    threshold,
  };
}

/** The scores that a validation set cannot give, with the reason. */
export function missingScoresOf({ classes, isMulti, counts }: ClassDistribution): Map<string, string> {
  const present = classes.filter((_, code) => counts[code] > 0);
  const names = ["auc", "averagePrecision", "precision", "recall"];
  if (isMulti || classes.length > 2)
    return new Map(
      names.map((name) => [
        name,
        `it is for two classes, and the labels have ${isMulti ? "several for a row" : classes.length}.`,
      ]),
    );
  const reason = `the validation set has only one class, ${show(present[0])}. Hold out examples of both, or monitor "loss".`;
  return new Map(present.length === 1 ? names.map((name) => [name, reason]) : []);
}

export function decisionNotes({ positiveClass, rareClasses: rare = [], threshold }: ClassDecisions): string[] {
  const notes =
    positiveClass === undefined
      ? []
      : [`Precision, recall and average precision are those of the class ${show(positiveClass)}.`];
  if (rare.length === 0) return notes;
  const which = rare.length > 5 ? `Each of ${rare.length} rare classes` : `The class ${rare.map(show).join(" or ")}`;
  return [
    ...notes,
    threshold === undefined
      ? `${which} is rare, and no validation example could set a threshold, so it may never be predicted. Hold out some, or give the option "threshold".`
      : `${which} is predicted from a probability of ${Number(threshold.toPrecision(3))}. Set the option "threshold" to change that.`,
  ];
}
