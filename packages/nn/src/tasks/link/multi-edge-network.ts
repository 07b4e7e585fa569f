import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { badArgument } from "../../checks.ts";
import { Linear } from "../../conv/linear.ts";
import { Mlp } from "../../conv/mlp.ts";
import { Layer } from "../../layer.ts";
import type { Gnn } from "../../models/gnn.ts";
import type { EdgeEndIndex, LinkModelContext, LinkModelOptions, PairLossName } from "../../models/link/link-model.ts";
import { checkPairLoss, flat, LinkModel, pairLoss } from "../../models/link/link-model.ts";
import { concatColumns } from "../../ops/concat.ts";
import { pairDots, unitRows } from "../../ops/pairs.ts";
import { gather } from "../../ops/rows.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import type { GraphTensors } from "../../tensors/to-tensors.ts";

/**
 * Scores one edge type from the embeddings of a shared encoder. Under `dot` and `cosine`, each end is first moved by a
 * linear layer of the type's own, so that two types between the same vertices can differ and a vector search still works:
 *
 *     score(u, v) = (hᵤ + W₀ hᵤ + b₀) · (hᵥ + W₁ hᵥ + b₁) / temperature
 *
 * An undirected type has one layer for both ends.
 */
class EdgeTypeDecoder extends LinkModel {
  override readonly gnn: Gnn;
  declare readonly metric?: "ip" | "cosine";
  readonly #loss: PairLossName;
  readonly #temperature: number;
  readonly #ends: readonly Linear[] = [];
  readonly #perceptron?: Mlp;

  constructor(
    encoder: Gnn,
    private readonly types: LinkModelContext["types"],
    isSymmetric: boolean,
    private readonly options: LinkModelOptions,
  ) {
    super(options);
    const { hidden = 64, decoder, temperature = decoder === "cosine" ? 0.25 : 1 } = options;
    this.#loss = checkPairLoss("several edge types", options);
    this.#temperature = temperature;
    this.gnn = this.child("network", encoder);
    if (decoder === "mlp") {
      if (options.temperature !== undefined) throw badArgument('"temperature" needs the decoder "dot" or "cosine".');
      this.#perceptron = this.child("decoder", new Mlp(3 * hidden, hidden, 1, { seed: this.nextSeed() }));
      return;
    }
    this.metric = decoder === "cosine" ? "cosine" : "ip";
    const end = (name: string): Linear => this.child(name, new Linear(hidden, hidden, { seed: this.nextSeed() }));
    const sources = end("sources");
    this.#ends = [sources, isSymmetric ? sources : end("destinations")];
  }

  override vectors(input: GraphTensors, side: EdgeEndIndex): Tensor2D {
    return tf.tidy(() => this.#project(this.gnn.embed(input, 0).get(this.types[side]) as Tensor2D, side));
  }

  scores({ graphs, from, to }: LinkBatchTensors): Tensor1D {
    return tf.tidy(() => {
      const parts = this.gnn.embed(graphs[0], 0);
      const [a, b] = ([0, 1] as const).map((side) => this.#project(parts.get(this.types[side]) as Tensor2D, side));
      if (!this.#perceptron) return tf.div(flat(pairDots(a, b, intVector(from), intVector(to))), this.#temperature);
      const ends = [gather(a, intVector(from)), gather(b, intVector(to))];
      return flat(this.#perceptron.forward(concatColumns([...ends, tf.mul(ends[0], ends[1])])));
    });
  }

  loss(batch: LinkBatchTensors): Scalar {
    return pairLoss(this.#loss, this.scores(batch), batch, this.options.margin);
  }

  #project(h: Tensor2D, side: EdgeEndIndex): Tensor2D {
    if (this.#perceptron) return h;
    const moved = tf.add<Tensor2D>(h, this.#ends[side].forward(h));
    return this.metric === "cosine" ? unitRows(moved) : moved;
  }
}

/** One encoder of vertices, and a decoder for each edge type that is predicted. */
export class MultiEdgeNetwork extends Layer {
  readonly encoder: Gnn;

  constructor(makeEncoder: (seed: number) => Gnn, seed: number) {
    super({ seed });
    this.encoder = this.child("network", makeEncoder(this.nextSeed()));
  }

  vectors(input: GraphTensors, type: string): Tensor2D {
    return tf.tidy(() => this.encoder.embed(input, 0).get(type) as Tensor2D);
  }

  addDecoder({ edge, types }: LinkModelContext, isDirected: boolean, options: LinkModelOptions): LinkModel {
    const isSymmetric = !isDirected && types[0] === types[1];
    const decoder = new EdgeTypeDecoder(this.encoder, types, isSymmetric, { ...options, seed: this.nextSeed() });
    return this.child(`edges.${edge}`, decoder);
  }
}
