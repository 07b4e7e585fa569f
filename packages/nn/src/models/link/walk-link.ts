import type { Query } from "@hopgraph/engine";
import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { pairDots, unitRows } from "../../ops/pairs.ts";
import { rangeTensor } from "../../ops/rows.ts";
import type { EgoTensors } from "../../tensors/ego-tensors.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import { Node2vec, type Node2vecOptions } from "../node2vec.ts";
import { type EdgeEndIndex, flat, LinkModel, type LinkModelContext } from "./link-model.ts";

/** Scores a pair by the cosine of two embeddings that are learned from walks. */
export class WalkLinkModel extends LinkModel {
  override readonly metric = "cosine";
  readonly walks: Node2vec;

  constructor(
    private readonly site: LinkModelContext,
    query: Query,
    options: Node2vecOptions,
  ) {
    super(options);
    this.walks = this.child("walks", new Node2vec(query, { ...options, seed: this.nextSeed() }));
  }

  override vectors(input: GraphTensors, side: EdgeEndIndex): Tensor2D {
    return this.walks.forward((input as EgoTensors).ego, this.site.types[side]);
  }

  scores({ graphs, count }: LinkBatchTensors): Tensor1D {
    const directions = (side: EdgeEndIndex): Tensor2D => unitRows(this.vectors(graphs[side], side));
    return tf.tidy(() => flat(pairDots(directions(0), directions(1), rangeTensor(count), rangeTensor(count))));
  }

  loss(): Scalar {
    throw new Error("Walk embeddings learn from walks, not from pairs.");
  }
}
