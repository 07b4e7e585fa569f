import { proportionalSampler, type SamplerFactory, weightReader } from "../sampler.ts";

export const byWeight: SamplerFactory = (adjacency, request) =>
  proportionalSampler(weightReader(adjacency), adjacency, request);
