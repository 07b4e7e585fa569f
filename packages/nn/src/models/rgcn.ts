import type { Query } from "@hopgraph/engine";
import { RgcnConv } from "../conv/rgcn-conv.ts";
import type { OptionSchema } from "../option-schema.ts";
import { GNN_OPTIONS, Gnn, type GnnOptions } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

/**
 * A relational graph convolutional network (Schlichtkrull et al., 2018), with weights for each relation and edge label.
 *
 * @example
 * const scores = new Rgcn(g.V("movie").subgraph(["director", "actor"], [20, 20]).alias("s").values(), 3).forward(input);
 */
export class Rgcn extends Gnn {
  /** @internal */
  static override readonly optionSchema: OptionSchema = GNN_OPTIONS;

  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions = {}) {
    super(query, outputSize, options, {
      conv: (site) => new RgcnConv(site.inputSize, site.outputSize, site.relations, site),
      readsEdges: Boolean(options.edgeAttributes),
    });
  }
}
