import type { Query } from "@hopgraph/engine";
import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { pairDots, unitRows } from "../../ops/pairs.ts";
import { span } from "../../ops/rows.ts";
import type { EgoTensors } from "../../tensors/ego-tensors.ts";
import type { LinkTensors } from "../../tensors/link-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";
import { Node2vec, type Node2vecOptions } from "../node2vec.ts";
import { flat, LinkModel, type LinkSite, type Side } from "./link-model.ts";

/** Scores a pair by the cosine of two embeddings that are learned from walks. */
export class WalkLink extends LinkModel {
  override readonly metric = "cosine";
  readonly walks: Node2vec;

  constructor(
    private readonly site: LinkSite,
    query: Query,
    options: Node2vecOptions,
  ) {
    super(options);
    this.walks = this.child("walks", new Node2vec(query, { ...options, seed: this.nextSeed() }));
  }

  override vectors(input: GraphTensors, side: Side): Tensor2D {
    return this.walks.forward((input as EgoTensors).ego, this.site.types[side]);
  }

  scores({ graphs, count }: LinkTensors): Tensor1D {
    return tf.tidy(() =>
      flat(
        pairDots(unitRows(this.vectors(graphs[0], 0)), unitRows(this.vectors(graphs[1], 1)), span(count), span(count)),
      ),
    );
  }

  loss(): Scalar {
    throw new Error("Walk embeddings learn from walks, not from pairs.");
  }
}
