import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import type { DropoutMask } from "../kernels/kernel-set.ts";
import { LAYER_OPTIONS, Layer, type LayerOptions } from "../layer.ts";
import { activate } from "../ops/dropout.ts";
import { firstRows, type Matrix } from "../ops/sparse.ts";
import { atLeast, boolean, type OptionsOf } from "../option-schema.ts";
import { Block } from "../tensors/block.ts";
import type { Linear } from "./linear.ts";

/** A pair gives receivers and their neighbours weights of their own, as vertices of two types need. */
export type InputSize = number | readonly [self: number, neighbours: number];

export const sizesOf = (size: InputSize): readonly [number, number] => (typeof size === "number" ? [size, size] : size);

export const CONV_OPTIONS = {
  ...LAYER_OPTIONS,
  /** The width of the edge features, if the layer is to read any. */
  edgeSize: atLeast(0),
  /** Whether it reads the weights of its block's edges. Default false. */
  weighted: boolean(),
};

/** What the message-passing layers that can read edge features take. */
export interface ConvOptions extends LayerOptions, OptionsOf<typeof CONV_OPTIONS> {}

/** What one layer reads: exactly the rows of its block. */
export interface Messages {
  readonly self: Matrix;
  readonly neighbours: Matrix;
  readonly block: Block;
  /** A row for each edge of the block. */
  readonly edges?: Tensor2D;
  /** @internal Whether `self` is the first rows of `neighbours`. */
  readonly isSelfFirst?: boolean;
  /** @internal For an initial residual: the receivers' rows before the first layer. */
  readonly initial?: Matrix;
  /** @internal For a class that `activates`: what to apply to its result. */
  readonly activation?: DropoutMask;
}

type ConvInput = Matrix | readonly [self: Matrix, neighbours: Matrix, initial?: Matrix];

/**
 * A message-passing layer. The same one runs on a SubGraph and on a hop of an EgoGraph, whose masked slots are not in
 * its block. A subclass writes `pass`.
 *
 * @example
 * conv.forward(x, input.block(0)); // SubGraph
 * conv.forward([users, items], toTensors(batch.egoGraph("u")).hops[0].block); // EgoGraph
 */
export abstract class Conv extends Layer {
  /** @internal A class that declares it applies `activation` in its last product. A subclass may do more, so it does not. */
  static readonly activates?: boolean;

  /** To a row for each of the block's outputs. `x` is a pair when receivers and senders are different rows. */
  forward(x: Matrix | readonly [self: Matrix, neighbours: Matrix], block: Block, edges?: Matrix): Tensor2D {
    return this.#run(x, block, edges);
  }

  /** @internal `forward`, and then `activate`. */
  forwardAndActivate(x: ConvInput, block: Block, edges?: Matrix, activation?: DropoutMask): Tensor2D {
    if (Object.hasOwn(this.constructor, "activates")) return this.#run(x, block, edges, activation);
    return activate(this.forward("shape" in x ? x : [x[0], x[1]], block, edges), activation);
  }

  /** @internal Whether it reads the sum of each neighbour's own weights, which takes a second hop. */
  get readsWeightedDegrees(): boolean {
    return false;
  }

  /** @internal Its `rootLinear`, unless a subclass may do more with the result. */
  get foldableRoot(): Linear | undefined {
    return Object.hasOwn(this.constructor, "activates") ? this.rootLinear : undefined;
  }

  /** @internal The layer whose product with each receiver's own row is simply added to the result, if one is. */
  protected get rootLinear(): Linear | undefined {
    return undefined;
  }

  protected abstract pass(messages: Messages): Tensor2D;

  #run(x: ConvInput, block: Block, edges?: Matrix, activation?: DropoutMask): Tensor2D {
    if (!(block instanceof Block)) throw badArgument("A layer takes a block, such as input.block(0) or hop.block.");
    if ("shape" in x && !block.links.sharesRows)
      throw badArgument("This block joins two sets of rows, so the layer takes a pair: [self, neighbours].");
    const [self, neighbours, initial] = "shape" in x ? [x, x] : x;
    const [outputs, inputs] = block.shape;
    const isSelfFirst = self === neighbours && outputs <= inputs;
    return tf.tidy(() => {
      let own = isSelfFirst ? undefined : firstRows(self, outputs);
      return this.pass({
        // Most layers find these rows among the neighbours, so they are copied only if asked for.
        get self() {
          if (!own || ("isDisposed" in own && own.isDisposed)) own = firstRows(self, outputs);
          return own;
        },
        neighbours: firstRows(neighbours, inputs),
        block,
        edges: edges && block.perEdge(edges),
        isSelfFirst,
        initial,
        activation,
      });
    });
  }
}

export function needEdges({ edges }: Pick<Messages, "edges">): Tensor2D {
  if (edges) return edges;
  throw badArgument('The layer was made with "edgeSize", so it needs the edge features as its third argument.');
}
