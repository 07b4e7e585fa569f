import type { Graph, GraphTypes, Query } from "@hopgraph/engine";
import { modelMismatch } from "../checks.ts";
import type { ClassName } from "../classes.ts";
import { AGGREGATOR } from "../conv/sage-conv.ts";
import { DROPOUT, LAYER_OPTIONS, NORMALISE } from "../layer.ts";
import { WORKERS } from "../models/choose-model.ts";
import { GNN_OPTIONS, type GnnOptions } from "../models/gnn.ts";
import { type OptionsOf, option, pickOptions, readOptions } from "../option-schema.ts";
import { withLoadErrors } from "../saving/model-folder.ts";
import { readTensors } from "../saving/safetensors.ts";
import type { StateDict, StoredTensor } from "../state.ts";
import { NodeClassifier } from "../tasks/node/node-classifier.ts";
import { PYG_NORM_NAMES, PYG_WEIGHT_NAMES, type PygLayers, plus, pygLayersOf, transposed } from "./pyg-layers.ts";
import { layersInStateDict } from "./read-state-dict.ts";

const LOAD_PYG_OPTIONS = {
  ...LAYER_OPTIONS,
  aggregator: AGGREGATOR,
  activation: GNN_OPTIONS.activation,
  /** `layer` says that its layer norms work on each vertex: PyG's `mode="node"`, or `torch.nn.LayerNorm`. */
  norm: GNN_OPTIONS.norm,
  /** PyG's `jk`, if the module ends in a linear layer that reads one layer's width. */
  jump: GNN_OPTIONS.jump,
  /** True if a GCN was given `edge_weight`. Default false. */
  edgeWeights: GNN_OPTIONS.edgeWeights,
  dropout: DROPOUT,
  workers: WORKERS,
  /** True if the model was trained on standardised numbers and rows that sum to 1. Default false. */
  normalise: NORMALISE,
  /** The name of each output. Default: the graph's classes if it has as many, and otherwise their numbers. */
  classes: option<readonly ClassName[]>("a list", Array.isArray),
};

/**
 * What PyG's file cannot say of its model.
 *
 * @example
 * await loadPyg("cora.safetensors", g, query, { activation: "elu" });
 */
export interface LoadPygOptions extends OptionsOf<typeof LOAD_PYG_OPTIONS> {}

/** Those of `savePyg`'s options that the weights do not show. */
function savedOptions(metadata: unknown): LoadPygOptions {
  try {
    const { options, edgeWeights } = JSON.parse((metadata as { hopgraph: string }).hopgraph);
    const { norm, jump = "last", activation, aggregator } = options;
    return pickOptions(LOAD_PYG_OPTIONS, { norm, jump, activation, aggregator, edgeWeights });
  } catch {
    return {};
  }
}

/** The options of a network with these layers, and its number of outputs. */
function shapeOf(
  { kind, layers, input, output }: PygLayers,
  state: StateDict,
  given: LoadPygOptions,
  path: string,
): { options: GnnOptions; outputs: number } {
  const shape = (...names: string[]): readonly number[] =>
    names.map((name) => state.get(name)?.shape).find(Boolean) ?? [];
  const [weight] = Object.values(PYG_WEIGHT_NAMES[kind]);
  const widthOf = (conv: string): number =>
    shape(...[...PYG_WEIGHT_NAMES[kind].bias, ...weight].map((name) => conv + name))[0];
  const [first] = layers;
  const last = layers[layers.length - 1];
  const hasHidden = layers.length > 1 || output !== undefined;
  const hidden = hasHidden ? widthOf(first.conv) : input ? shape(`${input}weight`)[0] : undefined;
  const [heads, outputHeads] = [first, last].map(({ conv }) => shape(`${conv}att_src`)[1]);

  const norm = !first.norm ? "none" : state.has(`${first.norm}running_mean`) ? "batch" : "layer";
  if (norm === "layer" && given.norm === undefined)
    throw modelMismatch(
      `${path} has layer norms, and cannot say of which kind. If they work on each vertex, set "norm" to "layer". PyG's default, mode="graph", is not supported.`,
    );
  if ((given.norm ?? norm) !== norm && hasHidden)
    throw modelMismatch(`"norm" is "${given.norm}", but that of ${path} is "${norm}".`);
  const [outputs, read] = output ? shape(`${output}weight`) : [widthOf(last.conv)];
  const jump = given.jump ?? (!output || layers.length === 1 ? "last" : read === hidden ? undefined : "concat");
  if (jump === undefined)
    throw modelMismatch(
      `${path} ends in a linear layer, and cannot say what that reads. Set "jump" to "last", "max" or "sum".`,
    );
  if (jump !== "last" && !output) throw modelMismatch(`"jump" needs a linear layer at the end, which ${path} lacks.`);
  const options = {
    ...(kind === "gat" && { heads: hasHidden ? heads : 1, outputHeads }),
    hidden,
    layers: layers.length,
    ...(first.residual && { residual: true }),
    ...(first.norm && { norm }),
    ...(input && { inputLayer: true }),
    ...(output && { outputLayer: true, jump }),
  };
  return { options: options as GnnOptions, outputs };
}

