import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { LAYER_OPTIONS, type LayerOptions } from "../layer.ts";
import { SparseMatrix } from "../ops/sparse.ts";
import type { OptionSchema } from "../option-schema.ts";
import type { Block } from "../tensors/block.ts";
import { intVector } from "../tensors/from-arrays.ts";
import { Conv, type InputSize, type Messages, sizesOf } from "./conv.ts";
import { Linear } from "./linear.ts";

/** The edges of one of a block's relations, unless it has none. */
function adjacencyOf({ links, shape, numEdges, adjacency }: Block, code: number): SparseMatrix | undefined {
  const { offsets, senders, relations } = links;
  if (!relations.codes) return adjacency;
  const bounds = new Int32Array(shape[0] + 1);
  const kept = new Int32Array(numEdges);
  let count = 0;
  for (let row = 0; row < shape[0]; row++) {
    for (let edge = offsets[row]; edge < offsets[row + 1]; edge++)
      if (relations.codes[edge] === code) kept[count++] = senders[edge];
    bounds[row + 1] = count;
  }
  return count === 0
    ? undefined
    : new SparseMatrix(intVector(bounds), intVector(kept.subarray(0, count)), undefined, shape);
}

/**
 * Relational graph convolution (Schlichtkrull et al., 2018):
 *
 *     h'ᵢ = W hᵢ + Σᵣ Wᵣ mean{hⱼ : j ∈ Nᵣ(i)} + b
 *
 * A relation is one of a SubGraph's (`cites`, `rev_cites`) or the edge type of a hop, and for edges with a label,
 * `name:label`. Edges of any other relation are passed over.
 *
 * @example
 * const h = new RgcnConv(64, 64, ["cites", "rev_cites"]).forward(x, input.block(0));
 */
export class RgcnConv extends Conv {
  /** @internal */
  static override readonly optionSchema: OptionSchema = LAYER_OPTIONS;
  readonly #self: Linear;
  readonly #relations: ReadonlyMap<string, Linear>;

  constructor(inputSize: InputSize, outputSize: number, relations: readonly string[], options?: LayerOptions) {
    super(options);
    const [self, neighbours] = sizesOf(inputSize);
    const linear = (name: string): Linear =>
      this.child(`relations.${name}`, new Linear(neighbours, outputSize, { seed: this.nextSeed(), bias: false }));
    this.#self = this.child("self", new Linear(self, outputSize, { seed: this.nextSeed() }));
    this.#relations = new Map(relations.map((name) => [name, linear(name)]));
  }

  protected pass({ self, neighbours, block }: Messages): Tensor2D {
    return block.links.relations.names.reduce((sum, name, code) => {
      const linear = this.#relations.get(name);
      const adjacency = linear && adjacencyOf(block, code);
      return adjacency ? tf.add(sum, linear.aggregateAndProject(adjacency, neighbours, "mean")) : sum;
    }, this.#self.forward(self));
  }
}
