import type { Query } from "@hopgraph/engine";
import type { Rank, Scalar, Tensor2D, Variable } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Layer } from "../layer.ts";
import { addBias } from "../ops/bias.ts";
import { unitRows } from "../ops/pairs.ts";
import type { EgoTensors } from "../tensors/ego-tensors.ts";
import type { GraphTensors } from "../tensors/to-tensors.ts";
import { Node2vec, type Node2vecOptions } from "./node2vec.ts";

/** Scales the regression's outputs, since it has to train at the embeddings' small learning rate. */
const GAIN = 10;
const PRIOR_VARIANCE = 10;

/** Logistic regression on the directions of embeddings that are learned from walks alone: no label moves them. */
export class WalkClassifier extends Layer {
  readonly walks: Node2vec;
  readonly #weight: Variable<Rank.R2>;
  readonly #bias: Variable<Rank.R1>;

  constructor(
    query: Query,
    private readonly type: string,
    classes: number,
    options: Node2vecOptions,
  ) {
    super(options);
    this.walks = this.child("walks", new Node2vec(query, { ...options, seed: this.nextSeed() }));
    this.#weight = this.weight("weight", [this.walks.size, classes], 0);
    this.#bias = this.weight("bias", [classes], 0);
  }

  hiddenOf(input: GraphTensors): Tensor2D {
    return this.walks.forward((input as EgoTensors).ego, this.type);
  }

  forward(input: GraphTensors): Tensor2D {
    return tf.tidy(() => {
      const embeddings = this.hiddenOf(input);
      const directions = unitRows(tf.tensor2d(embeddings.dataSync(), embeddings.shape));
      return tf.mul(addBias(tf.matMul(directions, this.#weight), this.#bias), GAIN);
    });
  }

  /** A Gaussian prior on the regression's weights, for a loss that is the mean of so many terms. */
  penalty(terms: number): Scalar {
    return tf.mul(tf.sum(tf.square(this.#weight)), GAIN ** 2 / (2 * PRIOR_VARIANCE * terms));
  }
}
