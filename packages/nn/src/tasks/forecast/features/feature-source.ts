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

/** A column of values for each feature, with an entry for each case, which is NaN if it is missing. */
export type FeatureReader = (cases: readonly ForecastCase[]) => Promise<Float64Array[]>;

/** Some features, and how to compute any of them. */
export interface FeatureSource {
  readonly features: readonly FeatureName[];
  /** `chosen` are ascending positions among the features. The others cost nothing. */
  readerOf(chosen: readonly number[]): FeatureReader;
}

/** A source whose features are each a function of one case. */
export function sourceOf(features: readonly (FeatureName & { value(of: ForecastCase): number })[]): FeatureSource {
  return {
    features,
    readerOf: (chosen) => async (cases) =>
      chosen.map((at) => {
        const { value } = features[at];
        const column = new Float64Array(cases.length);
        for (let row = 0; row < column.length; row++) column[row] = value(cases[row]);
        return column;
      }),
  };
}

/** The features of several sources, one after another. */
export function joinedSource(sources: readonly FeatureSource[]): FeatureSource {
  return {
    features: sources.flatMap((source) => source.features),
    readerOf(chosen) {
      let end = 0;
      const readers = sources.flatMap((source) => {
        const start = end;
        end += source.features.length;
        const own = chosen.filter((at) => at >= start && at < end).map((at) => at - start);
        return own.length > 0 ? [source.readerOf(own)] : [];
      });
      return async (cases) => {
        const columns: Float64Array[] = [];
        for (const read of readers) columns.push(...(await read(cases)));
        return columns;
      };
    },
  };
}
