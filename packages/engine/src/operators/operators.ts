import type { PlanStep } from "@hopgraph/gsl";
import { endpoint } from "./endpoint.ts";
import { hop } from "./hop.ts";
import { negative } from "./negative.ts";
import type { StepOperator } from "./operator.ts";
import { edgeSource, vertexSource } from "./sources.ts";
import { subgraph } from "./subgraph/subgraph.ts";
import { walk } from "./walk.ts";
import { window } from "./window.ts";

const OPERATORS: { readonly [K in PlanStep["kind"]]: StepOperator<Extract<PlanStep, { kind: K }>> } = {
  V: vertexSource,
  E: edgeSource,
  hop,
  endpoint,
  negative,
  walk,
  subgraph,
  window,
};

export const runStep: StepOperator<PlanStep> = (step, context) =>
  (OPERATORS[step.kind] as StepOperator<PlanStep>)(step, context);
