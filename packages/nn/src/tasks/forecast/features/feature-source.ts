import type { ForecastCase } from "@hopgraph/engine/internal";

/** One number that a model reads of an example. */
export interface FeatureName {
  /** What is measured. Features that differ only in their window share it. */
  readonly name: string;
  /** Such as `in the last 14 days`. */
  readonly window?: string;
  /** Whether it is a length of time. */
  readonly isDuration?: boolean;
  /** Whether it needs nothing but the example's own row and time. */
  readonly isOwn?: boolean;
  /** For a column that is read as it stands, as opposed to a history: whose it is, and its name. */
  readonly column?: { readonly table: string; readonly name: string };
}

/** Some features, and how to compute them. */
export interface FeatureSource {
  readonly features: readonly FeatureName[];
  /** A row for each case, with NaN for what is missing. */
  read(cases: readonly ForecastCase[]): Promise<Float64Array>;
}

/** A source whose features are each a function of one case. */
export function sourceOf(features: readonly (FeatureName & { value(of: ForecastCase): number })[]): FeatureSource {
  return {
    features,
    async read(cases) {
      const values = new Float64Array(cases.length * features.length);
      for (const [column, { value }] of features.entries())
        for (let row = 0; row < cases.length; row++) values[row * features.length + column] = value(cases[row]);
      return values;
    },
  };
}
