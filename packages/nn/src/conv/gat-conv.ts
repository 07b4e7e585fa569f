import type { Rank, Tensor1D, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { DROPOUT, HEADS } from "../layer.ts";
import { addBias } from "../ops/bias.ts";
import { concatRows } from "../ops/concat.ts";
import { pairDots, weightedSum } from "../ops/pairs.ts";
import { gather, rangeTensor, segmentMean } from "../ops/rows.ts";
import { segmentSoftmax } from "../ops/segment-softmax.ts";
import { firstRows } from "../ops/sparse.ts";
import { boolean, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import type { Block } from "../tensors/block.ts";
import { intVector } from "../tensors/from-arrays.ts";
import { CONV_OPTIONS, Conv, type ConvOptions, type InputSize, type Messages, needEdges, sizesOf } from "./conv.ts";
import { Linear } from "./linear.ts";

const GAT_CONV_OPTIONS = {
  ...CONV_OPTIONS,
  /** Default 1. */
  heads: HEADS,
  /** Whether the heads are put side by side, `heads · outputSize` wide (the default), or averaged. */
  concat: boolean(),
  /** The share of attention weights that is dropped while training. Default 0. */
  dropout: DROPOUT,
};

/** What a `GatConv` takes. */
export interface GatConvOptions extends ConvOptions, OptionsOf<typeof GAT_CONV_OPTIONS> {}

/** On WASM, `tf.leakyRelu` and its gradient take several times as long. */
const leakyRelu = (x: Tensor2D): Tensor2D => tf.add(tf.mul(x, 0.2), tf.mul(tf.relu(x), 0.8));

/** The block's edges with its self loops masked, and then one from each receiver's own row, at `first` onwards. */
function withOwnEdges(block: Block, first: number): { senders: Tensor1D; receivers: Tensor1D } {
  const { numEdges, links, shape } = block;
  const senders = new Int32Array(numEdges + shape[0]);
  const receivers = new Int32Array(numEdges + shape[0]);
  senders.set(links.senders.subarray(0, numEdges));
  receivers.set(block.receivers());
  if (links.sharesRows) for (let e = 0; e < numEdges; e++) if (senders[e] === receivers[e]) receivers[e] = -1;
  for (let row = 0; row < shape[0]; row++) {
    senders[numEdges + row] = first + row;
    receivers[numEdges + row] = row;
  }
  return { senders: intVector(senders), receivers: intVector(receivers) };
}

/**
 * Graph attention (Veličković et al., 2018). For each head, over `j ∈ N(i) ∪ {i}`:
 *
 *     h'ᵢ = Σ αᵢⱼ W hⱼ + b        αᵢ = softmax(LeakyReLU(a₁ · W hᵢ + a₂ · W hⱼ + a₃ · W' eᵢⱼ))
 *
 * A vertex's edge to itself has the mean features of its other edges.
 *
 * @example
 * const h = new GatConv(1433, 8, { heads: 8 }).forward(x, input.block(1)); // 64 wide
 */
export class GatConv extends Conv {
  /** @internal */
  static override readonly optionSchema: OptionSchema = GAT_CONV_OPTIONS;
  readonly #heads: number;
  readonly #concat: boolean;
  readonly #dropout: number;
  readonly #linear: Linear;
  readonly #self: Linear;
  readonly #ofSender: Variable<Rank.R2>;
  readonly #ofReceiver: Variable<Rank.R2>;
  readonly #edges?: { readonly linear: Linear; readonly attention: Variable<Rank.R2> };
  readonly #bias: Variable<Rank.R1>;

  constructor(inputSize: InputSize, outputSize: number, options: GatConvOptions = {}) {
    super(options);
    const { heads = 1, concat = true, dropout = 0, edgeSize } = options;
    this.#heads = heads;
    this.#concat = concat;
    this.#dropout = dropout;
    const [self, neighbours] = sizesOf(inputSize);
    const linear = (name: string, size: number): Linear =>
      this.child(name, new Linear(size, heads * outputSize, { seed: this.nextSeed(), bias: false }));
    const attention = (name: string): Variable<Rank.R2> =>
      this.weight(name, [1, heads * outputSize], Math.sqrt(6 / (heads + outputSize)));
    this.#linear = linear("linear", neighbours);
    this.#self = inputSize === self ? this.#linear : linear("self", self);
    this.#ofSender = attention("sender");
    this.#ofReceiver = attention("receiver");
    if (edgeSize) this.#edges = { linear: linear("edges", edgeSize), attention: attention("edge") };
    this.#bias = this.weight("bias", [concat ? heads * outputSize : outputSize], 0);
  }

  protected pass(messages: Messages): Tensor2D {
    const { self, neighbours, block } = messages;
    const [outputs, inputs] = block.shape;
    const others = this.#linear.forward(neighbours);
    const isAmongOthers = block.links.sharesRows && this.#self === this.#linear;
    const own = isAmongOthers ? firstRows(others, outputs) : this.#self.forward(self);
    const values = isAmongOthers ? others : concatRows([others, own]);
    const { senders, receivers } = withOwnEdges(block, isAmongOthers ? 0 : inputs);

    let scores = tf.add<Tensor2D>(
      gather(this.#perHead(values, this.#ofSender), senders),
      gather(this.#perHead(own, this.#ofReceiver), receivers),
    );
    if (this.#edges) {
      const ofEdges = this.#perHead(this.#edges.linear.forward(needEdges(messages)), this.#edges.attention);
      const ofEdgesTo = intVector((receivers.dataSync() as Int32Array).subarray(0, block.numEdges));
      scores = tf.add(scores, concatRows([ofEdges, segmentMean(ofEdges, ofEdgesTo, outputs)]));
    }
    const attention = segmentSoftmax(leakyRelu(scores), receivers, outputs);
    const out = weightedSum(values, this.dropout(attention, this.#dropout), senders, receivers, outputs);
    return addBias(this.#concat ? out : this.#meanOfHeads(out), this.#bias);
  }

  /** `[rows, heads]`: each head's part of a row times its part of `attention`. */
  #perHead(x: Tensor2D, attention: Tensor2D): Tensor2D {
    return pairDots(x, attention, rangeTensor(x.shape[0]), tf.zeros([x.shape[0]], "int32"), this.#heads);
  }

  #meanOfHeads(x: Tensor2D): Tensor2D {
    const rows = x.shape[0];
    const heads = this.#heads;
    const rowOfHead = new Int32Array(rows * heads).map((_, at) => at / heads);
    return segmentMean(tf.reshape(x, [rows * heads, x.shape[1] / heads]), intVector(rowOfHead), rows);
  }
}
