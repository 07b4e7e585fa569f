import { show } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import { Layer } from "../layer.ts";
import type { Matrix } from "../ops/sparse.ts";
import type { Block } from "../tensors/block.ts";
import type { Conv } from "./conv.ts";

type ReadonlyByName<T> = Readonly<Record<string, T>>;

/** The layer for one relation, and the vertex types that send and receive along it. */
export interface RelationConv {
  readonly from: string;
  readonly to: string;
  readonly conv: Conv;
}

/**
 * A layer for each relation, over vertices of many types. Each type gets the sum of what its relations bring. Give two
 * relations the same layer to share its weights.
 *
 * @example
 * const conv = new HeteroConv({
 *   buy: { from: "user", to: "item", conv: new SageConv([32, 8], 64) },
 *   rev_buy: { from: "item", to: "user", conv: new SageConv([8, 32], 64) },
 * });
 * const { user, item } = conv.forward({ user: users, item: items }, input.blocks(0));
 */
export class HeteroConv extends Layer {
  constructor(readonly relations: ReadonlyByName<RelationConv>) {
    super({ seed: 0 });
    for (const [name, { conv }] of Object.entries(relations)) this.child(name, conv);
  }

  /** Runs the relations that `blocks` has. `edges` holds the features of those that read any. */
  forward(
    x: ReadonlyByName<Matrix>,
    blocks: ReadonlyByName<Block>,
    edges: ReadonlyByName<Matrix | undefined> = {},
  ): Record<string, Tensor2D> {
    const rowsOf = (type: string): Matrix => {
      if (Object.hasOwn(x, type)) return x[type];
      throw badArgument(`The layer reads the vertex type ${show(type)}, and was given no rows for it.`);
    };
    return tf.tidy(() => {
      const sums = new Map<string, Tensor2D>();
      for (const [name, { from, to, conv }] of Object.entries(this.relations)) {
        if (!Object.hasOwn(blocks, name)) continue;
        const features = Object.hasOwn(edges, name) ? edges[name] : undefined;
        const out = conv.forward([rowsOf(to), rowsOf(from)], blocks[name], features);
        sums.set(to, sums.has(to) ? tf.add(sums.get(to) as Tensor2D, out) : out);
      }
      return Object.fromEntries(sums);
    });
  }
}
