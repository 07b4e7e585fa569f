import { arange, type ForecastCase, type ForecastExample } from "@hopgraph/engine/internal";
import type { TableSchema } from "@hopgraph/gsl";
import { checkScores } from "../../../checks.ts";
import type { TrainingState } from "../../../incremental/training-state.ts";
import type { ChosenModel } from "../../../models/choose-model.ts";
import { computeValues } from "../../../tensors/from-arrays.ts";
import type { LabelHead, ScoredBatch } from "../../heads/head.ts";
import { labelHead } from "../../heads/label-heads.ts";
import type { FeatureDesign, FeatureTable } from "../features/feature-table.ts";
import { QuantileEncoding, type Quantiles } from "../features/quantile-encoding.ts";
import type { ReadoutDescription } from "../forecast-readout.ts";
import type { ForecastView } from "../forecast-view.ts";
import { NeighbourhoodSampler } from "../neighbourhood-sampler.ts";
import type { Neighbourhood } from "../neighbourhoods.ts";
import { ForecastNetwork } from "./forecast-network.ts";
import { headTargets } from "./head-targets.ts";

/** What a model of classes or numbers reads. */
export interface LabelDesign extends FeatureDesign {
  readonly neighbourhoods: readonly Neighbourhood[];
}

const BATCH = 512;

/** Runs the network of a condition, a class or a number on cases. */
export class LabelScorer {
  readonly network: ForecastNetwork;
  readonly design: LabelDesign;

  constructor(
    readonly description: ReadoutDescription,
    readonly features: FeatureTable,
    chosen: ChosenModel<"vertex">,
    private readonly state: TrainingState,
    quantiles?: readonly Quantiles[],
  ) {
    const { input } = description;
    this.design = description.design as LabelDesign;
    const encoding = new QuantileEncoding(this.design.kept.length, quantiles);
    this.network = new ForecastNetwork(encoding, input, this.head.size, chosen);
  }

  /** With what the last run decided. */
  get head(): LabelHead {
    return labelHead({} as TableSchema, "", this.description).withDecisions(this.state.learned.decisions);
  }

  binsOf(view: ForecastView, cases: readonly ForecastCase[], signal?: AbortSignal): Promise<Uint8Array> {
    return this.features.binsOf(view, cases, this.network.encoding, signal);
  }

  samplerFor(view: ForecastView): NeighbourhoodSampler {
    return new NeighbourhoodSampler(view, this.design.neighbourhoods);
  }

  async *outputs<Case extends ForecastCase>(
    view: ForecastView,
    all: readonly Case[],
    signal?: AbortSignal,
  ): AsyncGenerator<{ cases: Case[]; outputs: Float32Array }> {
    const { network } = this;
    const bins = await this.binsOf(view, all, signal);
    const sampler = this.samplerFor(view);
    for (let start = 0; start < all.length; start += BATCH) {
      const cases = all.slice(start, start + BATCH);
      using sampled = await sampler.sample(cases, { signal });
      const rows = arange(cases.length).map((at) => start + at);
      const outputs = computeValues(() =>
        network.forward(network.encoding.forward(bins, rows), network.around.forward(sampled.samples, cases.length)),
      );
      yield { cases, outputs: checkScores(outputs) };
    }
  }

  async *scored(
    view: ForecastView,
    examples: readonly ForecastExample[],
    signal?: AbortSignal,
  ): AsyncGenerator<ScoredBatch<unknown>> {
    for await (const { cases, outputs } of this.outputs(view, examples, signal))
      yield { outputs, targets: headTargets(cases) };
  }
}
