import type { Query } from "@hopgraph/engine";
import { GcnConv } from "../conv/gcn-conv.ts";
import { SageConv } from "../conv/sage-conv.ts";
import type { OptionSchema } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn, type GnnOptions } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

/**
 * A graph convolutional network (Kipf and Welling, 2017). Its normalisation is defined within one vertex type of a
 * SubGraph. Between types and on an EgoGraph it takes the mean of a vertex and its neighbours instead.
 *
 * @example
 * const scores = new Gcn(query, 7).forward(toTensors(batch.subGraph("around")));
 */
export class Gcn extends Gnn {
  /** @internal */
  static override readonly optionSchema: OptionSchema = GNN_OPTIONS;

  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions = {}) {
    super(query, outputSize, options, {
      conv: (site) =>
        site.isOneSet
          ? new GcnConv(site.inputSize as number, site.outputSize, site)
          : new SageConv(site.inputSize, site.outputSize, { ...site, aggregator: "gcn" }),
      readsEdges: Boolean(options.edgeAttributes),
    });
  }
}
