import { rowStart } from "../../columns/csr.ts";
import { type DrawFromRange, rankedSampler, type SamplerFactory } from "../sampler.ts";
import { heavierFirst } from "../weights.ts";

export const byHeaviest: SamplerFactory = ({ csr, weights, heaviest }, { vertices }) => {
  const sampler = rankedSampler(heavierFirst(csr, weights as Float32Array));
  if (!heaviest) return sampler;
  const draw: DrawFromRange = (start, count, k, _rng, out, at, row) => {
    let taken = 0;
    // The table orders the whole row, which may have been cut to a time window.
    for (let i = rowStart(csr, vertices[row]); taken < Math.min(k, count); i++) {
      if (heaviest[i] >= start && heaviest[i] < start + count) out[at + taken++] = heaviest[i];
    }
    return taken;
  };
  return { draw, among: sampler.among };
};
