import type { ForecastCase } from "@hopgraph/engine/internal";
import type { ForecastView } from "../forecast-view.ts";
import { type FeaturePlan, featureSources, joinedSource } from "./feature-plan.ts";
import type { FeatureName, FeatureSource } from "./feature-source.ts";
import type { QuantileEncoding } from "./quantile-encoding.ts";

/** The features that a model reads: some of those of a plan. */
export interface FeatureDesign {
  readonly plan: FeaturePlan;
  readonly kept: readonly number[];
}

/** Features are computed for so many values at a time. */
const CHUNK_VALUES = 2 ** 22;

/** Computes a design's features, and keeps the bins of a list of cases for as long as that list is held. */
export class FeatureTable {
  readonly #sources = new WeakMap<ForecastView, Promise<FeatureSource>>();
  readonly #bins = new WeakMap<readonly ForecastCase[], Uint8Array>();

  constructor(readonly design: FeatureDesign) {}

  #sourceFor(view: ForecastView): Promise<FeatureSource> {
    if (!this.#sources.has(view)) this.#sources.set(view, featureSources(view, this.design.plan).then(joinedSource));
    return this.#sources.get(view) as Promise<FeatureSource>;
  }

  /** One case's features, before they are put in bins. */
  async valuesOf(view: ForecastView, of: ForecastCase): Promise<(FeatureName & { value: number })[]> {
    const source = await this.#sourceFor(view);
    const values = await source.read([of]);
    return this.design.kept.map((column) => ({ ...source.features[column], value: values[column] }));
  }

  /** A row of bins for each case. */
  async binsOf(
    view: ForecastView,
    cases: readonly ForecastCase[],
    encoding: QuantileEncoding,
    signal?: AbortSignal,
  ): Promise<Uint8Array> {
    const known = this.#bins.get(cases);
    if (known) return known;
    const source = await this.#sourceFor(view);
    const width = source.features.length;
    const step = Math.ceil(CHUNK_VALUES / width);
    const bins = new Uint8Array(cases.length * encoding.size);
    for (let start = 0; start < cases.length; start += step) {
      await new Promise(setImmediate);
      signal?.throwIfAborted();
      const values = await source.read(cases.slice(start, start + step));
      encoding.writeBins(values, width, this.design.kept, bins.subarray(start * encoding.size));
    }
    this.#bins.set(cases, bins);
    return bins;
  }
}
