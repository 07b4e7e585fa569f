import type { ForecastView } from "../forecast-view.ts";
import type { FeatureName, FeatureSource } from "./feature-source.ts";

const WINDOWS_BACK = 8;
/** Each feature is the mean over a run of windows, which are counted back from 1. */
const WINDOWS = [
  { from: 1, to: 1, text: "in the last window" },
  { from: 2, to: 2, text: "2 windows back" },
  { from: 3, to: 3, text: "3 windows back" },
  { from: 1, to: 4, text: "on average in the last 4 windows" },
  { from: 1, to: WINDOWS_BACK, text: `on average in the last ${WINDOWS_BACK} windows` },
];

/** What the question's own aggregates came to in earlier windows, filters included. `names` are those aggregates'. */
export function targetFeatures(view: ForecastView, names: readonly string[], since: number): FeatureSource {
  const { horizon = 0 } = view.question;
  const features = names.flatMap((name) =>
    WINDOWS.map(({ text }): FeatureName => ({ name: `earlier ${name}`, window: text })),
  );
  return {
    features,
    readerOf: (chosen) => async (cases) => {
      const seen = view.asSeen(cases);
      const earlier: { readonly values: Float64Array }[][] = [];
      for (let back = 1; back <= WINDOWS_BACK; back++)
        earlier.push((await view.tables.earlierTargets(view.question, seen, back)).aggregates);
      return chosen.map((at) => {
        const aggregate = Math.floor(at / WINDOWS.length);
        const { from, to } = WINDOWS[at % WINDOWS.length];
        return new Float64Array(cases.length).map((_, row) => {
          let sum = 0;
          let count = 0;
          for (let back = from; back <= to; back++) {
            const value = earlier[back - 1][aggregate].values[row];
            // A window from well before the data began is unknown, and not empty.
            if (Number.isNaN(value) || seen[row].time - (back - 0.1) * horizon < since) continue;
            sum += value;
            count++;
          }
          return sum / count;
        });
      });
    },
  };
}
