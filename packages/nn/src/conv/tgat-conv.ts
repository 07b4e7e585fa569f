import type { Rank, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { DROPOUT, HEADS, HIDDEN } from "../layer.ts";
import { attention } from "../ops/attention.ts";
import { concatColumns } from "../ops/concat.ts";
import { RELU } from "../ops/dropout.ts";
import { type OptionSchema, type OptionsOf, positiveNumber } from "../option-schema.ts";
import { CONV_OPTIONS, Conv, type ConvOptions, type InputSize, type Messages, sizesOf } from "./conv.ts";
import { attentionEdgeSize, attentionFeatures } from "./edge-inputs.ts";
import { Linear } from "./linear.ts";
import { TimeEncoder } from "./time-encoder.ts";

const TGAT_CONV_OPTIONS = {
  ...CONV_OPTIONS,
  /** Default 2. */
  heads: HEADS,
  /** The width of the attention, over all heads. Default: `outputSize`. */
  hidden: HIDDEN,
  /** The `unit` of its `TimeEncoder`. */
  timeUnit: positiveNumber(),
  /** The share of attention weights that is dropped while training. Default 0. */
  dropout: DROPOUT,
};

/** What a `TgatConv` takes. */
export interface TgatConvOptions extends ConvOptions, OptionsOf<typeof TGAT_CONV_OPTIONS> {}

export const TIME_SIZE = 16;

/**
 * Temporal graph attention (Xu et al., 2020). With `zᵢⱼ = [hⱼ, eᵢⱼ, Φ(ageᵢⱼ)]`, for each head:
 *
 *     h'ᵢ = MLP([hᵢ, Σ αᵢⱼ V zᵢⱼ])        αᵢ = softmax(Q hᵢ · K zᵢⱼ / √d)
 *
 * Edges without a time count as new. With `weighted`, `±log(1 + |w|)` is one more feature.
 *
 * @example
 * using input = toTensors(batch.subGraph("past"), { times: batch.get("seeds").time });
 * const h = new TgatConv(64, 64, { timeUnit: 60 }).forward(x, input.block(0));
 */
export class TgatConv extends Conv {
  /** @internal */
  static override readonly activates = true;
  /** @internal */
  static override readonly optionSchema: OptionSchema = TGAT_CONV_OPTIONS;
  readonly #options: Required<Pick<TgatConvOptions, "heads" | "dropout">> & ConvOptions;
  readonly #time: TimeEncoder;
  readonly #linears: Record<"query" | "key" | "value" | "edgeKey" | "edgeValue" | "self" | "attended" | "out", Linear>;

  constructor(inputSize: InputSize, outputSize: number, options: TgatConvOptions = {}) {
    super(options);
    const { heads = 2, hidden = outputSize, timeUnit: unit, dropout = 0 } = options;
    const edgeSize = attentionEdgeSize(options);
    this.#options = { heads, dropout, edgeSize: options.edgeSize, weighted: options.weighted };
    this.#time = this.child("time", new TimeEncoder(TIME_SIZE, { unit, seed: this.nextSeed() }));
    const [self, neighbours] = sizesOf(inputSize);
    const width = heads * Math.ceil(hidden / heads);
    const linear = (name: string, from: number, bias: boolean, to = width): Linear =>
      this.child(name, new Linear(from, to, { seed: this.nextSeed(), bias }));
    this.#linears = {
      query: linear("query", self, true),
      key: linear("key", neighbours, false),
      value: linear("value", neighbours, true),
      edgeKey: linear("edgeKey", TIME_SIZE + edgeSize, false),
      edgeValue: linear("edgeValue", TIME_SIZE + edgeSize, false),
      self: linear("self", self, true),
      attended: linear("attended", width, false),
      out: linear("out", width, true, outputSize),
    };
  }

  protected pass(messages: Messages): Tensor2D {
    const { self, neighbours, block } = messages;
    const { heads, dropout } = this.#options;
    const features = attentionFeatures(this.#options, messages);
    const { query, key, value, edgeKey, edgeValue, attended, out } = this.#linears;
    const time = this.#time.forward(block.ages ?? new Float32Array(block.numEdges));
    const operands = {
      queries: query.forward(self),
      keys: key.forward(neighbours),
      values: value.forward(neighbours),
      edges: features ? concatColumns([time, features]) : time,
      edgeKey: edgeKey.kernel,
      edgeValue: edgeValue.kernel,
    };
    const drops = this.isTraining && dropout > 0;
    const kept = drops ? this.dropout(tf.ones<Rank.R2>([block.numEdges, heads]), dropout) : undefined;
    const sums = attention(block.adjacency, operands, heads, kept);
    return out.addTo(out.bias, attended.addTo(this.#linears.self.forward(self), sums, RELU), messages.activation);
  }
}
