import type { QuestionPlan } from "@hopgraph/gsl";
import type { ReadoutKind } from "./forecast-readout.ts";
import { LABEL_FORECASTS } from "./labels/label-plan.ts";
import { RANKING_FORECASTS } from "./ranking/ranking-plan.ts";

export const READOUT_KINDS: Readonly<Record<QuestionPlan["kind"], ReadoutKind>> = {
  condition: LABEL_FORECASTS,
  number: LABEL_FORECASTS,
  class: LABEL_FORECASTS,
  ranking: RANKING_FORECASTS,
};
