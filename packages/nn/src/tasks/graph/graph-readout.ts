import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { Linear } from "../../conv/linear.ts";
import { Layer, type LayerOptions } from "../../layer.ts";
import { weightedSum } from "../../ops/pairs.ts";
import { gather } from "../../ops/rows.ts";
import { segmentMax } from "../../ops/segment-max.ts";
import { segmentSoftmax } from "../../ops/segment-softmax.ts";
import { sparseMatMul } from "../../ops/sparse.ts";
import { choice } from "../../option-schema.ts";
import type { Block } from "../../tensors/block.ts";

export const READOUT_OPTIONS = {
  /** How the rows of a graph's members become one. Only `sum`, the default, can tell a graph's size. */
  readout: choice(["sum", "mean", "max", "attention"], ["Model", "for graphs: how members are pooled (default: sum)"]),
};

export type ReadoutKind = "sum" | "mean" | "max" | "attention";

/**
 * From a row for each member to a row for each graph, which is zeros for an empty one. Attention (Li et al., 2016) is
 *
 *     r = Σ softmax(a · hᵢ) hᵢ
 *
 * A sum is divided by the usual size of a graph, so that it starts on the scale of a mean.
 */
export class GraphReadout extends Layer {
  readonly #gate?: Linear;

  constructor(
    private readonly kind: ReadoutKind,
    size: number,
    private readonly usualCount: number,
    options: LayerOptions,
  ) {
    super(options);
    if (kind === "attention")
      this.#gate = this.child("gate", new Linear(size, 1, { seed: this.nextSeed(), bias: false }));
  }

  /** `membership` goes to the graphs from the members, of which `h` has a row for each that any graph holds. */
  forward(h: Tensor2D, membership: Block): Tensor2D {
    const [graphs] = membership.shape;
    const members = membership.corner(graphs, h.shape[0]);
    if (this.kind === "mean") return sparseMatMul(members.adjacency, h, "mean");
    if (this.kind === "sum") return tf.mul(sparseMatMul(members.adjacency, h), 1 / Math.max(1, this.usualCount));
    const { senders, receivers } = members.ends();
    if (!this.#gate) return segmentMax(gather(h, senders), receivers, graphs);
    const weights = segmentSoftmax<Tensor2D>(gather(this.#gate.forward(h), senders), receivers, graphs);
    return weightedSum(h, weights, senders, receivers, graphs);
  }
}
