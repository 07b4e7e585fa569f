import type { Batch } from "@hopgraph/engine";
import { groupBy } from "@hopgraph/engine/internal";
import { type Plan, Query, type WindowSize } from "@hopgraph/gsl";
import type { Anchor, AnchorSeeds, ForecastView } from "../forecast-view.ts";
import type { NamedAggregate } from "./aggregate-choice.ts";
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

/** One aggregate in one window. */
interface AggregateFeature extends FeatureName {
  readonly group: AggregateGroup;
  readonly size: WindowSize;
  readonly aggregate: NamedAggregate;
}

const isShare = ({ op, field }: NamedAggregate): boolean => op === "count" && field !== undefined;
const isAge = ({ op, field }: NamedAggregate): boolean => op === "min" && field?.name === "time" && !field.isAttr;

/** For a total that is made a rate, the length of time that it is for. The first moments have less history than that. */
function rateUnit({ group: { since, windows }, size, aggregate }: Omit<AggregateFeature, "name">): number | undefined {
  if (since === undefined || isShare(aggregate) || !["count", "sum", "distinct"].includes(aggregate.op))
    return undefined;
  const unit = size === "all" ? windows[0] : size;
  return typeof unit === "number" ? unit : undefined;
}

/** A group, with only the windows and aggregates that some features need. */
function narrowed(group: AggregateGroup, features: readonly AggregateFeature[]): AggregateGroup {
  const [count] = group.aggregates;
  const needed = new Set(features.flatMap(({ aggregate }) => (isShare(aggregate) ? [count, aggregate] : [aggregate])));
  return {
    ...group,
    windows: group.windows.filter((size) => features.some((feature) => feature.size === size)),
    aggregates: group.aggregates.filter((aggregate) => needed.has(aggregate)),
  };
}

/** One feature of each seed, in a form that is comparable between moments. */
function readColumn(
  feature: AggregateFeature,
  { windows, aggregates, since = 0 }: AggregateGroup,
  values: Float64Array,
  { positions, times }: AnchorSeeds,
  column: Float64Array,
): void {
  const { size, aggregate } = feature;
  const width = windows.length * aggregates.length;
  const count = windows.indexOf(size) * aggregates.length;
  const own = count + aggregates.indexOf(aggregate);
  const dividesByCount = isShare(aggregate);
  const countsBack = isAge(aggregate);
  const unit = rateUnit(feature) ?? 0;
  const length = typeof size === "number" ? size : Number.POSITIVE_INFINITY;
  for (let seed = 0, start = 0; seed < positions.length; seed++, start += width) {
    let value = values[start + own];
    if (dividesByCount) value /= values[start + count];
    else if (countsBack) value = times[seed] - value;
    else if (unit > 0 && times[seed] > since) value *= unit / Math.min(length, times[seed] - since);
    column[positions[seed]] = value;
  }
}

/** The window aggregates of each example's anchor. */
export function aggregateFeatures(
  view: ForecastView,
  anchor: Anchor,
  groups: readonly AggregateGroup[],
): FeatureSource {
  const { hasDates } = view.tables;
  const features = groups.flatMap((group) =>
    group.windows.flatMap((size) =>
      group.aggregates.map((aggregate): AggregateFeature => {
        const unit = size === "all" ? rateUnit({ group, size, aggregate }) : undefined;
        return {
          ...{ group, size, aggregate },
          name: [aggregate.name, group.owner, anchor.key && `its ${anchor.key}`].filter(Boolean).join(" of "),
          window: unit ? `for each ${durationText(unit, hasDates)} so far` : windowText(size, hasDates),
          isDuration: aggregate.op === "recency" || isAge(aggregate),
        };
      }),
    ),
  );
  return {
    features,
    readerOf(chosen) {
      const byGroup = [
        ...groupBy(
          chosen.map((at) => features[at]),
          ({ group }) => group,
        ),
      ];
      const asked = byGroup.map(([group, own]) => narrowed(group, own));
      const query = aggregateQuery(view, anchor, asked);
      return async (cases) => {
        const columns = chosen.map(() => new Float64Array(cases.length).fill(Number.NaN));
        const seeds = await view.seedsOf(anchor, cases);
        if (seeds.ids.length === 0) return columns;
        using batch: Batch = await view.graph.sample(query, { ids: seeds.ids, times: seeds.times });
        let next = 0;
        for (const [at, [, own]] of byGroup.entries())
          for (const feature of own)
            readColumn(feature, asked[at], batch.aggregates(String(at)).values, seeds, columns[next++]);
        return columns;
      };
    },
  };
}
