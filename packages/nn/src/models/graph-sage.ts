import type { Query } from "@hopgraph/engine";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { SageConv } from "../conv/sage-conv.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { type Between, Model, type ModelOptions } from "./model.ts";
import type { ModelInput } from "./model-input.ts";

/**
 * GraphSAGE (Hamilton, Ying and Leskovec, 2017) for a query that returns a SubGraph or an EgoGraph. In an EgoGraph,
 * hops between the same types over the same edge type share their weights, and others have their own.
 *
 * @example
 * const model = new GraphSage(query, 7, { hidden: 128 });
 * const scores = model.forward(toTensors(batch.subGraph("around"))); // [seeds, 7]
 */
export class GraphSage extends Model {
  /** For each layer, the conv of each hop that it crosses. */
  readonly #convs: readonly (readonly SageConv[])[];

  constructor(query: Query | ModelInput, outputSize: number, options?: ModelOptions) {
    super(query, outputSize, options);
    const { levels, form } = this.input;
    const { layers } = this.settings;
    const below = (hop: number): number => (form === "ego" ? hop + 1 : 0);
    this.#convs = Array.from({ length: layers }, (_, layer) => {
      const shared = new Map<string, SageConv>();
      return Array.from({ length: form === "ego" ? layers - layer : 1 }, (_, hop) => {
        const [[self, output], [neighbours]] = [this.sizes(layer, hop), this.sizes(layer, below(hop))];
        const key = JSON.stringify([levels[hop].type, levels[below(hop)].edge, self, neighbours]);
        const make = (): SageConv => new SageConv([self, neighbours], output, { seed: this.nextSeed() });
        shared.set(key, shared.get(key) ?? this.child(`convs.${layer}.${hop}`, make()));
        return shared.get(key) as SageConv;
      });
    });
  }

  protected run(input: GraphTensors, between: Between): Tensor2D {
    if (input.kind === "subgraph")
      return this.runBlocks(
        input,
        this.#convs.map(([conv]) => conv),
        between,
      );
    const { ego, hops } = input;
    this.checkHops(hops.length);
    // Each layer takes one level off the far end, so nothing is computed that the seeds do not need.
    let h = [ego, ...hops].map((rows, level) => (this.encoders[level] ?? this.encoders[0]).forward(rows));
    for (const [layer, convs] of this.#convs.entries()) {
      const x = h.map((rows) => between(rows, layer));
      h = x
        .slice(1)
        .map((neighbours, hop) => (convs[hop] ?? convs[0]).forwardHop(x[hop], neighbours, hops[hop].adjacency));
    }
    return h[0] as Tensor2D;
  }
}
