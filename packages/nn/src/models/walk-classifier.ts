import type { Query } from "@hopgraph/engine";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Linear } from "../conv/linear.ts";
import { Layer } from "../layer.ts";
import type { EgoTensors } from "../tensors/ego-tensors.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { Node2vec, type Node2vecOptions } from "./node2vec.ts";

/** Logistic regression on embeddings that are learned from walks alone: no gradient of a label reaches them. */
export class WalkClassifier extends Layer {
  readonly walks: Node2vec;
  readonly #linear: Linear;

  constructor(
    query: Query,
    private readonly type: string,
    classes: number,
    options: Node2vecOptions,
  ) {
    super(options);
    this.walks = this.child("walks", new Node2vec(query, { ...options, seed: this.nextSeed() }));
    this.#linear = this.child("linear", new Linear(this.walks.size, classes, { seed: this.nextSeed() }));
  }

  hiddenOf(input: GraphTensors): Tensor2D {
    return this.walks.forward((input as EgoTensors).ego, this.type);
  }

  forward(input: GraphTensors): Tensor2D {
    return tf.tidy(() => {
      const embeddings = this.hiddenOf(input);
      return this.#linear.forward(tf.tensor2d(embeddings.dataSync(), embeddings.shape));
    });
  }
}
