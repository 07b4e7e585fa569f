import { modelMismatch } from "../checks.ts";
import type { Layer } from "../layer.ts";
import { Gnn } from "../models/gnn.ts";
import type { StoredTensor } from "../state.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";

// Weights in the form of `torch_geometric.nn.models.GCN`, `GraphSAGE` and `GAT`.

/** For each model, our name for each weight of a layer, and PyG's. Older releases of PyG use the later names. */
export const PYG_WEIGHT_NAMES = {
  gcn: { "linear.weight": ["lin.weight"], bias: ["bias"] },
  sage: { "neighbours.weight": ["lin_l.weight"], bias: ["lin_l.bias"], "self.weight": ["lin_r.weight"] },
  gat: {
    "linear.weight": ["lin.weight", "lin_src.weight"],
    sender: ["att_src"],
    receiver: ["att_dst"],
    bias: ["bias"],
  },
};
export type PygModelName = keyof typeof PYG_WEIGHT_NAMES;

/** The same for a norm. Only a batch norm has the last two. */
export const PYG_NORM_NAMES = { weight: "weight", bias: "bias", mean: "running_mean", variance: "running_var" };

/** A model's layers, as the prefixes of their weights' names. */
export interface PygLayers {
  readonly kind: PygModelName;
  readonly layers: readonly { readonly conv: string; readonly residual?: string; readonly norm?: string }[];
  readonly input?: string;
  readonly output?: string;
}

/** PyTorch keeps a linear layer as `[outputs, inputs]`. */
export function transposed({ shape: [rows, columns], values }: StoredTensor): StoredTensor {
  return {
    shape: [columns, rows],
    values: new Float32Array(values.length).map((_, at) => values[(at % rows) * columns + Math.floor(at / rows)]),
  };
}

export const plus = (a: StoredTensor, b?: StoredTensor): StoredTensor =>
  b ? { shape: a.shape, values: Float32Array.from(a.values, (value, at) => value + b.values[at]) } : a;

/** Our model's layers. Refuses one that PyG's layers could not hold. */
export function pygLayersOf({ network }: NodeClassifier): PygLayers {
  const refuse = (reason: string): never => {
    throw modelMismatch(`PyG's GCN, GraphSAGE and GAT cannot hold this model: ${reason}.`);
  };
  if (!(network instanceof Gnn)) return refuse("it learns from walks");
  const all = network.layers();
  const only = (layers: readonly (Layer | undefined)[]): string | undefined =>
    new Set(layers).size > 1
      ? refuse("its types or relations have weights of their own")
      : layers[0] && all.get(layers[0]);
  const layers = network.updates[0].map((updates) => {
    if (updates.some(({ convs }) => convs.length !== 1)) refuse("its types or relations have weights of their own");
    return {
      conv: only(updates.map(({ convs }) => convs[0].conv)) ?? refuse("its layers are of another kind"),
      residual: only(updates.map(({ residual }) => residual)),
      norm: only(updates.map(({ norm }) => norm)),
    };
  });
  const names = [...network.state().keys()];
  if (names.some((name) => name.startsWith("features."))) refuse("it embeds ids or attributes");
  const fits = (kind: PygModelName): boolean =>
    layers.every(({ conv }) => {
      const own = names.filter((name) => name.startsWith(conv)).map((name) => name.slice(conv.length));
      return own.sort().join() === Object.keys(PYG_WEIGHT_NAMES[kind]).sort().join();
    });
  const kind =
    (["gcn", "sage", "gat"] as const).find(fits) ?? refuse("its layers are of another kind, or read edge features");
  if (network.readsWeights && kind !== "gcn") refuse('only GCN takes edge weights there. Set "edgeWeights" to false');
  const [input, output] = network.endLayers.map(only);
  return { kind, layers, input, output };
}
