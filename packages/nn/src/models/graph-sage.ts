import type { Query } from "@hopgraph/engine";
import { type Aggregator, SageConv } from "../conv/sage-conv.ts";
import { Gnn, type GnnOptions } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

/**
 * GraphSAGE (Hamilton, Ying and Leskovec, 2017).
 *
 * @example
 * const scores = new GraphSage(query, 7, { hidden: 128 }).forward(toTensors(batch.subGraph("around"))); // [seeds, 7]
 */
export class GraphSage extends Gnn {
  constructor(
    query: Query | ModelInput,
    outputSize: number,
    options: GnnOptions & { readonly aggregator?: Aggregator } = {},
  ) {
    const { aggregator = "mean" } = options;
    super(query, outputSize, options, {
      conv: (site) => new SageConv(site.inputSize, site.outputSize, { ...site, aggregator }),
      takesMeans: aggregator === "mean",
    });
  }
}
