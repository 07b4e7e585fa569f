import { DROPOUT, HIDDEN, type LayerOptions } from "../layer.ts";
import { boolean, choice, integer, type OptionsOf, rate } from "../option-schema.ts";
import { INPUT_OPTIONS } from "./encoders.ts";

export const GNN_OPTIONS = {
  ...INPUT_OPTIONS,
  /** The width of the hidden layers, and of embeddings. Default 64, or 128 for walks. */
  hidden: HIDDEN,
  /** How many layers pass messages. On a SubGraph, it may be more or fewer than the query's hops, which is the default. */
  layers: integer(1, 256, ["Model", "that pass messages (default: one for each hop)"]),
  /** The share of each layer's inputs that is dropped while training. Default 0.5. */
  dropout: DROPOUT,
  /** The same for the first layer alone. Default: `dropout`, but 0 for features under 16 wide. */
  inputDropout: rate(["Model", "the same for the first layer alone"]),
  /** Between layers. Default `relu`. */
  activation: choice(["relu", "elu"]),
  /** Whether the hops of an EgoGraph that cross an edge type the same way share a layer's weights. Default true. */
  shared: boolean(),
  /** Whether layers read the weights of weighted edge types. Default false, but true in `train`. */
  edgeWeights: boolean(["Model", "read the weights of weighted edges (default: on)", "on or off"]),
  /** Whether layers read the attributes of edges. By default all do but those of GCN and RGCN, and in `train` all. */
  edgeAttributes: boolean(["Model", "read the attributes of edges (default: on)", "on or off"]),
  /** Adds each layer's input to its output, through a learned projection that starts as the identity between equal widths. */
  residual: boolean(["Model", "add each layer's input to its output", "on or off"]),
  /** Before each activation. Default `none`. */
  norm: choice(["none", "layer", "batch"], ["Model", "the normalisation before each activation"]),
  /** Puts a linear layer, to the width `hidden`, before the first that passes messages. */
  inputLayer: boolean(["Model", "a linear layer before those that pass messages", "on or off"]),
  /** Puts a linear layer after the last that passes messages, which is then a hidden one. Any `jump` but `last` has one. */
  outputLayer: boolean(["Model", "a linear layer after those that pass messages", "on or off"]),
  /** Jumping knowledge: the output layer reads the `last` layer's rows (the default), or all layers' rows joined. */
  jump: choice(["last", "concat", "max", "sum"], ["Model", "how the output layer joins all layers' rows"]),
};

/** Names that a user's subclass may have given a meaning before they had one here. */
const LATER_OPTIONS = [
  "edgeWeights",
  "edgeAttributes",
  "residual",
  "norm",
  "inputLayer",
  "outputLayer",
  "jump",
] as const;

/** Unsets those that hold a value of the subclass's own, such as `norm: true`. */
export function withoutForeignValues(options: GnnOptions): GnnOptions {
  const foreign = LATER_OPTIONS.filter((name) => name in Object(options) && !GNN_OPTIONS[name].accepts(options[name]));
  return foreign.length > 0 ? { ...options, ...Object.fromEntries(foreign.map((name) => [name, undefined])) } : options;
}

/**
 * What all networks take.
 *
 * @example
 * new GraphSage(query, 7, { hidden: 128, dropout: 0.2 });
 */
export interface GnnOptions extends LayerOptions, OptionsOf<typeof GNN_OPTIONS> {}
