import type { Batch } from "@hopgraph/engine";
import { type Plan, Query, type WindowSize } from "@hopgraph/gsl";
import type { Anchor, ForecastView } from "../forecast-view.ts";
import type { AggregateGroup } from "./aggregate-plan.ts";
import { durationText } from "./durations.ts";
import type { FeatureName, FeatureSource } from "./feature-source.ts";

/** All the groups of one anchor, as one query whose aliases are their positions. */
function aggregateQuery({ graph }: ForecastView, { type }: Anchor, groups: readonly AggregateGroup[]): Query {
  const steps: object[] = [{ kind: "V", type, batch: 1, order: "stored", temporal: { inclusive: true, nodes: true } }];
  const reached = new Map<string, number>();
  for (const [at, { via = [], routes, windows, aggregates }] of groups.entries()) {
    let input = 0;
    for (const route of via) {
      const name = JSON.stringify([input, route]);
      const strategy = graph.schema.edges[route.edge].timed ? "latest" : "random_without_replacement";
      const hop = { kind: "hop", input, route, yields: "vertices", fanout: 1, strategy, pad: "mask" };
      if (!reached.has(name)) reached.set(name, steps.push(hop) - 1);
      input = reached.get(name) as number;
    }
    const plain = aggregates.map(({ name: _, ...aggregate }) => aggregate);
    steps.push({ kind: "window", input, alias: String(at), routes, windows, aggregates: plain });
  }
  return new Query({ steps } as unknown as Plan, graph.schema);
}

function windowText(window: WindowSize, areDates: boolean): string | undefined {
  if (window === "all") return undefined;
  if (typeof window === "number") return `in the last ${durationText(window, areDates)}`;
  return window.latest === 1 ? "at the latest time" : `in the latest ${window.latest} rows`;
}

/** Makes one example's aggregates comparable with those of any other moment, in place. */
function makeRelative({ windows, aggregates, since }: AggregateGroup, values: Float64Array, time: number): void {
  for (const [place, window] of windows.entries()) {
    const start = place * aggregates.length;
    const count = values[start];
    const length = window === "all" ? Number.POSITIVE_INFINITY : window;
    const history = since === undefined || typeof length !== "number" ? 0 : Math.min(length, time - since);
    for (const [at, { op, field }] of aggregates.entries()) {
      if (op === "count" && field) values[start + at] /= count;
      else if (op === "min" && field?.name === "time" && !field.isAttr) values[start + at] = time - values[start + at];
      // Totals become rates, since the first moments have less history than their windows are long.
      else if (history > 0 && op !== "mean" && op !== "min" && op !== "max")
        values[start + at] *= (Number.isFinite(length) ? (length as number) : shortest(windows)) / history;
    }
  }
}

const shortest = ([first]: readonly WindowSize[]): number => (typeof first === "number" ? first : 1);

/** The window aggregates of each example's anchor. */
export function aggregateFeatures(
  view: ForecastView,
  anchor: Anchor,
  groups: readonly AggregateGroup[],
): FeatureSource {
  const query = aggregateQuery(view, anchor, groups);
  const { hasDates } = view.tables;
  const features = groups.flatMap(({ owner, windows, aggregates, since }) =>
    windows.flatMap((window) =>
      aggregates.map(({ name, op }): FeatureName => {
        const owners = [owner, anchor.key && `its ${anchor.key}`].filter(Boolean);
        const isRate = window === "all" && since !== undefined && /^(?:COUNT|SUM)/.test(name);
        const rate = isRate && `for each ${durationText(shortest(windows), hasDates)} so far`;
        return {
          name: [name, ...owners].join(" of "),
          window: rate || windowText(window, hasDates),
          isDuration: op === "recency" || name.startsWith("TIME SINCE"),
        };
      }),
    ),
  );
  return {
    features,
    async read(cases) {
      const all = new Float64Array(cases.length * features.length).fill(Number.NaN);
      const { positions, ids, times } = await view.seedsOf(anchor, cases);
      if (ids.length === 0 || groups.length === 0) return all;
      using batch: Batch = await view.graph.sample(query, { ids, times });
      let column = 0;
      for (const [at, group] of groups.entries()) {
        const { values } = batch.aggregates(String(at));
        const width = group.windows.length * group.aggregates.length;
        for (const [seed, position] of positions.entries()) {
          const own = values.subarray(seed * width, (seed + 1) * width);
          makeRelative(group, own, times[seed]);
          all.set(own, position * features.length + column);
        }
        column += width;
      }
      return all;
    },
  };
}
