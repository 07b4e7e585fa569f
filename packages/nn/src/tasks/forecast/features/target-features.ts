import type { ForecastView } from "../forecast-view.ts";
import type { FeatureName, FeatureSource } from "./feature-source.ts";

const WINDOWS_BACK = 8;
/** So many of the latest windows have a feature each. The older ones count in means only. */
const SEPARATE = 3;
const MEANS = [4, WINDOWS_BACK];

/** What the question's own aggregates came to in earlier windows, filters included. `names` are those aggregates'. */
export function targetFeatures(view: ForecastView, names: readonly string[], since: number): FeatureSource {
  const { horizon = 0 } = view.question;
  const windows = [
    ...Array.from({ length: SEPARATE }, (_, back) => (back === 0 ? "in the last window" : `${back + 1} windows back`)),
    ...MEANS.map((count) => `on average in the last ${count} windows`),
  ];
  const features = names.flatMap((name) => windows.map((window): FeatureName => ({ name: `earlier ${name}`, window })));
  return {
    features,
    async read(cases) {
      const seen = view.asSeen(cases);
      const earlier = [];
      for (let back = 1; back <= WINDOWS_BACK; back++)
        earlier.push((await view.tables.earlierTargets(view.question, seen, back)).aggregates);
      const values = new Float64Array(cases.length * features.length);
      for (let row = 0, at = 0; row < cases.length; row++)
        for (const aggregate of names.keys()) {
          // A window from before the data began is unknown, and not empty.
          const own = earlier.map((all, back) =>
            seen[row].time - (back + 0.9) * horizon < since ? Number.NaN : all[aggregate].values[row],
          );
          for (const value of own.slice(0, SEPARATE)) values[at++] = value;
          for (const count of MEANS) {
            const known = own.slice(0, count).filter((value) => !Number.isNaN(value));
            values[at++] = known.reduce((sum, value) => sum + value, 0) / known.length;
          }
        }
      return values;
    },
  };
}
