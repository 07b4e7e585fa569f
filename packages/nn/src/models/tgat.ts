import type { Query } from "@hopgraph/engine";
import { TgatConv } from "../conv/tgat-conv.ts";
import { Gnn, type GnnOptions } from "./gnn.ts";
import type { ModelInput } from "./model-input.ts";

/**
 * A temporal graph attention network (Xu et al., 2020), for a `temporal()` query. The hops of an EgoGraph must return
 * their edges, which hold the times.
 *
 * @example
 * const h = new Tgat(query, 64).forward(toTensors(batch.subGraph("past"), { times: batch.get("seeds").time }));
 */
export class Tgat extends Gnn {
  constructor(query: Query | ModelInput, outputSize: number, options: GnnOptions & { readonly heads?: number } = {}) {
    super(query, outputSize, options, {
      conv: (site) => new TgatConv(site.inputSize, site.outputSize, { ...site, heads: options.heads }),
    });
  }
}
