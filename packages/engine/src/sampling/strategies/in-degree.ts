import { inDegreeReader, proportionalSampler, type SamplerFactory } from "../sampler.ts";

export const byInDegree: SamplerFactory = (adjacency, request) => {
  const sampler = proportionalSampler(inDegreeReader(adjacency, request), adjacency, request);
  // The totals that `draw` uses count every edge, so under `temporal` they would leak the future.
  return adjacency.timeline && request.past ? { among: sampler.among } : sampler;
};
