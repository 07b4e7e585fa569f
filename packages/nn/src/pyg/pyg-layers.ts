import { modelMismatch } from "../checks.ts";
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

/** PyTorch keeps a linear layer as `[outputs, inputs]`. */
export function transposed({ shape: [rows, columns], values }: StoredTensor): StoredTensor {
  return {
    shape: [columns, rows],
    values: new Float32Array(values.length).map((_, at) => values[(at % rows) * columns + Math.floor(at / rows)]),
  };
}

/** The one conv of each layer, and its kind. Refuses a model that PyG's classes could not hold. */
export function pygLayersOf({ network }: NodeClassifier): { kind: PygModelName; prefixes: string[] } {
  const refuse = (reason: string): never => {
    throw modelMismatch(`PyG's GCN, GraphSAGE and GAT cannot hold this model: ${reason}.`);
  };
  if (!(network instanceof Gnn)) return refuse("it learns from walks");
  const all = network.layers();
  const prefixes = network.updates[0].map((updates) => {
    const convs = new Set(updates.flatMap(({ convs: own }) => own.map(({ conv }) => conv)));
    const isPlain = convs.size === 1 && updates.every(({ convs: own }) => own.length === 1);
    return isPlain ? (all.get([...convs][0]) as string) : refuse("its types or relations have weights of their own");
  });
  const names = [...network.state().keys()];
  if (names.some((name) => name.startsWith("features."))) refuse("it embeds ids or attributes");
  const fits = (kind: PygModelName): boolean =>
    names.length === prefixes.length * Object.keys(PYG_WEIGHT_NAMES[kind]).length &&
    prefixes.every((prefix) => Object.keys(PYG_WEIGHT_NAMES[kind]).every((name) => names.includes(prefix + name)));
  return {
    kind:
      (["gcn", "sage", "gat"] as const).find(fits) ?? refuse("its layers are of another kind, or read edge features"),
    prefixes,
  };
}
