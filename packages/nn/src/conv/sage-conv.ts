import type { Rank, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { addBias } from "../ops/bias.ts";
import { activate } from "../ops/dropout.ts";
import { scaleRows } from "../ops/pairs.ts";
import { gather } from "../ops/rows.ts";
import { segmentMax } from "../ops/segment-max.ts";
import { firstRows, SparseMatrix, toDense } from "../ops/sparse.ts";
import { choice, type OptionSchema, type OptionsOf } from "../option-schema.ts";
import { type WeightedReduction, weightedAdjacency, weightTotals } from "../tensors/edge-weights.ts";
import { floatMatrix } from "../tensors/from-arrays.ts";
import { stackedAdjacency } from "../tensors/stacked-adjacency.ts";
import { CONV_OPTIONS, Conv, type InputSize, type Messages, sizesOf } from "./conv.ts";
import { weightedSumOf, withEdgeMeans } from "./edge-inputs.ts";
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
 * Edge features add `W₃ mean{eᵢⱼ}`. With `weighted`, means and sums are weighted, and a maximum is as it was.
 *
 * @example
 * const h = new SageConv(100, 256, { aggregator: "max" }).forward(x, input.block(1));
 */
export class SageConv extends Conv {
  /** @internal */
  static override readonly activates = true;
  /** @internal */
  static override readonly optionSchema: OptionSchema = SAGE_CONV_OPTIONS;
  readonly #aggregator: Aggregator;
  readonly #weighting?: WeightedReduction;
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
    if (options.weighted && this.#aggregator !== "max")
      this.#weighting = ({ mean: "mean", sum: weightedSumOf(options), gcn: "withSelf" } as const)[this.#aggregator];
    this.#neighbours = linear("neighbours", neighbours);
    this.#self = this.#aggregator === "gcn" && inputSize === self ? this.#neighbours : linear("self", self);
    if (options.edgeSize) this.#edges = linear("edges", options.edgeSize);
    this.#bias = this.weight("bias", [outputSize], 0);
  }

  /** @internal */
  protected override get rootLinear(): Linear | undefined {
    return this.#aggregator === "gcn" ? undefined : this.#self;
  }

  protected pass(messages: Messages): Tensor2D {
    return withEdgeMeans(this.#edges, messages, (activation) =>
      this.#weighting ? this.#weighted(messages, this.#weighting, activation) : this.#ofVertices(messages, activation),
    );
  }

  #weighted({ self, neighbours, block }: Messages, reduction: WeightedReduction, activation?: DropoutMask): Tensor2D {
    const shares = (): Float32Array =>
      Float32Array.from(weightTotals(block, block.shape[0]), (total) => 1 / (1 + total));
    const base =
      reduction === "withSelf"
        ? addBias(scaleRows(this.#self.addTo(undefined, self), floatMatrix(shares(), 1)), this.#bias)
        : this.#self.addTo(this.#bias, self);
    return this.#neighbours.aggregateAndProject(
      weightedAdjacency(block, reduction),
      neighbours,
      "sum",
      base,
      activation,
    );
  }

  #ofVertices(messages: Messages, activation?: DropoutMask): Tensor2D {
    const { neighbours, block, isSelfFirst } = messages;
    if (this.#aggregator === "mean" && isSelfFirst && !(neighbours instanceof SparseMatrix)) {
      const allInOne = block.links.relations.names.map(() => 0);
      const stacked = stackedAdjacency(block, allInOne, true);
      return Linear.projectMeans([this.#self, this.#neighbours], stacked, neighbours, this.#bias, activation);
    }
    if (this.#aggregator !== "gcn" && block.links.isIdentity) {
      const inputs = [messages.self, firstRows(neighbours, block.shape[0])];
      if (inputs.every((x): x is Tensor2D => !(x instanceof SparseMatrix)))
        return Linear.projectAll([this.#self, this.#neighbours], inputs, this.#bias, activation);
    }
    if (this.#aggregator !== "gcn")
      return this.#addNeighbours(this.#self.addTo(this.#bias, messages.self), messages, activation);
    const sums = this.#addNeighbours(this.#self.addTo(undefined, messages.self), messages);
    const { offsets } = block.links;
    const shares = new Float32Array(block.shape[0]).map((_, row) => 1 / (offsets[row + 1] - offsets[row] + 1));
    return activate(addBias(scaleRows(sums, floatMatrix(shares, 1)), this.#bias), activation);
  }

  #addNeighbours(base: Tensor2D, { neighbours, block }: Messages, activation?: DropoutMask): Tensor2D {
    const reduction = this.#aggregator === "mean" ? "mean" : "sum";
    if (block.links.isIdentity) return this.#neighbours.addTo(base, firstRows(neighbours, block.shape[0]), activation);
    if (this.#aggregator !== "max")
      return this.#neighbours.aggregateAndProject(block.adjacency, neighbours, reduction, base, activation);
    const { senders, receivers } = block.ends();
    const strongest = segmentMax<Tensor2D>(gather(toDense(neighbours), senders), receivers, block.shape[0]);
    return this.#neighbours.addTo(base, strongest, activation);
  }
}
