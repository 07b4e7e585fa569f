import { durationOf } from "@hopgraph/gsl";
import type { ModelTraits } from "../../models/model-spec.ts";
import { checkedLater, moment, type OptionsOf, option, parseNumber, text } from "../../option-schema.ts";
import { TASK_OPTIONS } from "../default-queries.ts";

/** A bare number is in the unit of the graph's times. */
export const gapLength = (gap: number | string): number | undefined =>
  typeof gap === "string" ? (parseNumber(gap) ?? durationOf(gap)) : gap;

const isName = (name: unknown): boolean => typeof name === "string" && name !== "";

const { model, seed, batchSize, fanouts } = TASK_OPTIONS;

export const FORECAST_OPTIONS = {
  /** What to forecast, as `PREDICT` text or from the builder. */
  predict: checkedLater<string | { toString(): string }>([
    "Forecast",
    "what to forecast: PREDICT … FOR EACH …",
    "<question>",
  ]),
  /** A table of a key, a time, a target and a `split`, in place of the examples that a question makes. */
  examples: text(["Forecast", "a table of your own examples: key, time, target and split", "<file>"]),
  /** Where validation and the test begin. Default: the last whole window is the test, and the one before it validation. */
  validationFrom: moment([
    "Forecast",
    "the first moment of validation (default: the window before the test)",
    "<date>",
  ]),
  testFrom: moment(["Forecast", "the first moment of the test (default: the last whole window)", "<date>"]),
  /** No example sees anything later than this, in training or in its scores. */
  freezeAt: moment(["Forecast", "also hide from every example all that comes after this", "<date>"]),
  /** Columns of the entity's own row that are not known at its time. `table.column` or `table` hides one everywhere. */
  hide: {
    ...option<readonly string[]>("a list of names", (names) => Array.isArray(names) && names.every(isName), [
      "Forecast",
      "columns not known yet in an example's own row; table.column hides one everywhere",
      "<list>",
    ]),
    parse: (list: string) => list.split(",").map((name) => name.trim()),
  },
  /** Hides what came so shortly before an example, such as `"6h"`, for rows that take that long to be complete. */
  gap: option<number | string>(
    'a number, or a duration such as "30min", "6h" or "2d"',
    (given) => Number.isFinite(gapLength(given)) && (gapLength(given) as number) >= 0,
    ["Forecast", "also hide what came so shortly before an example, such as 6h", "<duration>"],
  ),
  ...{ model, seed, batchSize, fanouts },
};

export type ForecastOptions = OptionsOf<typeof FORECAST_OPTIONS>;

export const DEFAULT_FORECAST_MODEL = "tgat";

export const servesForecasts = ({ reads, hasMemory }: ModelTraits): boolean => reads === "neighbourhoods" && !hasMemory;
