import type { ModelTraits } from "../../models/model-spec.ts";
import { checkedLater, moment, type OptionsOf, option, text } from "../../option-schema.ts";
import { TASK_OPTIONS } from "../default-queries.ts";
import { parseDuration } from "./features/durations.ts";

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
    'a length of time, such as "6h" or "2 days"',
    (given) => (typeof given === "string" ? parseDuration(given) !== undefined : given >= 0 && Number.isFinite(given)),
    ["Forecast", "also hide what came so shortly before an example, such as 6h", "<duration>"],
  ),
  ...{ model, seed, batchSize, fanouts },
};

export type ForecastOptions = OptionsOf<typeof FORECAST_OPTIONS>;

export const DEFAULT_FORECAST_MODEL = "tgat";

export const servesForecasts = ({ reads, hasMemory }: ModelTraits): boolean => reads === "neighbourhoods" && !hasMemory;
