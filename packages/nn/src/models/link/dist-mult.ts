import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { pairDots } from "../../ops/pairs.ts";
import type { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { KnowledgeGraphModel } from "./knowledge-model.ts";
import { flat, type LinkModelContext, type LinkModelOptions } from "./link-model.ts";

/**
 * DistMult (Yang et al., 2015), with entities of length 1. It cannot tell an edge from its reverse.
 *
 *     score = Σ head ⊙ relation ⊙ tail
 */
export class DistMult extends KnowledgeGraphModel {
  override readonly metric = "ip";

  constructor(site: LinkModelContext, { hidden = 64, loss = "softplus", ...options }: LinkModelOptions) {
    super(site, { ...options, hidden, loss });
  }

  // A relation is stored as its difference from a constant, so that it starts as plain similarity.
  override queryVectors(vectors: Tensor2D, relations: EmbeddingKeys): Tensor2D {
    return tf.mul(vectors, tf.add(this.relations.forward(relations), 4));
  }

  protected compare(wanted: Tensor2D, entities: Tensor2D, left: Tensor1D, right: Tensor1D): Tensor1D {
    return flat(pairDots(wanted, entities, left, right));
  }
}
