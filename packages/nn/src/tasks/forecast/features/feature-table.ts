import { setImmediate } from "node:timers/promises";
import type { ForecastCase } from "@hopgraph/engine/internal";
import type { ForecastView } from "../forecast-view.ts";
import { type FeaturePlan, plannedFeatures } from "./feature-plan.ts";
import type { FeatureName, FeatureReader } from "./feature-source.ts";
import type { QuantileEncoding } from "./quantile-encoding.ts";

/** The features that a model reads: some of those of a plan. */
export interface FeatureDesign {
  readonly plan: FeaturePlan;
  readonly kept: readonly number[];
}

/** Features are computed for so many cases at a time, whose values then fit in the cache. */
const CHUNK = 1024;

/** Computes a design's features, and keeps the bins of a list of cases for as long as that list is held. */
export class FeatureTable {
  readonly #readers = new WeakMap<ForecastView, { names: FeatureName[]; read: FeatureReader }>();
  readonly #bins = new WeakMap<readonly ForecastCase[], Uint8Array>();

  constructor(readonly design: FeatureDesign) {}

  async #readerFor(view: ForecastView): Promise<{ names: FeatureName[]; read: FeatureReader }> {
    const known = this.#readers.get(view);
    if (known) return known;
    const { plan, kept } = this.design;
    const source = await plannedFeatures(view, plan);
    const made = { names: kept.map((at) => source.features[at]), read: source.readerOf(kept) };
    this.#readers.set(view, made);
    return made;
  }

  /** One case's features, before they are put in bins. */
  async valuesOf(view: ForecastView, of: ForecastCase): Promise<(FeatureName & { value: number })[]> {
    const { names, read } = await this.#readerFor(view);
    return (await read([of])).map(([value], at) => ({ ...names[at], value }));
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
    const { read } = await this.#readerFor(view);
    const bins = new Uint8Array(cases.length * encoding.size);
    for (let start = 0; start < cases.length; start += CHUNK) {
      await setImmediate();
      signal?.throwIfAborted();
      const own = bins.subarray(start * encoding.size);
      for (const [feature, values] of (await read(cases.slice(start, start + CHUNK))).entries())
        encoding.writeBins(feature, values, own);
    }
    this.#bins.set(cases, bins);
    return bins;
  }
}
