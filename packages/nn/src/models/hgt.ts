import type { Query } from "@hopgraph/engine";
import { HgtConv } from "../conv/hgt-conv.ts";
import { HEADS } from "../layer.ts";
import type { OptionSchema, OptionsOf } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

export const HGT_OPTIONS = { ...GNN_OPTIONS, heads: HEADS };

/**
 * A heterogeneous graph transformer (Hu et al., 2020), with weights for each vertex type, relation and edge label. It has
 * an input layer and an output layer unless they are turned off, and 4 `heads`, or as many as divide `hidden`.
 *
 * @example
 * const scores = new Hgt(g.V("movie").subgraph(["director", "actor"], [20, 20]).alias("s").values(), 3).forward(input);
 */
export class Hgt extends Gnn {
  /** @internal */
  static override readonly optionSchema: OptionSchema = HGT_OPTIONS;

  constructor(query: Query | ModelInput, outputSize: number, options: OptionsOf<typeof HGT_OPTIONS> = {}) {
    const { hidden = 64, inputLayer = true, outputLayer = true } = options;
    const { heads = [4, 2].find((count) => hidden % count === 0) ?? 1 } = options;
    super(
      query,
      outputSize,
      { ...options, inputLayer, outputLayer },
      { joint: (sizes, size, relations, seed) => new HgtConv(sizes, size, relations, { heads, hidden, seed }) },
    );
  }
}
