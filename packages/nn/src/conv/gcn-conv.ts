import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import type { OptionSchema } from "../option-schema.ts";
import { CONV_OPTIONS, Conv, type ConvOptions, type Messages } from "./conv.ts";
import { edgeSizeUnlessBlind, withEdgeMeans } from "./edge-inputs.ts";
import { normalisedAdjacency } from "./gcn-adjacency.ts";
import { Linear } from "./linear.ts";

/**
 * Graph convolution (Kipf and Welling, 2017), where every vertex has exactly one self loop:
 *
 *     h'ᵢ = W Σ{hⱼ / √(dᵢ dⱼ) : j ∈ N(i) ∪ {i}} + b
 *
 * The degrees are those of the whole graph, and the sum is the mean of the sampled neighbours times the degree. So a
 * mini-batch with full fan-outs gives the full-graph result, and a sampled one estimates it without bias.
 *
 * With `weighted`, each term is multiplied by its edge's weight, and a degree is a sum of weights. It is exact for a vertex
 * whose edges are all in the subgraph, and otherwise estimated from those that are. Edge features add `W' mean{eᵢⱼ}`.
 *
 * @example
 * const h = new GcnConv(1433, 64).forward(input.vertices.attrs.words, input.block(1));
 */
export class GcnConv extends Conv {
  /** @internal */
  static override readonly activates = true;
  /** @internal */
  static override readonly optionSchema: OptionSchema = CONV_OPTIONS;
  readonly #linear: Linear;
  readonly #bias: Variable<Rank.R1>;
  readonly #edges?: Linear;
  readonly #isWeighted: boolean;

  constructor(inputSize: number, outputSize: number, options: ConvOptions = {}) {
    super(options);
    this.#linear = this.child("linear", new Linear(inputSize, outputSize, { seed: this.nextSeed(), bias: false }));
    this.#bias = this.weight("bias", [outputSize], 0);
    this.#isWeighted = Boolean(options.weighted);
    const edgeSize = edgeSizeUnlessBlind(options);
    if (edgeSize > 0)
      this.#edges = this.child("edges", new Linear(edgeSize, outputSize, { seed: this.nextSeed(), bias: false }));
  }

  /** @internal */
  override get readsWeightedDegrees(): boolean {
    return this.#isWeighted;
  }

  protected pass(messages: Messages): Tensor2D {
    const adjacency = normalisedAdjacency(messages.block, this.#isWeighted);
    return withEdgeMeans(this.#edges, messages, (activation) =>
      this.#linear.aggregateAndProject(adjacency, messages.neighbours, "sum", this.#bias, activation),
    );
  }
}
