import { inDegreeReader, proportionalSampler, type SamplerFactory } from "../sampler.ts";

export const byInDegree: SamplerFactory = (adjacency, request) => {
  const sampler = proportionalSampler(inDegreeReader(adjacency, request), adjacency, request);
  // The totals that `draw` uses count every edge, so under `temporal` they would leak the future.
  const hidesEdges = adjacency.timeline ?? adjacency.neighbourTimes ?? adjacency.reverse?.neighbourTimes;
  return hidesEdges && request.past ? { among: sampler.among } : sampler;
};
