import type { Graph } from "@hopgraph/engine";
import type { Scalar, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../backend/tf.ts";
import { sigmoidCrossEntropy } from "../../losses/link-losses.ts";
import { pairDots } from "../../ops/pairs.ts";
import { rangeTensor } from "../../ops/rows.ts";
import { EmbeddingKeys } from "../../tensors/embedding-keys.ts";
import { intVector } from "../../tensors/from-arrays.ts";
import type { LinkBatchTensors } from "../../tensors/link-tensors.ts";
import { IdEmbeddingModel, idsOf, keysByIndex } from "./id-model.ts";
import { flat, type LinkModelContext, type LinkModelOptions } from "./link-model.ts";
import { readInteractions, type SimilarItems, similarItems } from "./similar-items.ts";

const SIMILAR_ITEMS = 10;
/** The weights of the negative and item-item losses, relative to that of the positives. */
const NEGATIVE_SCALE = 10;
const SIMILAR_SCALE = 0.5;

interface InteractionStatistics {
  readonly userDegrees: Int32Array;
  readonly itemDegrees: Int32Array;
  readonly similar: SimilarItems;
  /** The id of every item, by index. */
  readonly items: EmbeddingKeys;
}

/**
 * UltraGCN (Mao et al., 2021) learns embeddings that are what endless graph convolution would converge to, and runs
 * none. Each pair's cross entropy is weighted by
 *
 *     βᵤᵢ = √((dᵤ + 1) / (dᵢ + 1)) / dᵤ
 *
 * and a user is also drawn towards the items most like each of their own.
 */
export class UltraGcn extends IdEmbeddingModel {
  override readonly metric = "ip";
  #statistics?: InteractionStatistics;

  constructor(
    private readonly site: LinkModelContext,
    options: LinkModelOptions,
  ) {
    super(site, options, options.hidden ?? 64, 0.01);
  }

  override async prepare(graph: Graph): Promise<void> {
    const interactions = await readInteractions(graph, this.site.edge);
    const [userDegrees, itemDegrees] = [interactions.itemsOf, interactions.usersOf].map((lists) =>
      Int32Array.from(lists, ({ length }) => length),
    );
    this.#statistics = {
      userDegrees,
      itemDegrees,
      similar: similarItems(interactions, SIMILAR_ITEMS),
      items: await keysByIndex(graph, this.site.types[1]),
    };
  }

  scores({ graphs, count }: LinkBatchTensors): Tensor1D {
    return tf.tidy(() =>
      flat(pairDots(this.vectors(graphs[0], 0), this.vectors(graphs[1], 1), rangeTensor(count), rangeTensor(count))),
    );
  }

  loss({ graphs, count }: LinkBatchTensors): Scalar {
    const { userDegrees, itemDegrees, similar, items } = this.#statistics as InteractionStatistics;
    const [users, positives, negatives] = graphs.map(idsOf);
    const slots = new Int32Array(count * similar.count).map(
      (_, i) => positives.codes[(i / similar.count) | 0] * similar.count + (i % similar.count),
    );
    const groups = [positives, negatives, items.take(slots.map((slot) => similar.items[slot]))];
    const own = this.vectors(graphs[0], 0);
    const { table, index } = this.tables[1].lookup(EmbeddingKeys.join(groups));

    let start = 0;
    const [ofPositives, ofNegatives, ofSimilar] = groups.map(({ codes }): [Tensor2D, Float32Array] => {
      const rows = new Int32Array(codes.length);
      const betas = new Float32Array(codes.length);
      for (let row = 0, i = 0; row < count; row++) {
        const degree = userDegrees[users.codes[row]];
        for (const end = ((row + 1) * codes.length) / count; i < end; i++) {
          rows[i] = row;
          if (codes[i] >= 0) betas[i] = Math.sqrt((degree + 1) / (itemDegrees[codes[i]] + 1)) / degree;
        }
      }
      start += codes.length;
      return [pairDots(own, table, intVector(rows), intVector(index.subarray(start - codes.length, start))), betas];
    });
    const main = sigmoidCrossEntropy(ofPositives[0], ofNegatives[0], {
      positiveWeights: ofPositives[1],
      negativeWeights: ofNegatives[1],
      negativeScale: NEGATIVE_SCALE,
    });
    const positiveWeights = Float32Array.from(slots, (slot) => similar.weights[slot]);
    return tf.add(main, tf.mul(sigmoidCrossEntropy(ofSimilar[0], tf.zeros([0]), { positiveWeights }), SIMILAR_SCALE));
  }
}
