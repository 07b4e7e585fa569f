import { GcniiConv } from "../conv/gcnii-conv.ts";
import { nonNegativeNumber, type OptionSchema, type OptionsOf, rate, without } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

export const GCNII_LAYERS = 16;

export const GCNII_OPTIONS = {
  ...without(GNN_OPTIONS, "inputLayer", "outputLayer", "residual"),
  /** The share of the input layer's rows in each layer. Default 0.1. */
  alpha: rate(["Model", "gcnii: the share of the input layer's rows in each layer (default: 0.1)"]),
  /** Layer `l` gives its learned weights the share `log(1 + theta / l)`. Default 0.5. */
  theta: nonNegativeNumber(["Model", "gcnii: how much the layers' weights count; 0 only smooths (default: 0.5)"]),
};

/** GCNII (Chen et al., 2020): an input layer, many layers that stay close to smoothing its rows, and an output layer. */
export class Gcnii extends Gnn {
  static override readonly optionSchema: OptionSchema = { ...GNN_OPTIONS, ...GCNII_OPTIONS };

  constructor(input: ModelInput, outputSize: number, options: OptionsOf<typeof GCNII_OPTIONS> = {}) {
    const { alpha = 0.1, theta = 0.5 } = options;
    const layers = options.layers ?? (input.views[0].form === "ego" ? undefined : GCNII_LAYERS);
    super(
      input,
      outputSize,
      { ...options, layers, inputLayer: true, outputLayer: true },
      {
        conv: (site) => new GcniiConv(site.outputSize, { ...site, alpha, beta: Math.log1p(theta / (site.layer + 1)) }),
        readsEdges: Boolean(options.edgeAttributes),
        hasInitialResidual: true,
      },
    );
  }
}
