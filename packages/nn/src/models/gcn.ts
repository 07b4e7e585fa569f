import type { Query } from "@hopgraph/engine";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { GcnConv } from "../conv/gcn-conv.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { type Between, Model, type ModelOptions } from "./model.ts";
import { type ModelInput, mismatch } from "./model-input.ts";

const NEEDS_SUBGRAPH =
  "GCN needs a SubGraph over edges that join the vertex type to itself, and this is an EgoGraph. Use the model sage.";

/**
 * A graph convolutional network (Kipf and Welling, 2017) for a query that returns a SubGraph.
 *
 * @example
 * const scores = new Gcn(query, 7).forward(toTensors(batch.subGraph("around"))); // [seeds, 7]
 */
export class Gcn extends Model {
  readonly #convs: readonly GcnConv[];

  constructor(query: Query | ModelInput, outputSize: number, options?: ModelOptions) {
    super(query, outputSize, options);
    if (this.input.form !== "subgraph") throw mismatch(NEEDS_SUBGRAPH);
    this.#convs = Array.from({ length: this.settings.layers }, (_, layer) =>
      this.child(`convs.${layer}`, new GcnConv(...this.sizes(layer), { seed: this.nextSeed() })),
    );
  }

  protected run(input: GraphTensors, between: Between): Tensor2D {
    if (input.kind !== "subgraph") throw mismatch(NEEDS_SUBGRAPH);
    return this.runBlocks(input, this.#convs, between);
  }
}
