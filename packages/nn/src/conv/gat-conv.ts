import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { DROPOUT, HEADS } from "../layer.ts";
import { affine } from "../ops/affine.ts";
import { addBias } from "../ops/bias.ts";
import { concatColumns, concatRows, splitColumns } from "../ops/concat.ts";
import { activate, RELU } from "../ops/dropout.ts";
import { pairDots, weightedSum } from "../ops/pairs.ts";
import { gather, rangeTensor, segmentMean } from "../ops/rows.ts";
import { segmentSoftmax } from "../ops/segment-softmax.ts";
import { firstRows, SparseMatrix } from "../ops/sparse.ts";
import { boolean, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import type { Block } from "../tensors/block.ts";
import { intVector } from "../tensors/from-arrays.ts";
import { CONV_OPTIONS, Conv, type ConvOptions, type InputSize, type Messages, sizesOf } from "./conv.ts";
import { attentionEdgeSize, attentionFeatures } from "./edge-inputs.ts";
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
const leakyRelu = (x: Tensor2D): Tensor2D => tf.add(tf.mul(x, 0.2), tf.mul(activate(x, RELU), 0.8));

/** Adding up a row from a random place takes about this many times as long as its multiplications would in a product. */
const GATHER_COST = 8;

type Ends = ReturnType<Block["ends"]>;

/** The block's edges with its self loops masked, and then one from each receiver's own row, at `first` onwards. */
function withOwnEdges(block: Block, first: number): Ends {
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
 * A vertex's edge to itself has the mean features of its other edges. With `weighted`, `±log(1 + |w|)` is one more feature.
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
  readonly #reads: ConvOptions;
  readonly #linear: Linear;
  readonly #self: Linear;
  readonly #ofSender: Variable<Rank.R2>;
  readonly #ofReceiver: Variable<Rank.R2>;
  readonly #edges?: { readonly linear: Linear; readonly attention: Variable<Rank.R2> };
  readonly #bias: Variable<Rank.R1>;

  constructor(inputSize: InputSize, outputSize: number, options: GatConvOptions = {}) {
    super(options);
    const { heads = 1, concat = true, dropout = 0 } = options;
    const edgeSize = attentionEdgeSize(options);
    this.#reads = { edgeSize: options.edgeSize, weighted: options.weighted };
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
    const { neighbours, block } = messages;
    const isAmongOthers = block.links.sharesRows && this.#self === this.#linear;
    const sums =
      isAmongOthers && !(neighbours instanceof SparseMatrix) && this.#gainsBySummingFirst(block)
        ? this.#sumAndProject(neighbours, messages)
        : this.#projectAndSum(messages, isAmongOthers);
    return addBias(this.#concat ? sums : this.#meanOfHeads(sums), this.#bias);
  }

  #projectAndSum(messages: Messages, isAmongOthers: boolean): Tensor2D {
    const { neighbours, block } = messages;
    const [outputs, inputs] = block.shape;
    const others = this.#linear.forward(neighbours);
    const own = isAmongOthers ? firstRows(others, outputs) : this.#self.forward(messages.self);
    const values = isAmongOthers ? others : concatRows([others, own]);
    const ends = withOwnEdges(block, isAmongOthers ? 0 : inputs);
    const ofSenders = this.#perHead(values, this.#ofSender);
    const attention = this.#attention(ofSenders, this.#perHead(own, this.#ofReceiver), ends, messages);
    return weightedSum(values, attention, ends.senders, ends.receivers, outputs);
  }

  /** The same as `Σ αᵢⱼ W hⱼ = W Σ αᵢⱼ hⱼ` and `a · W h = (Wᵀ a) · h`, so that only the outputs are multiplied by `W`. */
  #sumAndProject(x: Tensor2D, messages: Messages): Tensor2D {
    const [outputs] = messages.block.shape;
    const { kernel } = this.#linear;
    const ends = withOwnEdges(messages.block, 0);
    const directions = concatColumns([this.#ofSender, this.#ofReceiver].map((a) => this.#perHead(kernel, a)));
    const [ofSenders, ofReceivers] = splitColumns(affine(x, directions), 2);
    const kernels = splitColumns(kernel, this.#heads);
    const attentions = splitColumns(this.#attention(ofSenders, ofReceivers, ends, messages), this.#heads);
    const sumOf = (attention: Tensor2D): Tensor2D => weightedSum(x, attention, ends.senders, ends.receivers, outputs);
    return concatColumns(attentions.map((attention, head) => affine(sumOf(attention), kernels[head])));
  }

  /** Only in training, since otherwise a row's last bits would depend on the batch that it is in. */
  #gainsBySummingFirst({ shape: [outputs, inputs], numEdges }: Block): boolean {
    const [inputSize, width] = this.#linear.kernel.shape;
    const perColumn = GATHER_COST * (numEdges + outputs);
    const summingFirst = inputSize * (1.5 * outputs * width + perColumn * this.#heads);
    return this.isTraining && outputs > 0 && summingFirst < width * (inputs * inputSize + perColumn);
  }

  /** `[edges, heads]`, from each head's score of each row as a sender and as a receiver. */
  #attention(ofSenders: Tensor2D, ofReceivers: Tensor2D, { senders, receivers }: Ends, messages: Messages): Tensor2D {
    const { numEdges, shape } = messages.block;
    let scores = tf.add<Tensor2D>(gather(ofSenders, senders), gather(ofReceivers, receivers));
    if (this.#edges) {
      const features = attentionFeatures(this.#reads, messages) as Tensor2D;
      const ofEdges = this.#perHead(this.#edges.linear.forward(features), this.#edges.attention);
      const ofEdgesTo = intVector((receivers.dataSync() as Int32Array).subarray(0, numEdges));
      scores = tf.add(scores, concatRows([ofEdges, segmentMean(ofEdges, ofEdgesTo, shape[0])]));
    }
    return this.dropout(segmentSoftmax(leakyRelu(scores), receivers, shape[0]), this.#dropout);
  }

  /** `[rows, heads]`: each head's part of a row times its part of `attention`. */
  #perHead(x: Tensor2D, attention: Tensor2D): Tensor2D {
    return pairDots(x, attention, rangeTensor(x.shape[0]), tf.zeros([x.shape[0]], "int32"), this.#heads);
  }

  #meanOfHeads(x: Tensor2D): Tensor2D {
    const rows = x.shape[0];
    const heads = this.#heads;
    if (heads === 1) return x;
    const rowOfHead = new Int32Array(rows * heads).map((_, at) => at / heads);
    return segmentMean(tf.reshape(x, [rows * heads, x.shape[1] / heads]), intVector(rowOfHead), rows);
  }
}
