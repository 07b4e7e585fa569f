import type { Batch, DatasetOptions, SubGraph } from "@hopgraph/engine";
import type { ForecastCase } from "@hopgraph/engine/internal";
import type { Query } from "@hopgraph/gsl";
import type { ForecastView } from "./forecast-view.ts";
import type { Neighbourhood } from "./neighbourhoods.ts";

/** The subgraphs around one anchor, for those cases of a batch that have it. */
export interface AnchorSample {
  readonly around: SubGraph;
  readonly positions: readonly number[];
  /** From which the ages of its edges count. */
  readonly times: readonly number[];
}

/** Samples of the neighbourhoods of some cases. They last until it is disposed of. */
export interface NeighbourhoodSamples extends Disposable {
  readonly samples: readonly (AnchorSample | undefined)[];
}

export class NeighbourhoodSampler {
  readonly #queries: readonly Query[];

  constructor(
    private readonly view: ForecastView,
    private readonly neighbourhoods: readonly Neighbourhood[],
  ) {
    this.#queries = neighbourhoods.map(({ query }) => view.graph.parse(query));
  }

  async sample(
    cases: readonly ForecastCase[],
    options: Pick<DatasetOptions, "signal"> = {},
  ): Promise<NeighbourhoodSamples> {
    const batches: Batch[] = [];
    const samples: (AnchorSample | undefined)[] = [];
    for (const [at, neighbourhood] of this.neighbourhoods.entries()) {
      const { positions, ids, times } = await this.view.seedsOf(neighbourhood, cases);
      const batch =
        ids.length > 0 ? await this.view.graph.sample(this.#queries[at], { ...options, ids, times }) : undefined;
      if (batch) batches.push(batch);
      samples.push(batch && { around: batch.subGraph("around"), positions, times });
    }
    return {
      samples,
      [Symbol.dispose]() {
        for (const batch of batches) batch.release();
      },
    };
  }
}
