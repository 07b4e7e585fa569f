import { modelMismatch } from "../checks.ts";
import type { Layer } from "../layer.ts";
import type { StateDict, StoredTensor } from "../state.ts";

// More classes mean a wider last layer. What is added starts at zero, so the old classes' scores stay as they were.

/** Pads with zeros. An axis that grows has one entry for each class, repeated for each attention head. */
function padded({ shape, values }: StoredTensor, wide: readonly number[], from: number, to: number): StoredTensor {
  if (
    shape.length !== wide.length ||
    shape.some((size, axis) => size !== wide[axis] && size * to !== wide[axis] * from)
  )
    throw modelMismatch(
      `A weight of this model cannot grow from [${shape}] to [${wide}] for new classes. Train a new one.`,
    );
  const out = new Float32Array(wide.reduce((product, size) => product * size, 1));
  for (let at = 0; at < values.length; at++) {
    let rest = at;
    let place = 0;
    let stride = 1;
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      const i = rest % shape[axis];
      place += stride * (shape[axis] === wide[axis] ? i : Math.floor(i / from) * to + (i % from));
      stride *= wide[axis];
      rest = Math.floor(rest / shape[axis]);
    }
    out[place] = values[at];
  }
  return { shape: wide, values: out };
}

/** Copies the weights of a network with `from` outputs into one with `to`. Returns the optimiser's state, widened alike. */
export function widenOutputs(
  narrow: Layer,
  wide: Layer,
  [from, to]: readonly [number, number],
  moments?: StateDict,
): StateDict | undefined {
  const state = narrow.state();
  const weights = wide.weights();
  const names = [...wide.state().keys()];
  if (names.length !== state.size)
    throw modelMismatch(
      "This model has other layers for another number of classes, so it cannot gain any. Train a new one.",
    );
  // Names hold widths, so the two networks' are paired by their order.
  const twins = new Map([...state.keys()].map((name, i) => [name, names[i]]));
  const carried = (name: string, tensor: StoredTensor): [string, StoredTensor] => {
    const twin = twins.get(name) as string;
    return [twin, Object.hasOwn(weights, twin) ? padded(tensor, weights[twin].shape, from, to) : tensor];
  };
  wide.restore(new Map([...state].map(([name, tensor]) => carried(name, tensor))));
  const entries = [...(moments ?? [])].map(([key, tensor]): [string, StoredTensor] => {
    const [, slot, name] = /^(\d+\.)(.*)$/s.exec(key) ?? [];
    if (slot === undefined) return [key, tensor];
    const [twin, own] = carried(name, tensor);
    return [slot + twin, own];
  });
  return moments && new Map(entries);
}
