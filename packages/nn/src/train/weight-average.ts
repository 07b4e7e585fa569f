import type { Layer } from "../layer.ts";
import type { StateDict, StoredTensor } from "../state.ts";

/** The model's state, moved towards `average` by the share `decay`. Rows that an embedding table has gained since stay as they are. */
export function updatedAverage(model: Layer, average: StateDict | undefined, decay: number): StateDict {
  const state = model.state();
  for (const name of average ? model.averagedNames() : []) {
    const { values } = state.get(name) as StoredTensor;
    const earlier = average?.get(name)?.values ?? [];
    const count = Math.min(values.length, earlier.length);
    for (let at = 0; at < count; at++) values[at] += decay * (earlier[at] - values[at]);
  }
  return state;
}

/** Runs some work with other weights, and puts the model's own back. */
export async function withWeights<T>(model: Layer, weights: StateDict | undefined, work: () => Promise<T>): Promise<T> {
  if (!weights) return work();
  const latest = model.state();
  model.restore(weights);
  try {
    return await work();
  } finally {
    model.restore(latest);
  }
}
