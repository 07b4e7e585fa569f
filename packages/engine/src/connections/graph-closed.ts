import { HopgraphError } from "@hopgraph/gsl";

export const graphClosedError = (): HopgraphError =>
  new HopgraphError("GRAPH_CLOSED", "The graph was closed while it was being read.");
