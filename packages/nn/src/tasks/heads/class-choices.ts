import { counted, show } from "@hopgraph/gsl";
import { badArgument, checkChoice } from "../../checks.ts";
import type { ClassName, ClassWeights } from "../../classes.ts";
import type { Calibration } from "./class-calibration.ts";
import { positiveClassOf, rareClasses } from "./class-decision.ts";
import { type ClassOptions, THRESHOLD_OPTIONS } from "./class-options.ts";
import type { ClassDistribution } from "./class-set.ts";
import { goalNote, type ThresholdGoal, type ThresholdOutcome } from "./class-threshold.ts";

// What a run of a classifier decides from its examples and options.

/** Saved with the model. Classes go by name. */
export interface ClassDecisions {
  readonly positiveClass?: ClassName;
  /** Those that are predicted from `threshold` on. Without a threshold, they are treated as the others. */
  readonly rareClasses?: readonly ClassName[];
  readonly threshold?: number;
  /** What the threshold was chosen for, if not for F1, and what it gave. */
  readonly goal?: ThresholdGoal;
  readonly outcome?: ThresholdOutcome;
  readonly calibration?: Calibration;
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
  const { positiveClass, threshold, minPrecision, minRecall } = options;
  const [setting, other] = THRESHOLD_OPTIONS.filter((name) => options[name] !== undefined);
  if (other) throw badArgument(`${show(setting)} and ${show(other)} each set the threshold. Give one of them.`);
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
  if (isBinary && (setting || rare.length > 0)) rare = [positive];
  if (isMulti && setting) rare = [...classes.keys()];
  if (setting && rare.length === 0)
    throw badArgument(
      `${show(setting)} is for two classes or for rare ones, and none of these ${classes.length} is rare.`,
    );
  return {
    positiveClass: isBinary ? classes[positive] : undefined,
    rareClasses: rare.map((code) => classes[code]),
    threshold,
    ...(minPrecision && { goal: { score: "precision", least: minPrecision } }),
    ...(minRecall && { goal: { score: "recall", least: minRecall } }),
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

function thresholdNote({ rareClasses: rare = [], threshold, goal, outcome }: ClassDecisions): string {
  const which = rare.length > 5 ? `Each of ${rare.length} rare classes` : `The class ${rare.map(show).join(" or ")}`;
  if (threshold === undefined)
    return `${which} is rare, and no validation example could set a threshold, so it may never be predicted. Hold out some, or give the option "threshold".`;
  // Enough digits to tell it from 1.
  const shown = Number(threshold.toPrecision(threshold > 0.999 ? 7 : 3));
  const more =
    goal && outcome ? goalNote(goal, outcome) : 'Set "threshold", "minPrecision" or "minRecall" to change that.';
  return `${which} is predicted from a probability of ${shown}. ${more}`;
}

export function decisionNotes(decisions: ClassDecisions): string[] {
  const { positiveClass, rareClasses: rare = [], calibration } = decisions;
  const weighted = calibration?.weights
    ? " Class weights are taken out of them, and still count in the choice of a label."
    : "";
  return [
    calibration &&
      `Probabilities are calibrated on ${counted(calibration.examples, "validation example")}.${rare.length > 0 ? "" : weighted}`,
    positiveClass !== undefined &&
      `Precision, recall and average precision are those of the class ${show(positiveClass)}.`,
    rare.length > 0 && thresholdNote(decisions),
  ].filter((note) => typeof note === "string");
}
