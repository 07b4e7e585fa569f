import type { Step } from "@hopgraph/gsl";
import { endpoint } from "./endpoint.ts";
import { hop } from "./hop.ts";
import type { Operator } from "./operator.ts";
import { edgeSource, vertexSource } from "./sources.ts";
import { subgraph } from "./subgraph.ts";

const OPERATORS: { readonly [K in Step["kind"]]: Operator<Extract<Step, { kind: K }>> } = {
  V: vertexSource,
  E: edgeSource,
  hop,
  endpoint,
  subgraph,
};

export const runStep: Operator<Step> = (step, context) => (OPERATORS[step.kind] as Operator<Step>)(step, context);
