import { isRecord } from "@hopgraph/gsl";
import type { ClassName, ClassWeights } from "../../classes.ts";
import { number, type OptionsOf, option, parseNumber } from "../../option-schema.ts";

function parseClassWeights(list: string): object | "balanced" | undefined {
  if (list === "balanced") return list;
  const entries = list.split(",").map((part) => /^(.*)=([^=]*)$/.exec(part) ?? []);
  const weights = entries.map(([, name, weight = ""]) => [name, parseNumber(weight)]);
  return weights.some(([, weight]) => weight === undefined) ? undefined : Object.fromEntries(weights);
}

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
};

export type ClassOptions = OptionsOf<typeof CLASS_OPTIONS>;
