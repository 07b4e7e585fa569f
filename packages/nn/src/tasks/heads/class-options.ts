import { isRecord } from "@hopgraph/gsl";
import type { ClassName, ClassWeights } from "../../classes.ts";
import { boolean, number, type OptionsOf, option, parseNumber } from "../../option-schema.ts";

function parseClassWeights(list: string): object | "balanced" | undefined {
  if (list === "balanced") return list;
  const entries = list.split(",").map((part) => /^(.*)=([^=]*)$/.exec(part) ?? []);
  const weights = entries.map(([, name, weight = ""]) => [name, parseNumber(weight)]);
  return weights.some(([, weight]) => weight === undefined) ? undefined : Object.fromEntries(weights);
}

const isShare = (x: number): boolean => x > 0 && x <= 1;

export const CLASS_OPTIONS = {
  /** How much the examples of each class count. When catching up, the default is that of the last run. */
  classWeights: {
    ...option<ClassWeights>(
      '"balanced" or a weight for each class',
      (given) => given === "balanced" || isRecord(given),
      ["Training", '"balanced", or a list such as fraud=20,ok=1', "<weights>"],
    ),
    parse: parseClassWeights,
  },
  /** Of two classes, the one that `precision`, `recall` and `averagePrecision` are of. Default: the second, unless the first is much the rarer. */
  positiveClass: option<ClassName>(
    "the name of a class",
    (name) => typeof name === "string" || typeof name === "number",
    ["Training", "of two classes, the one to find (default: the rare one, or else the second)", "<class>"],
  ),
  /** The probability from which the positive class, or a rare one, is predicted. Default for rare classes: the one with the best F1 on validation. */
  threshold: number("above 0 and below 1", (x) => x > 0 && x < 1, [
    "Training",
    "the probability from which a rare class is predicted (default: chosen on validation)",
  ]),
  /** Chooses the threshold that finds the most on validation at this precision or more. */
  minPrecision: number("above 0 and at most 1", isShare, [
    "Training",
    "choose the threshold on validation for this precision",
  ]),
  /** Chooses the threshold that is most precise on validation at this recall or more. */
  minRecall: number("above 0 and at most 1", isShare, [
    "Training",
    "choose the threshold on validation for this recall",
  ]),
  /** Whether to fit the probabilities to the validation set once training is over. Default true. */
  calibrate: boolean(["Training", "leave the probabilities as the network gives them", "off"]),
};

/** The ways to set a threshold, of which a run takes one. */
export const THRESHOLD_OPTIONS = ["threshold", "minPrecision", "minRecall"] as const;

export type ClassOptions = OptionsOf<typeof CLASS_OPTIONS>;
