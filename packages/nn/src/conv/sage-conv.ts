import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { addBias } from "../ops/bias.ts";
import { scaleRows } from "../ops/pairs.ts";
import { gather, segmentMean } from "../ops/rows.ts";
import { segmentMax } from "../ops/segment-max.ts";
import { toDense } from "../ops/sparse.ts";
import { choice, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import { floatMatrix } from "../tensors/from-arrays.ts";
import { CONV_OPTIONS, Conv, type InputSize, type Messages, needEdges, sizesOf } from "./conv.ts";
import { Linear } from "./linear.ts";

/** How GraphSAGE combines the neighbours of a vertex. */
export type Aggregator = "mean" | "sum" | "max" | "gcn";
export const AGGREGATOR = choice<Aggregator>(["mean", "sum", "max", "gcn"], ["Model", "of GraphSAGE"]);
const SAGE_CONV_OPTIONS = { ...CONV_OPTIONS, aggregator: AGGREGATOR };

/**
 * GraphSAGE (Hamilton, Ying and Leskovec, 2017):
 *
 *     h'ᵢ = W₁ hᵢ + W₂ aggregate{hⱼ : j ∈ N(i)} + b     mean, sum or max; of no neighbours, zero
 *     h'ᵢ = W mean{hⱼ : j ∈ N(i) ∪ {i}} + b             gcn
 *
 * Edge features add `W₃ mean{eᵢⱼ}`.
 *
 * @example
 * const h = new SageConv(100, 256, { aggregator: "max" }).forward(x, input.block(1));
 */
export class SageConv extends Conv {
  /** @internal */
  static override readonly optionSchema: OptionSchema = SAGE_CONV_OPTIONS;
  readonly #aggregator: Aggregator;
  readonly #self: Linear;
  readonly #neighbours: Linear;
  readonly #edges?: Linear;
  readonly #bias: Variable<Rank.R1>;

  constructor(inputSize: InputSize, outputSize: number, options: OptionsOf<typeof SAGE_CONV_OPTIONS> = {}) {
    super(options);
    const [self, neighbours] = sizesOf(inputSize);
    const linear = (name: string, size: number): Linear =>
      this.child(name, new Linear(size, outputSize, { seed: this.nextSeed(), bias: false }));
    this.#aggregator = options.aggregator ?? "mean";
    this.#neighbours = linear("neighbours", neighbours);
    this.#self = this.#aggregator === "gcn" && inputSize === self ? this.#neighbours : linear("self", self);
    if (options.edgeSize) this.#edges = linear("edges", options.edgeSize);
    this.#bias = this.weight("bias", [outputSize], 0);
  }

  protected pass(messages: Messages): Tensor2D {
    const { self, block } = messages;
    const [rows] = block.shape;
    const isGcn = this.#aggregator === "gcn";
    let out = this.#addNeighbours(this.#self.addTo(isGcn ? undefined : this.#bias, self), messages);
    if (isGcn) {
      const { offsets } = block.links;
      const shares = new Float32Array(rows).map((_, row) => 1 / (offsets[row + 1] - offsets[row] + 1));
      out = addBias(scaleRows(out, floatMatrix(shares, 1)), this.#bias);
    }
    return this.#edges?.addTo(out, segmentMean<Tensor2D>(needEdges(messages), block.ends().receivers, rows)) ?? out;
  }

  #addNeighbours(base: Tensor2D, { neighbours, block }: Messages): Tensor2D {
    const reduction = this.#aggregator === "mean" ? "mean" : "sum";
    if (this.#aggregator !== "max")
      return this.#neighbours.aggregateAndProject(block.adjacency, neighbours, reduction, base);
    const { senders, receivers } = block.ends();
    const strongest = segmentMax<Tensor2D>(gather(toDense(neighbours), senders), receivers, block.shape[0]);
    return this.#neighbours.addTo(base, strongest);
  }
}
