import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { HIDDEN } from "../layer.ts";
import { addBias } from "../ops/bias.ts";
import { activate, RELU } from "../ops/dropout.ts";
import { scaleRows } from "../ops/pairs.ts";
import { gather, segmentSum } from "../ops/rows.ts";
import { toDense } from "../ops/sparse.ts";
import type { OptionSchema, OptionsOf } from "../option-schema.ts";
import { type WeightedReduction, weightedAdjacency } from "../tensors/edge-weights.ts";
import { CONV_OPTIONS, Conv, type InputSize, type Messages, needEdges, sizesOf } from "./conv.ts";
import { weightedSumOf } from "./edge-inputs.ts";
import { Linear } from "./linear.ts";

const GIN_CONV_OPTIONS = { ...CONV_OPTIONS, hidden: HIDDEN };

/**
 * The graph isomorphism layer (Xu et al., 2019), with a learned ε and a two-layer perceptron, `hidden` wide inside:
 *
 *     h'ᵢ = MLP((1 + ε) hᵢ + Σ{hⱼ : j ∈ N(i)})
 *
 * With edge features, each term of the sum is `ReLU(hⱼ + W eᵢⱼ)`, as in GINE (Hu et al., 2020). With `weighted`, each is
 * multiplied by its edge's weight.
 *
 * @example
 * const h = new GinConv(16, 64).forward(x, input.block(Infinity));
 */
export class GinConv extends Conv {
  /** @internal */
  static override readonly activates = true;
  /** @internal */
  static override readonly optionSchema: OptionSchema = GIN_CONV_OPTIONS;
  readonly #epsilon = this.weight<Rank.R1>("epsilon", [1], 0);
  readonly #first: Linear;
  readonly #self: Linear;
  readonly #bias: Variable<Rank.R1>;
  readonly #second: Linear;
  readonly #edges?: Linear;
  readonly #weighting?: WeightedReduction;

  constructor(inputSize: InputSize, outputSize: number, options: OptionsOf<typeof GIN_CONV_OPTIONS> = {}) {
    super(options);
    const { hidden = outputSize, edgeSize } = options;
    const [self, neighbours] = sizesOf(inputSize);
    const linear = (name: string, from: number, to: number, bias: boolean): Linear =>
      this.child(name, new Linear(from, to, { seed: this.nextSeed(), bias }));
    this.#first = linear("first", neighbours, hidden, false);
    this.#self = inputSize === self ? this.#first : linear("self", self, hidden, false);
    this.#bias = this.weight("bias", [hidden], 0);
    this.#second = linear("second", hidden, outputSize, true);
    if (edgeSize) this.#edges = linear("edges", edgeSize, neighbours, true);
    if (options.weighted) this.#weighting = weightedSumOf(options);
  }

  // The perceptron's first linear layer is applied to each term separately, so rows can be sparse or of two widths.
  protected pass(messages: Messages): Tensor2D {
    const own = tf.mul(this.#self.forward(messages.self), tf.add(this.#epsilon, 1));
    const hidden = this.#addSummed(addBias(own as Tensor2D, this.#bias), messages);
    return this.#second.addTo(this.#second.bias, hidden, messages.activation);
  }

  /** With ReLU. */
  #addSummed(base: Tensor2D, messages: Messages): Tensor2D {
    const { neighbours, block } = messages;
    const adjacency = this.#weighting ? weightedAdjacency(block, this.#weighting) : block.adjacency;
    if (!this.#edges) return this.#first.aggregateAndProject(adjacency, neighbours, "sum", base, RELU);
    const { senders, receivers } = block.ends();
    const ofEdges = this.#edges.forward(needEdges(messages));
    const terms = activate(tf.add<Tensor2D>(gather(toDense(neighbours), senders), ofEdges), RELU);
    const weighted = adjacency.values ? scaleRows(terms, tf.reshape(adjacency.values, [block.numEdges, 1])) : terms;
    return this.#first.addTo(base, segmentSum<Tensor2D>(weighted, receivers, block.shape[0]), RELU);
  }
}
