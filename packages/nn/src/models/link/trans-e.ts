import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { pairDots, squaredNorms } from "../../ops/pairs.ts";
import { gather } from "../../ops/rows.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { KnowledgeGraphModel } from "./knowledge-model.ts";
import { type EdgeEndIndex, flat, hasMargin, type LinkModelContext, type LinkModelOptions } from "./link-model.ts";

/**
 * TransE (Bordes et al., 2013), with entities of length 1:
 *
 *     score = -‖head + relation - tail‖₂
 */
export class TransE extends KnowledgeGraphModel {
  override readonly metric = "l2";

  constructor(site: LinkModelContext, { hidden = 64, loss = "margin", ...options }: LinkModelOptions) {
    const { margin = hasMargin(loss) ? 0.5 : undefined } = options;
    super(site, { ...options, hidden, loss, margin });
  }

  override queryVectors(vectors: Tensor2D, relations: EmbeddingKeys, side: EdgeEndIndex): Tensor2D {
    return (side === 0 ? tf.add : tf.sub)(vectors, this.relations.forward(relations));
  }

  // ‖a - b‖² = ‖a‖² - 2 a · b + 1, which needs no row for each pair.
  protected compare(wanted: Tensor2D, entities: Tensor2D, left: Tensor1D, right: Tensor1D): Tensor1D {
    const lengths = gather(tf.add(squaredNorms(wanted), 1), left);
    const squares = tf.sub<Tensor2D>(lengths, tf.mul(pairDots(wanted, entities, left, right), 2));
    return flat(tf.neg(tf.sqrt(tf.add<Tensor2D>(tf.relu(squares), 1e-6))));
  }
}
