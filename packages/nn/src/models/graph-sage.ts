import type { Query } from "@hopgraph/engine";
import { AGGREGATOR, SageConv } from "../conv/sage-conv.ts";
import type { OptionSchema, OptionsOf } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

export const SAGE_OPTIONS = {
  ...GNN_OPTIONS,
  /** Of GraphSAGE and SEAL. Default `mean`. */
  aggregator: AGGREGATOR,
};

/**
 * GraphSAGE (Hamilton, Ying and Leskovec, 2017).
 *
 * @example
 * const scores = new GraphSage(query, 7, { hidden: 128 }).forward(toTensors(batch.subGraph("around"))); // [seeds, 7]
 */
export class GraphSage extends Gnn {
  /** @internal */
  static override readonly optionSchema: OptionSchema = SAGE_OPTIONS;

  constructor(query: Query | ModelInput, outputSize: number, options: OptionsOf<typeof SAGE_OPTIONS> = {}) {
    const { aggregator = "mean" } = options;
    super(query, outputSize, options, {
      conv: (site) => new SageConv(site.inputSize, site.outputSize, { ...site, aggregator }),
      takesMeans: aggregator === "mean",
    });
  }
}
