import type { ForecastCase, ForecastExample } from "@hopgraph/engine/internal";
import { checkScores } from "../../../checks.ts";
import type { ChosenModel } from "../../../models/choose-model.ts";
import { computeValues } from "../../../tensors/from-arrays.ts";
import type { Assessment } from "../../heads/head.ts";
import { QuantileEncoding, type Quantiles } from "../features/quantile-encoding.ts";
import type { ReadoutDescription } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { NeighbourhoodSampler } from "../neighbourhood-sampler.ts";
import type { Neighbourhood } from "../neighbourhoods.ts";
import { type CandidateTable, rankingOf } from "./candidate-table.ts";
import { PAIR_FEATURE_COUNT } from "./candidates.ts";
import { interactionsOf } from "./interactions.ts";
import { RankingNetwork } from "./ranking-network.ts";
import { assessLists } from "./ranking-scores.ts";

/** What a model that ranks reads. */
export interface RankingDesign {
  /** The items that have an embedding. */
  readonly embedded: readonly string[];
  readonly neighbourhoods: readonly Neighbourhood[];
}

const BATCH = 256;

export const probabilityOf = (score: number): number => 1 / (1 + Math.exp(-score));

/** Runs the network of a ranking on cases. */
export class RankingScorer {
  readonly network: RankingNetwork;
  readonly #design: RankingDesign;

  constructor(
    readonly description: ReadoutDescription,
    readonly candidates: CandidateTable,
    chosen: ChosenModel<"vertex">,
    quantiles?: readonly Quantiles[],
  ) {
    this.#design = description.design as RankingDesign;
    const encoding = new QuantileEncoding(PAIR_FEATURE_COUNT, quantiles);
    this.network = new RankingNetwork(encoding, description.input, this.#design.embedded.length, chosen);
  }

  samplerFor(view: ForecastView): NeighbourhoodSampler {
    return new NeighbourhoodSampler(view, this.#design.neighbourhoods);
  }

  /** For each case, its best items with their log-odds. */
  async *ranked(
    view: ForecastView,
    all: readonly ForecastCase[],
    signal?: AbortSignal,
  ): AsyncGenerator<{ item: number; score: number }[][]> {
    const lists = await this.candidates.listsOf(view, all, this.network.encoding, signal);
    const sampler = this.samplerFor(view);
    for (let start = 0; start < all.length; start += BATCH) {
      const own = lists.slice(start, start + BATCH);
      using sampled = await sampler.sample(all.slice(start, start + BATCH), { signal });
      const scores = own.some(({ items }) => items.length > 0)
        ? checkScores(computeValues(() => this.network.forward(own, sampled.samples)))
        : [];
      let at = 0;
      yield own.map(({ codes }) =>
        Array.from(codes, (item) => ({ item, score: scores[at++] }))
          .sort((a, b) => b.score - a.score)
          .slice(0, rankingOf(view).top),
      );
    }
  }

  async evaluate(view: ForecastView, examples: readonly ForecastExample[], signal?: AbortSignal): Promise<Assessment> {
    const lists: number[][] = [];
    for await (const batch of this.ranked(view, examples, signal))
      lists.push(...batch.map((list) => list.map(({ item }) => item)));
    return assessLists(await interactionsOf(view), examples, lists, rankingOf(view).top);
  }
}
