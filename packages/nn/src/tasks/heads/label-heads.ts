import type { TableSchema } from "@hopgraph/gsl";
import { ClassificationHead } from "./class-head.ts";
import { CLASS_OPTIONS } from "./class-options.ts";
import type { HeadFactory, LabelHead } from "./head.ts";
import { RegressionHead } from "./number-head.ts";
import { NUMBER_OPTIONS } from "./number-options.ts";

/** The options of every head. Each reads its own. */
export const HEAD_OPTIONS = { ...CLASS_OPTIONS, ...NUMBER_OPTIONS };

export const hasLabels = ({ label, numberLabel }: TableSchema): boolean => Boolean(label?.count || numberLabel?.count);

/** The head that a table's labels call for, or the one that a saved model describes. */
export const labelHead: HeadFactory<LabelHead> = (table, type, saved) => {
  const isRegression = saved?.numbers ?? (!saved?.classes && table.numberLabel);
  return (isRegression ? RegressionHead : ClassificationHead).of(table, type, saved);
};
