import { HopgraphError, messageOf, show } from "@hopgraph/gsl";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import { Layer } from "../layer.ts";
import type { Matrix } from "../ops/sparse.ts";
import type { Block } from "../tensors/block.ts";
import type { Conv } from "./conv.ts";

export type ReadonlyByName<T> = Readonly<Record<string, T>>;

export const ownOf = <T>(all: ReadonlyByName<T>, name: string): T | undefined =>
  Object.hasOwn(all, name) ? all[name] : undefined;

export function rowsOfType(x: ReadonlyByName<Matrix>, type: string): Matrix {
  const rows = ownOf(x, type);
  if (rows) return rows;
  throw badArgument(`The layer reads the vertex type ${show(type)}, and was given no rows for it.`);
}

/** Runs `work`, and names the relation in any error. */
export function inRelation<T>(name: string, { from, to }: Omit<RelationConv, "conv">, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const message = `In the relation ${show(name)}, from ${show(from)} to ${show(to)}: ${messageOf(cause)}`;
    if (cause instanceof HopgraphError) throw new HopgraphError(cause.code, message, { cause });
    // The caller may catch a class of its own.
    throw cause instanceof Error ? Object.assign(cause, { message }) : cause;
  }
}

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
    for (const [name, relation] of Object.entries(relations)) {
      if (!(relation?.conv instanceof Layer))
        throw badArgument(`The relation ${show(name)} needs a layer as its "conv".`);
      this.child(name, relation.conv);
    }
  }

  /** Runs the relations that `blocks` has. `edges` holds the features of those that read any. */
  forward(
    x: ReadonlyByName<Matrix>,
    blocks: ReadonlyByName<Block>,
    edges: ReadonlyByName<Matrix | undefined> = {},
  ): Record<string, Tensor2D> {
    return tf.tidy(() => {
      const sums = new Map<string, Tensor2D>();
      for (const [name, relation] of Object.entries(this.relations)) {
        if (!Object.hasOwn(blocks, name)) continue;
        const { from, to, conv } = relation;
        inRelation(name, relation, () => {
          const out = conv.forward([rowsOfType(x, to), rowsOfType(x, from)], blocks[name], ownOf(edges, name));
          const sum = sums.get(to);
          if (sum && sum.shape.join() !== out.shape.join())
            throw badArgument(`The layer gives [${out.shape}], which cannot be added to the others' [${sum.shape}].`);
          sums.set(to, sum ? tf.add(sum, out) : out);
        });
      }
      return Object.fromEntries(sums);
    });
  }
}
