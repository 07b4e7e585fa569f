import { rename } from "node:fs/promises";
import { dirname } from "node:path";
import type { GraphTypes } from "@hopgraph/engine";
import { startDraft } from "@hopgraph/engine/internal";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { isNumeric, standardiser } from "../features/attribute-encoders.ts";
import { headsFor } from "../models/gat.ts";
import type { Gnn } from "../models/gnn.ts";
import { writeTensors } from "../saving/safetensors.ts";
import type { StoredTensor } from "../state.ts";
import type { NodeClassifier } from "../tasks/node/node-classifier.ts";
import type { NodeClassifierOptions } from "../tasks/vertex/vertex-options.ts";
import { PYG_NORM_NAMES, PYG_WEIGHT_NAMES, plus, pygLayersOf, transposed } from "./pyg-layers.ts";

/** What the model does to each attribute before its first layer, which the Python side must do too. */
function preparation(network: Gnn, normalise: boolean): object[] {
  return Object.entries(network.input.views[0].parts[0].attrs).map(([name, attr]) => ({
    name,
    size: attr.size ?? 1,
    ...(normalise && (isNumeric(attr) ? standardiser(attr) : { rowsSumToOne: true })),
  }));
}

/**
 * Writes a GCN, GraphSAGE or GAT classifier as the `state_dict` of PyG's class of that name, with its norms and residuals. The file's metadata has
 * the classes, the options, and how each attribute is scaled; train with `normalise: false` if Python should scale none.
 *
 * @example
 * await savePyg(model, "cora.safetensors"); // model.load_state_dict(safetensors.torch.load_file(path))
 */
export async function savePyg<G extends GraphTypes>(classifier: NodeClassifier<G>, path: string): Promise<void> {
  const { kind, layers, input, output } = pygLayersOf(classifier as unknown as NodeClassifier);
  const network = classifier.network as Gnn;
  const ours = network.state();
  const { options, classes } = classifier.description();
  const { hidden = 64, heads = headsFor(hidden), outputHeads = 1, normalise = true } = options as NodeClassifierOptions;
  const theirs = new Map<string, StoredTensor>();
  const get = (name: string): StoredTensor => ours.get(name) as StoredTensor;
  for (const [prefix, name] of [
    [input, "lin_in"],
    [output, "lin"],
  ])
    if (prefix)
      theirs.set(`${name}.weight`, transposed(get(`${prefix}weight`))).set(`${name}.bias`, get(`${prefix}bias`));
  for (const [layer, { conv, residual, norm }] of layers.entries()) {
    const skip = residual === undefined ? undefined : get(`${residual}weight`);
    // SAGEConv has no residual, and needs none beside its root weight.
    if (skip && kind !== "sage")
      theirs.set(kind === "gat" ? `convs.${layer}.res.weight` : `lins.${layer}.weight`, transposed(skip));
    const module = ours.has(`${norm}mean`) ? "module." : "";
    for (const [name, other] of norm ? Object.entries(PYG_NORM_NAMES) : [])
      if (ours.has(norm + name)) theirs.set(`norms.${layer}.${module}${other}`, get(norm + name));
    // PyG's GAT has as many heads in its last layer as in the others. The mean of copies of a head is that head.
    const isLast = layer === layers.length - 1 && output === undefined;
    const copies = kind === "gat" && isLast && heads % outputHeads === 0 ? heads / outputHeads : 1;
    for (const [name, [other]] of Object.entries(PYG_WEIGHT_NAMES[kind])) {
      const stored = plus(get(conv + name), name === "self.weight" ? skip : undefined);
      const { shape, values } = name.endsWith("weight") ? transposed(stored) : stored;
      const times = name === "bias" ? 1 : copies;
      const count = isLast ? outputHeads * copies : heads;
      theirs.set(`convs.${layer}.${other}`, {
        shape: other.startsWith("att")
          ? [1, count, (values.length * times) / count]
          : [shape[0] * times, ...shape.slice(1)],
        values: new Float32Array(values.length * times).map((_, at) => values[at % values.length]),
      });
    }
  }
  const metadata = {
    format: "pt",
    hopgraph: JSON.stringify({
      options,
      classes,
      edgeWeights: network.readsWeights,
      inputs: preparation(network, normalise),
    }),
  };
  try {
    await using draft = await startDraft(dirname(path));
    await writeTensors(draft.path, theirs, metadata);
    await rename(draft.path, path);
  } catch (cause) {
    throw new HopgraphError("UNWRITABLE_FILE", `${path} cannot be written (${messageOf(cause)}).`, { cause });
  }
}
