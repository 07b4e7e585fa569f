import type { Query } from "@hopgraph/engine";
import { GinConv } from "../conv/gin-conv.ts";
import type { OptionSchema } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn, type GnnOptions } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

/**
 * A graph isomorphism network (Xu et al., 2019). It sums neighbours, so it can count them.
 *
 * @example
 * const scores = new Gin(query, 7).forward(toTensors(batch.subGraph("around")));
 */
export class Gin extends Gnn {
  /** @internal */
  static override readonly optionSchema: OptionSchema = GNN_OPTIONS;

  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions = {}) {
    super(query, outputSize, options, { conv: (site) => new GinConv(site.inputSize, site.outputSize, site) });
  }
}
