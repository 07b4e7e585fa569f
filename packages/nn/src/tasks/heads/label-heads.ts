import type { TableSchema } from "@hopgraph/gsl";
import { pickOptions } from "../../option-schema.ts";
import { ClassificationHead } from "./class-head.ts";
import { CLASS_OPTIONS, THRESHOLD_OPTIONS } from "./class-options.ts";
import type { HeadFactory, LabelHead } from "./head.ts";
import { RegressionHead } from "./number-head.ts";
import { NUMBER_OPTIONS } from "./number-options.ts";

/** The options of every head. Each reads its own. */
export const HEAD_OPTIONS = { ...CLASS_OPTIONS, ...NUMBER_OPTIONS };

/** The head's options in a catch-up: those given, or else the last run's. One way to set the threshold replaces any other. */
export function inheritedHeadOptions({ options: schema }: LabelHead, learned: object, given: object): object {
  const own = pickOptions(schema, given);
  const replaced = THRESHOLD_OPTIONS.some((name) => name in own) ? THRESHOLD_OPTIONS : [];
  return { ...pickOptions(schema, learned), ...Object.fromEntries(replaced.map((name) => [name, undefined])), ...own };
}

export const hasLabels = ({ label, numberLabel }: TableSchema): boolean => Boolean(label?.count || numberLabel?.count);

/** The head that a table's labels call for, or the one that a saved model describes. */
export const labelHead: HeadFactory<LabelHead> = (table, type, saved) => {
  const isRegression = saved?.numbers ?? (!saved?.classes && table.numberLabel);
  return (isRegression ? RegressionHead : ClassificationHead).of(table, type, saved);
};
