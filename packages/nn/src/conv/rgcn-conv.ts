import type { Tensor2D } from "@tensorflow/tfjs-core";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { activate } from "../ops/dropout.ts";
import { SparseMatrix } from "../ops/sparse.ts";
import type { OptionSchema } from "../option-schema.ts";
import type { Block } from "../tensors/block.ts";
import { weightedAdjacency } from "../tensors/edge-weights.ts";
import { stackedAdjacency } from "../tensors/stacked-adjacency.ts";
import { CONV_OPTIONS, Conv, type ConvOptions, type InputSize, type Messages, sizesOf } from "./conv.ts";
import { edgeSizeUnlessBlind, withEdgeMeans } from "./edge-inputs.ts";
import { Linear } from "./linear.ts";

/** For each of a block's relations, 1 if it has an edge there. */
function relationsIn({ links, numEdges }: Block): Uint8Array {
  const { names, codes } = links.relations;
  const isPresent = new Uint8Array(names.length).fill(codes ? 0 : 1);
  for (let edge = 0; codes && edge < numEdges; edge++) isPresent[codes[edge]] = 1;
  return isPresent;
}

/**
 * Relational graph convolution (Schlichtkrull et al., 2018):
 *
 *     h'ᵢ = W hᵢ + Σᵣ Wᵣ mean{hⱼ : j ∈ Nᵣ(i)} + b
 *
 * A relation is one of a SubGraph's (`cites`, `rev_cites`) or the edge type of a hop, and for edges with a label,
 * `name:label`. Edges of any other relation are passed over. With `weighted` the means are weighted, and edge features
 * add `W' mean{eᵢⱼ}`.
 *
 * @example
 * const h = new RgcnConv(64, 64, ["cites", "rev_cites"]).forward(x, input.block(0));
 */
export class RgcnConv extends Conv {
  /** @internal */
  static override readonly activates = true;
  /** @internal */
  static override readonly optionSchema: OptionSchema = CONV_OPTIONS;
  readonly #self: Linear;
  readonly #relations: ReadonlyMap<string, Linear>;
  readonly #edges?: Linear;
  readonly #isWeighted: boolean;

  constructor(inputSize: InputSize, outputSize: number, relations: readonly string[], options: ConvOptions = {}) {
    super(options);
    const [self, neighbours] = sizesOf(inputSize);
    const linear = (name: string): Linear =>
      this.child(`relations.${name}`, new Linear(neighbours, outputSize, { seed: this.nextSeed(), bias: false }));
    this.#self = this.child("self", new Linear(self, outputSize, { seed: this.nextSeed() }));
    this.#relations = new Map(relations.map((name) => [name, linear(name)]));
    this.#isWeighted = Boolean(options.weighted);
    const edgeSize = edgeSizeUnlessBlind(options);
    if (edgeSize > 0)
      this.#edges = this.child("edges", new Linear(edgeSize, outputSize, { seed: this.nextSeed(), bias: false }));
  }

  /** @internal */
  protected override get rootLinear(): Linear {
    return this.#self;
  }

  protected pass(messages: Messages): Tensor2D {
    return withEdgeMeans(this.#edges, messages, (activation) => this.#ofVertices(messages, activation));
  }

  #ofVertices(messages: Messages, activation?: DropoutMask): Tensor2D {
    const { neighbours, block, isSelfFirst = false } = messages;
    const { names } = block.links.relations;
    const isPresent = block.derived("relations", () => relationsIn(block));
    const codes = [...names.keys()].filter((code) => isPresent[code] && this.#relations.has(names[code]));
    const linears = codes.map((code) => this.#relations.get(names[code]) as Linear);
    const adjacencyOf = (chosen: readonly number[], withSelf = false): SparseMatrix =>
      stackedAdjacency(
        block,
        Array.from(names.keys(), (code) => chosen.indexOf(code)),
        withSelf,
      );
    if (neighbours instanceof SparseMatrix || codes.length === 0 || this.#isWeighted) {
      const add = (sum: Tensor2D, linear: Linear, i: number): Tensor2D =>
        this.#isWeighted
          ? linear.aggregateAndProject(weightedAdjacency(block, "mean", codes[i]), neighbours, "sum", sum)
          : linear.aggregateAndProject(adjacencyOf([codes[i]]), neighbours, "mean", sum);
      return activate(linears.reduce(add, this.#self.forward(messages.self)), activation);
    }
    const base = isSelfFirst ? this.#self.bias : this.#self.forward(messages.self);
    const layers = isSelfFirst ? [this.#self, ...linears] : linears;
    return Linear.projectMeans(layers, adjacencyOf(codes, isSelfFirst), neighbours, base, activation);
  }
}
