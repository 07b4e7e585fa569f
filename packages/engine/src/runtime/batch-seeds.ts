import type { Allocator } from "../columns/column.ts";
import { permutation } from "../random/permutation.ts";
import { Rng } from "../random/rng.ts";
import type { Job } from "./job.ts";

export function batchCount({ plan, seeds }: Job): number {
  const [{ batch, order }] = plan.steps;
  return order === "endless" && seeds.count > 0 ? Number.POSITIVE_INFINITY : Math.ceil(seeds.count / batch);
}

/** The indices of the seeds of one batch. */
export function batchSeeds({ plan, seeds, seed, epoch }: Job, batch: number, into: Allocator): Int32Array {
  const [{ batch: size, order }] = plan.steps;
  const first = batch * size;
  const out = into.make(Int32Array, order === "endless" ? size : Math.min(size, seeds.count - first));
  if (order === "endless") {
    const rng = new Rng(seed, epoch, batch);
    for (let i = 0; i < out.length; i++) out[i] = rng.below(seeds.count);
  } else if (order === "shuffled") {
    const shuffled = permutation(seeds.count, new Rng(seed, epoch));
    for (let i = 0; i < out.length; i++) out[i] = shuffled(first + i);
  } else for (let i = 0; i < out.length; i++) out[i] = first + i;
  if (seeds.index) for (let i = 0; i < out.length; i++) out[i] = seeds.index[out[i]];
  return out;
}
