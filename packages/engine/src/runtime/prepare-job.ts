import type { EdgeRoute, Plan, Schema, SourceStep } from "@hopgraph/gsl";
import {
  checkBatchSize,
  checkSeedTimes,
  deepFreeze,
  givenSeeds,
  HopgraphError,
  idsOf,
  show,
  splitOf,
  tableSchema,
  tablesOf,
} from "@hopgraph/gsl";
import { checkKeys } from "../checks/check-options.ts";
import { invalidArgument } from "../checks/errors.ts";
import { copyOf, MASKED, SHARED } from "../columns/column.ts";
import { merged } from "../platform/merged.ts";
import { Rng } from "../random/rng.ts";
import type { GraphStore, SeedSet } from "../stores/store.ts";
import { checkTimeScales } from "./check-time-scales.ts";
import type { DatasetOptions, DatasetSettings } from "./dataset-options.ts";
import type { EpochJob } from "./epoch-job.ts";

type CheckedIds = readonly (number | string)[];

/** The pairs that a caller gave as seeds, checked. */
export interface SeedPairs {
  readonly route: EdgeRoute;
  readonly src: CheckedIds;
  readonly dst: CheckedIds;
  readonly times?: readonly number[];
}

export function checkSeedPairs(plan: Plan, schema: Schema, options: DatasetOptions): SeedPairs | undefined {
  const [source] = plan.steps;
  const { pairs, split, ids, times } = options;
  if (pairs === undefined) return undefined;
  if (source.kind !== "E" || (split ?? ids) !== undefined)
    throw invalidArgument('"pairs" needs a query that starts with E(), and excludes "split" and "ids".');
  checkKeys(pairs, ["src", "dst"]);
  if (times === undefined && source.temporal)
    throw invalidArgument('This query needs a time for each pair. Give "times" with them.');
  if (times !== undefined && !source.temporal) throw invalidArgument('"times" needs a temporal() query.');
  const { route } = source;
  const { ids: src = [], times: moments } = givenSeeds(schema, route.from, pairs.src ?? null, times);
  const dst = idsOf(schema.nodes[route.to].idType, pairs.dst);
  if (src.length !== dst.length)
    throw invalidArgument(`"pairs" has ${src.length} sources and ${dst.length} destinations.`);
  return { route, src, dst, times: moments };
}

function withGivenIds(source: SourceStep, schema: Schema, { split, ids, times }: DatasetOptions): SourceStep {
  if (source.kind !== "V" || split !== undefined)
    throw invalidArgument('"ids" needs a query that starts with V(), and excludes "split".');
  if (times !== undefined && !source.temporal)
    throw invalidArgument('"times" needs a temporal query, such as V(type).temporal().');
  if (times === undefined && source.times)
    throw invalidArgument('This query needs a time for each seed. Give "times" with the "ids".');
  const cleared = { times: undefined, split: undefined, has: undefined, leaving: undefined, changes: undefined };
  return merged(merged(source, cleared), givenSeeds(schema, source.type, ids, times));
}

/** The plan with the seeds and order that the options ask for. */
export function withSeedOptions(plan: Plan, schema: Schema, options: DatasetOptions): Plan {
  const { split, ids, times, shuffle } = options;
  const checkTimes = (source: SourceStep): void => {
    if (source.temporal && options.pairs === undefined) checkSeedTimes(source, schema);
  };
  if ((split ?? ids ?? times ?? shuffle) === undefined) {
    checkTimes(plan.steps[0]);
    return plan;
  }
  const givesIds = (ids ?? times) !== undefined && options.pairs === undefined;
  const [original, ...rest] = plan.steps;
  const [table] = tablesOf(original);
  let source = original;
  if (givesIds) source = withGivenIds(source, schema, options);
  else if (split !== undefined)
    source = { ...withoutIds(source), ...splitOf(table.type, tableSchema(schema, table), split) };
  if (shuffle !== undefined) source = merged(source, { order: shuffle ? "shuffled" : "stored" } as const);
  checkTimes(source);
  const changed: Plan = deepFreeze({ steps: [source, ...rest] });
  checkBatchSize(changed, schema);
  return changed;
}

function withoutIds(source: SourceStep): SourceStep {
  return source.kind === "V" ? merged(source, { ids: undefined, times: undefined }) : source;
}

export async function locateAll(store: GraphStore, type: string, ids: CheckedIds): Promise<Int32Array> {
  const index = await store.locate(type, ids);
  const missing = index.indexOf(MASKED);
  if (missing >= 0) throw new HopgraphError("UNKNOWN_ID", `No ${type} has id ${show(ids[missing])}.`);
  return index;
}

export async function resolveSeeds(store: GraphStore, source: SourceStep, rng: Rng): Promise<SeedSet> {
  const since = source.changes?.since ?? 0;
  if (since > store.version)
    throw invalidArgument(`"since" is ${since}, but the graph is only at version ${store.version}.`);
  if (source.kind !== "V" || !source.ids) return store.seeds(source, rng);
  const index = await locateAll(store, source.type, source.ids);
  return { count: index.length, index, times: source.times && copyOf(Float64Array.from(source.times), SHARED) };
}

async function pairSeeds(store: GraphStore, { route, src, dst, times }: SeedPairs): Promise<SeedSet> {
  return {
    count: src.length,
    pairs: { src: await locateAll(store, route.from, src), dst: await locateAll(store, route.to, dst) },
    times: times && copyOf(Float64Array.from(times), SHARED),
  };
}

/** Resolves the seeds and the snapshot that an epoch reads, at the moment that it begins. */
export async function prepareJob(
  store: GraphStore,
  plan: Plan,
  { seed, rank, worldSize }: DatasetSettings,
  epoch: number,
  pairs?: SeedPairs,
): Promise<EpochJob> {
  const [source, ...rest] = plan.steps;
  checkTimeScales(store, plan, pairs !== undefined);
  // No batch has this number, so replayed seeds have a stream of their own.
  const seeds = await (pairs ? pairSeeds(store, pairs) : resolveSeeds(store, source, new Rng(seed, epoch, -1, -1)));
  const withData = Object.entries(store.schema.edges).filter(
    ([, { label, numberLabel, weighted, timed, attrs }]) =>
      label || numberLabel || weighted || timed || Object.keys(attrs).length > 0,
  );
  return {
    // The job travels with every task, and the ids are already in `seeds`, which is shared.
    plan: { steps: [withoutIds(source), ...rest] },
    seeds,
    snapshot: await store.snapshot(plan, source.order === "endless" ? Number.POSITIVE_INFINITY : seeds.count),
    edgesWithData: new Set(withData.map(([edge]) => edge)),
    seed,
    epoch,
    rank,
    worldSize,
  };
}
