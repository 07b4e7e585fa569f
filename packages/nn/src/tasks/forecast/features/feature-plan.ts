import type { ForecastCase } from "@hopgraph/engine/internal";
import { randomPart } from "../../report-blocks.ts";
import type { Anchor, ForecastView } from "../forecast-view.ts";
import { aggregateFeatures } from "./aggregate-features.ts";
import { type AggregateGroup, AggregatePlanner } from "./aggregate-plan.ts";
import { type ColumnReading, columnFeatures, columnReadings } from "./column-features.ts";
import { type CycleName, cycleFeatures, learnableCycles } from "./cycles.ts";
import { type FeatureSource, joinedSource, sourceOf } from "./feature-source.ts";
import { targetFeatures } from "./target-features.ts";
import type { PeriodTable, TrainingPeriod } from "./training-period.ts";

/** All the features that might help with a question, as JSON. */
export interface FeaturePlan {
  /** The columns of the entity's own row. */
  readonly own: readonly ColumnReading[];
  /** The vertices whose history is read, with the columns of those that a key names. */
  readonly anchors: readonly (Anchor & {
    readonly columns: readonly ColumnReading[];
    readonly groups: readonly AggregateGroup[];
  })[];
  readonly cycles: readonly CycleName[];
  /** The names of the target's own aggregates, and when the data began. */
  readonly targets: { readonly names: readonly string[]; readonly since: number };
}

const MOST_EXAMPLES = 20_000;

/** `hidden` are the columns and keys of the entity's own row that are not known at an example's time. */
export async function planFeatures(
  view: ForecastView,
  period: TrainingPeriod,
  train: readonly ForecastCase[],
  hidden: ReadonlySet<string>,
): Promise<FeaturePlan> {
  const { question, entity: table } = view;
  const entity = period.find(table.of, table.type) as PeriodTable;
  const some = randomPart(train, MOST_EXAMPLES);
  const planner = new AggregatePlanner(period, question.horizon);
  const keys = entity.table.keys.filter((key) => !hidden.has(key.name) && period.parentOf(key));
  const parents = keys.map((key) => {
    const parent = period.parentOf(key) as PeriodTable;
    const anchor = { type: key.route.from, key: key.name };
    const rowOf = view.parentFinder(anchor, parent.rows);
    const columns = columnReadings(parent, parent.table.columns, Int32Array.from(some, rowOf));
    return { ...anchor, columns, groups: planner.groupsFor(anchor.type) };
  });
  const itself = view.readsOwnHistory ? [{ type: table.type, columns: [], groups: planner.groupsFor(table.type) }] : [];
  // Which event a row belongs to says nothing of later rows, but which shop or carrier does.
  const lasting = keys.filter((key) => period.parentOf(key)?.table.time === undefined);
  const columns = [
    ...entity.table.columns.filter(({ name }) => !hidden.has(name)),
    ...lasting.map(({ name }) => ({ name, kind: "category" as const })),
  ];
  const hasWindows = question.text !== undefined && question.kind !== "ranking" && view.readsOwnHistory;
  const earlier = hasWindows ? (await view.tables.earlierTargets(question, some.slice(0, 1), 1)).aggregates : [];
  const firsts = period.tables.flatMap(({ table: own, span }) => (span && own.keys.length > 0 ? [span.first] : []));
  return {
    own: columnReadings(
      entity,
      columns,
      Int32Array.from(some, ({ row }) => row),
    ),
    anchors: [...itself, ...parents],
    cycles: period.areDates ? learnableCycles(some.map(({ time }) => time)) : [],
    targets: { names: earlier.map(({ name }) => name), since: Math.min(train[0].time, ...firsts) },
  };
}

/** All of a plan's features. */
export async function plannedFeatures(view: ForecastView, plan: FeaturePlan): Promise<FeatureSource> {
  const { entity, entityRows, tables } = view;
  const seenTime = (example: ForecastCase): number => view.seenTime(example);
  const own = { table: entity.name, rows: entityRows, prefix: "", rowOf: ({ row }: ForecastCase) => row, seenTime };
  const sources = [
    columnFeatures(own, plan.own, view.readsOwnHistory),
    cycleFeatures(plan.cycles),
    // It is a constant, and so is left out, unless the model is trained for a freeze.
    sourceOf([
      { name: "the time since its past ends", isDuration: true, value: (own) => Math.round(own.time - seenTime(own)) },
    ]),
    ...(plan.targets.names.length > 0 ? [targetFeatures(view, plan.targets.names, plan.targets.since)] : []),
  ];
  for (const anchor of plan.anchors) {
    sources.push(aggregateFeatures(view, anchor, anchor.groups));
    if (anchor.key === undefined) continue;
    const table = tables.table({ of: "nodes", type: anchor.type });
    const rows = await tables.rows(table);
    const owner = {
      table: table.name,
      rows,
      prefix: `${anchor.key}.`,
      rowOf: view.parentFinder(anchor, rows),
      seenTime,
    };
    sources.push(columnFeatures(owner, anchor.columns, true));
  }
  return joinedSource(sources);
}
