import type { Plan, PlanStep, Schema, WindowStep } from "@hopgraph/gsl";
import { lineage, show, widthOf, windowColumns } from "@hopgraph/gsl";
import type { Batch } from "../batch/batch.ts";
import type { Edges, Vertices } from "../batch/slot-view.ts";
import { invalidArgument } from "../checks/errors.ts";
import type { OutputChunk, OutputColumn } from "./columns.ts";

/** A query's window aggregates as a table with a row for each seed. */
export interface AggregatesTable {
  /** The query, returning its seeds too. */
  readonly plan: Plan;
  readonly columns: readonly OutputColumn[];
  chunkOf(batch: Batch): OutputChunk;
}

type ReturnedWindows = WindowStep & { readonly alias: string };

function windowSteps(steps: readonly PlanStep[]): ReturnedWindows[] {
  const found = steps.filter((step): step is ReturnedWindows => step.kind === "window" && step.alias !== undefined);
  if (found.length === 0)
    throw invalidArgument(
      "Only window aggregates are written as a table, and this query returns none. Add windowAggregate() with an alias().",
    );
  const hasRowPerSeed = (step: PlanStep): boolean =>
    lineage(steps, steps.indexOf(step)).every((at) => at === 0 || widthOf(steps[at]) === 1);
  const wide = found.find((step) => !hasRowPerSeed(step));
  if (!wide) return found;
  throw invalidArgument(
    `The table has a row for each seed, but ${show(wide.alias)} may have several. Give the hops before it sample(1), or read it from the batches.`,
  );
}

function unusedAlias(steps: readonly PlanStep[]): string {
  let alias = "seeds";
  while (steps.some((step) => step.alias === alias)) alias += "_";
  return alias;
}

export function aggregatesTable({ steps }: Plan, schema: Schema): AggregatesTable {
  const [source, ...rest] = steps;
  const windows = windowSteps(steps);
  const alias = source.alias ?? unusedAlias(steps);
  const ends = source.kind === "V" ? { id: source.type } : { src: source.route.from, dst: source.route.to };
  const names = windows.flatMap((step) =>
    windowColumns(step).map((name) => (windows.length > 1 ? `${step.alias}.${name}` : name)),
  );
  return {
    plan: { steps: [{ ...source, alias, select: [] }, ...rest] },
    columns: [
      ...Object.entries(ends).map(([name, type]): OutputColumn => ({ name, type: schema.nodes[type].idType })),
      ...(source.temporal ? [{ name: "time", type: "double" } as const] : []),
      ...names.map((name): OutputColumn => ({ name, type: "double", nullable: true })),
    ],
    chunkOf(batch) {
      const seeds = batch.get(alias) as Vertices | Edges;
      const views = windows.map((step) => batch.aggregates(step.alias));
      return [
        ...(seeds.kind === "edges" ? [seeds.src, seeds.dst] : [seeds.ids]),
        ...(source.temporal ? [seeds.time as Float64Array] : []),
        ...views.flatMap((view) => view.columns.map((_, at) => view.column(at))),
      ];
    },
  };
}
