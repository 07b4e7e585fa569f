import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { modelMismatch } from "../../checks.ts";
import { Mlp } from "../../conv/mlp.ts";
import { pool } from "../../conv/pool.ts";
import { SageConv } from "../../conv/sage-conv.ts";
import { Embedding } from "../../features/embedding.ts";
import { concatColumns } from "../../ops/concat.ts";
import { activate, RELU } from "../../ops/dropout.ts";
import { gather } from "../../ops/rows.ts";
import type { OptionsOf } from "../../option-schema.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import type { SubGraphTensors } from "../../tensors/sub-graph-tensors.ts";
import type { ConvSite } from "../conv-stack.ts";
import { Gnn } from "../gnn.ts";
import type { SAGE_OPTIONS } from "../graph-sage.ts";
import type { LinkModelContext, LinkModelOptions, PairLossName } from "./link-model.ts";
import { checkPairLoss, flat, LinkModel, pairLoss } from "./link-model.ts";

/** Distances of this or more are alike. One more value stands for no path. */
const FAR = 5;
const LABELS = (FAR + 2) ** 2;

/** A label for each pair of distances, whichever end is the nearer: the double-radius labels, in another order. */
function radiusLabels(distances: Int32Array): Int32Array {
  const count = distances.length / 2;
  const capped = (distance: number): number => (distance < 0 ? FAR + 1 : Math.min(distance, FAR));
  const labels = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const a = capped(distances[i]);
    const b = capped(distances[count + i]);
    labels[i] = Math.min(a, b) * (FAR + 2) + Math.max(a, b);
  }
  return labels;
}

/**
 * SEAL (Zhang and Chen, 2018) classifies the subgraph that encloses a pair, with each vertex labelled by its distances
 * to the two. It reads the subgraph out as the product and sum of the pair's own rows and the logarithm of the sum of
 * all, where the paper sorts the rows. Its layers never read degrees in the whole graph, which count the hidden edge.
 */
export class Seal extends LinkModel {
  readonly #site: LinkModelContext;
  readonly #loss: PairLossName;
  readonly #margin?: number;
  readonly #labels: Embedding;
  readonly #network: Gnn;
  readonly #readout: Mlp;

  constructor(site: LinkModelContext, options: LinkModelOptions & OptionsOf<typeof SAGE_OPTIONS>) {
    super(options);
    const { hidden = 32, layers = 2, dropout = 0, embedIds = "none", aggregator } = options;
    this.#loss = checkPairLoss("SEAL", options);
    if (!site.hasDistances)
      throw modelMismatch("SEAL needs each pair's own subgraph: E(…).subgraph(…, { induced: true, distances: true }).");
    this.#site = site;
    this.#margin = options.margin;
    this.#labels = this.child("labels", new Embedding(LABELS, hidden, { seed: this.nextSeed(), bound: 1 }));
    const conv = (at: ConvSite): SageConv => new SageConv(at.inputSize, at.outputSize, { ...at, aggregator });
    const own = { ...options, hidden, layers, dropout, embedIds, seed: this.nextSeed() };
    const input = { ...site.input, views: site.input.views.map((view) => ({ ...view, outputsAllVertices: true })) };
    const network = new Gnn(input, hidden, own, { conv, extraSize: hidden });
    this.#network = this.child("network", network);
    const width = (2 + site.input.views[0].parts.length) * hidden;
    this.#readout = this.child("readout", new Mlp(width, 2 * hidden, 1, { seed: this.nextSeed() }));
  }

  scores({ graphs, from, to, unmaskedAt }: LinkBatchTensors): Tensor1D {
    const input = graphs[0] as SubGraphTensors;
    return tf.tidy(() => {
      const parts = this.#network.embed(input, 0, ({ type }) =>
        this.#labels.forward(radiusLabels(input.nodes[type].distances?.dataSync() as Int32Array)),
      );
      const [a, b] = [from, to].map((rows, side) =>
        gather(parts.get(this.#site.types[side]) as Tensor2D, intVector(rows)),
      );
      const sums = [...parts].map(([type, h]) =>
        tf.log(tf.add<Tensor2D>(pool(activate(h, RELU), input, "sum", type), 1)),
      );
      const features = [
        tf.mul<Tensor2D>(a, b),
        tf.add<Tensor2D>(a, b),
        gather(concatColumns(sums), intVector(unmaskedAt)),
      ];
      return flat(this.#readout.forward(concatColumns(features)));
    });
  }

  loss(batch: LinkBatchTensors): Scalar {
    return pairLoss(this.#loss, this.scores(batch), batch, this.#margin);
  }
}
