import {
  checkBatchSize,
  deepFreeze,
  HopgraphError,
  idsOf,
  type Plan,
  type Schema,
  type SourceStep,
  show,
  splitOf,
  tableSchema,
  tablesOf,
} from "@hopgraph/gsl";
import { MASKED } from "../columns/column.ts";
import type { Seeds, Store } from "../stores/store.ts";
import type { DatasetOptions } from "./dataset-options.ts";
import type { Job } from "./job.ts";

/** The plan with the seeds and order that the options ask for. */
export function withSource(plan: Plan, schema: Schema, { split, ids, shuffle }: DatasetOptions): Plan {
  if (split === undefined && ids === undefined && shuffle === undefined) return plan;
  const [original, ...rest] = plan.steps;
  const [table] = tablesOf(original);
  let source: SourceStep = original;
  if (ids !== undefined) {
    if (source.kind !== "V" || split !== undefined) {
      throw new HopgraphError("INVALID_ARGUMENT", '"ids" needs a query that starts with V(), and excludes "split".');
    }
    source = { ...source, split: undefined, ids: idsOf(schema.nodes[source.type].idType, ids) };
  } else if (split !== undefined) {
    source = { ...withoutIds(source), ...splitOf(table.type, tableSchema(schema, table), split) };
  }
  if (shuffle !== undefined) source = { ...source, order: shuffle ? "shuffled" : "stored" };
  const changed: Plan = deepFreeze({ steps: [source, ...rest] });
  checkBatchSize(changed, schema);
  return changed;
}

function withoutIds(source: SourceStep): SourceStep {
  return source.kind === "V" ? { ...source, ids: undefined } : source;
}

async function seedsOf(store: Store, source: SourceStep): Promise<Seeds> {
  if (source.kind !== "V" || !source.ids) return store.seeds(tablesOf(source)[0], source.split);
  const index = await store.locate(source.type, source.ids);
  const missing = index.indexOf(MASKED);
  if (missing >= 0) throw new HopgraphError("UNKNOWN_ID", `No ${source.type} has id ${show(source.ids[missing])}.`);
  return { count: index.length, index };
}

/** Fixes what an epoch reads, at the moment that it begins. */
export async function prepareJob(store: Store, plan: Plan, seed: number, epoch: number): Promise<Job> {
  const [source, ...rest] = plan.steps;
  const withData = Object.entries(store.schema.edges).filter(
    ([, { label, weighted, timed, attrs }]) => label || weighted || timed || Object.keys(attrs).length > 0,
  );
  return {
    // The job travels with every task, and the ids are already in `seeds`, which is shared.
    plan: { steps: [withoutIds(source), ...rest] },
    seeds: await seedsOf(store, source),
    snapshot: await store.snapshot(plan),
    edgesWithData: new Set(withData.map(([edge]) => edge)),
    seed,
    epoch,
  };
}
