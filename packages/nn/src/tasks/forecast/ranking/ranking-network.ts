import { arange } from "@hopgraph/engine/internal";
import type { Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../../../backend/tf.ts";
import { Linear } from "../../../conv/linear.ts";
import { Embedding } from "../../../features/embedding.ts";
import { Layer } from "../../../layer.ts";
import type { ChosenModel } from "../../../models/choose-model.ts";
import type { GnnOptions } from "../../../models/gnn.ts";
import type { ModelInput } from "../../../models/model-input.ts";
import { concatColumns } from "../../../ops/concat.ts";
import { pairDots } from "../../../ops/pairs.ts";
import { segmentMean } from "../../../ops/rows.ts";
import { intVector } from "../../../tensors/from-arrays.ts";
import { DeepPerceptron } from "../deep-perceptron.ts";
import type { QuantileEncoding } from "../features/quantile-encoding.ts";
import { FORECAST_DEFAULTS, NeighbourhoodNetwork } from "../neighbourhood-network.ts";
import type { AnchorSample } from "../neighbourhood-sampler.ts";

/** One case, as a network reads it. Items are rows of its table of embeddings, or -1. */
export interface EncodedCandidates {
  readonly items: Int32Array;
  readonly bins: Uint8Array;
  readonly history: Int32Array;
}

const WIDTH = 16;

/** Some lists end to end, with the list that each entry is of. */
function joined<T extends Int32Array | Uint8Array>(
  lists: readonly T[],
  Type: new (length: number) => T,
): [T, Int32Array] {
  const all = new Type(lists.reduce((sum, { length }) => sum + length, 0));
  const owners = new Int32Array(all.length);
  let at = 0;
  for (const [owner, list] of lists.entries()) {
    all.set(list, at);
    owners.fill(owner, at, at + list.length);
    at += list.length;
  }
  return [all, owners];
}

/**
 * The log-odds that an entity takes an item: a perceptron on the features of the pair, plus the dot product of their
 * embeddings. An entity's is made of those of its latest items and of the rows around it, so a new entity has one too.
 */
export class RankingNetwork extends Layer {
  readonly #around: NeighbourhoodNetwork;
  readonly #items: Embedding;
  readonly #entities: Linear;
  readonly #pairs: DeepPerceptron;
  readonly #dropout: number;

  constructor(
    readonly encoding: QuantileEncoding,
    input: ModelInput,
    embeddedItems: number,
    chosen: ChosenModel<"vertex">,
  ) {
    super({ seed: chosen.options.seed });
    const { hidden, dropout } = { ...FORECAST_DEFAULTS, ...(chosen.options as GnnOptions) };
    this.#dropout = dropout;
    this.child("encoding", encoding);
    this.#around = this.child("around", new NeighbourhoodNetwork(input, chosen, this.nextSeed()));
    this.#items = this.child("items", new Embedding(embeddedItems, WIDTH, { seed: this.nextSeed(), bound: 0.01 }));
    this.#entities = this.child("entities", new Linear(WIDTH + this.#around.size, WIDTH, { seed: this.nextSeed() }));
    // Pairs are many and their features few, so it needs no dropout.
    const own = { hidden: Math.ceil(hidden / 2), dropout: 0, inputDropout: 0, seed: this.nextSeed() };
    this.#pairs = this.child("pairs", new DeepPerceptron(encoding.size, 1, own));
  }

  /** A row for each candidate of each case. Call it inside `tf.tidy`. */
  forward(cases: readonly EncodedCandidates[], samples: readonly (AnchorSample | undefined)[]): Tensor2D {
    const [items, owners] = joined(
      cases.map((own) => own.items),
      Int32Array,
    );
    const [history, takers] = joined(
      cases.map((own) => own.history),
      Int32Array,
    );
    const [bins] = joined(
      cases.map((own) => own.bins),
      Uint8Array,
    );
    const tastes: Tensor2D =
      history.length > 0
        ? segmentMean(this.#items.forward(history), intVector(takers), cases.length)
        : tf.zeros([cases.length, WIDTH]);
    const rows = concatColumns([tastes, ...this.#around.forward(samples, cases.length)]);
    const entities = this.#entities.forward(this.dropout(rows, this.#dropout));
    const all = arange(items.length);
    const dots = pairDots(entities, this.#items.forward(items), intVector(owners), intVector(all));
    return tf.add(this.#pairs.forward(this.encoding.forward(bins, all)), dots);
  }
}
