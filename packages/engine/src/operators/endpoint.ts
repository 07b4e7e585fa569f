import type { EndpointStep } from "@hopgraph/gsl";
import type { EdgeSlots, StepOperator } from "./operator.ts";

export const endpoint: StepOperator<EndpointStep> = (step, { slots }) => {
  const edges = slots[step.input] as EdgeSlots;
  return { kind: "vertices", index: edges[step.end], shape: edges.shape, offsets: edges.offsets };
};
