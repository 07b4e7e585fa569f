import type { ForecastExample, ForecastTarget } from "@hopgraph/engine/internal";
import type { QuestionPlan } from "@hopgraph/gsl";
import { pickOptions } from "../../../option-schema.ts";
import { HEAD_OPTIONS } from "../../heads/label-heads.ts";
import type { TrainingRecipe } from "../../task-spec.ts";

/** As a head takes it. A condition has the classes 0 and 1. */
export const headTarget = (target: ForecastTarget): unknown => [typeof target === "boolean" ? Number(target) : target];

export const headTargets = (examples: readonly ForecastExample[]): unknown[] =>
  examples.map(({ target }) => headTarget(target));

const DEFAULTS: Readonly<Record<QuestionPlan["kind"], object>> = {
  condition: { positiveClass: 1 },
  // Counts and sums have heavy tails, whose few largest values would decide a squared loss.
  number: { regressionLoss: "absolute" },
  class: {},
  ranking: {},
};

export const headOptionsFor = ({ kind }: QuestionPlan, recipe: TrainingRecipe): object => ({
  ...DEFAULTS[kind],
  ...pickOptions(HEAD_OPTIONS, recipe),
});