/** Our state, with their values. */
function copied(ours: StateDict, into: PygLayers, state: StateDict, from: PygLayers, path: string): StateDict {
  const result = new Map(ours);
  function read(own: string, names: readonly string[]): StoredTensor {
    const { shape, values } = ours.get(own) as StoredTensor;
    const stored = names.map((name) => state.get(name)).find(Boolean);
    // A layer made without a bias or a root weight has zeros there.
    if (!stored) return { shape, values: values.map(() => 0) };
    const isMatrix = stored.shape.length === 2;
    const given = isMatrix ? transposed(stored) : stored;
    if (given.values.length !== values.length || (isMatrix && given.shape[0] !== shape[0]))
      throw modelMismatch(
        `"${names[0]}" in ${path} has the shape [${stored.shape}], where this query and these classes need [${shape.toReversed()}].`,
      );
    return { shape, values: given.values };
  }
  function copy(own: string | undefined, theirs: string | undefined, names: Record<string, string | string[]>): void {
    for (const [name, others] of own ? Object.entries(names) : []) {
      const candidates = [others].flat().map((other) => theirs + other);
      if (ours.has(own + name)) result.set(own + name, read(own + name, candidates));
    }
  }
  const linear = { weight: "weight", bias: "bias" };
  copy(into.input, from.input, linear);
  for (const [layer, { conv, residual, norm }] of into.layers.entries()) {
    const theirs = from.layers[layer];
    copy(conv, theirs.conv, PYG_WEIGHT_NAMES[from.kind]);
    copy(residual, theirs.residual, linear);
    copy(norm, theirs.norm, PYG_NORM_NAMES);
    const bias = `${conv}bias`;
    if (residual) result.set(bias, plus(result.get(bias) as StoredTensor, read(bias, [`${theirs.residual}bias`])));
  }
  copy(into.output, from.output, linear);
  return result;
}

/**
 * Loads the weights of PyG's GCN, GraphSAGE or GAT, or of a module of such layers, from a safetensors file. Widths, layers,
 * heads, batch norms and residuals are read from the shapes. The query's attributes, side by side, are PyG's `x`.
 *
 * @example
 * const query = g.V("paper").subgraph({ edge: "cites", direction: "in" }, ["all", "all"]).alias("around").values();
 * using model = await loadPyg("cora.safetensors", g, query);
 */
export async function loadPyg<G extends GraphTypes>(
  path: string,
  g: Graph<G>,
  query: Query,
  options: LoadPygOptions = {},
): Promise<NodeClassifier<G>> {
  const checked = readOptions(LOAD_PYG_OPTIONS, options);
  const { state, metadata } = await withLoadErrors(path, readTensors);
  const given = { ...savedOptions(metadata), ...checked };
  const { classes: named, normalise = false, edgeWeights = false, norm: _norm, jump: _jump, ...rest } = given;
  const theirs = layersInStateDict(state, path);
  if (edgeWeights && theirs.kind !== "gcn")
    throw modelMismatch(`Only a GCN takes "edgeWeights", and ${path} holds none.`);
  const { options: sizes, outputs } = shapeOf(theirs, state, given, path);
  const [source] = query.plan.steps;
  const own = source.kind === "V" ? g.schema.nodes[source.type].label : undefined;
  const classes =
    named ?? (own?.classes.length === outputs ? own.classes : Array.from({ length: outputs }, (_, code) => code));
  const all = {
    ...rest,
    ...sizes,
    ...(edgeWeights && { edgeWeights }),
    model: theirs.kind,
    normalise,
    embedIds: "none",
  } as const;
  const classifier = new NodeClassifier(g, query, all, { classes, isMulti: own?.multi ?? false });
  try {
    const { network } = classifier;
    network.restore(copied(network.state(), pygLayersOf(classifier as unknown as NodeClassifier), state, theirs, path));
    return classifier;
  } catch (error) {
    classifier.dispose();
    throw error;
  }
}
