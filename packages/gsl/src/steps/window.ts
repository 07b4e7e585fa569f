import { hasPlainTimes, isRecord, listOf, optionsOf, positiveCount, positiveNumber, refuse } from "../arguments.ts";
import { appendStep, type CallRule, vertexTypeAt } from "../draft.ts";
import { show } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { EdgeRoute, TemporalOptions } from "../plan.ts";
import { edgeChoice, routeFrom } from "../routes.ts";
import { type Schema, tableSchema } from "../schema.ts";
import { DURATION_UNITS, durationOf, pathTables, windowColumns } from "../window-names.ts";
import type { WindowSize, WindowStep } from "../window-plan.ts";
import { aggregateOn } from "./window-aggregates.ts";

function routesFrom(schema: Schema, start: string, edges: unknown): EdgeRoute[] {
  const choices = [edges].flat();
  if (choices.length < 1 || choices.length > 2)
    refuse(`windowAggregate() follows one edge type, or a list of two, got ${choices.length}.`);
  const routes: EdgeRoute[] = [];
  for (const { edge, direction } of choices.map((choice) => edgeChoice(schema, choice)))
    routes.push(routeFrom(schema, routes.at(-1)?.to ?? start, edge, direction));
  return routes;
}

function windowOf(given: unknown): WindowSize {
  if (given === "all" || given === Number.POSITIVE_INFINITY) return "all";
  if (isRecord(given))
    return { latest: positiveCount('"latest" of a window', optionsOf(given, ["latest"]).latest, LIMITS.edges) };
  const span = typeof given === "string" ? durationOf(given) : given;
  if (typeof span === "number") return positiveNumber("window", span);
  const units = Object.keys(DURATION_UNITS).join(", ");
  return refuse(
    `A window is a number, a duration such as "30d" (in ${units}), "all" or {latest: k}, got ${show(given)}.`,
  );
}

function nonEmptyList(name: string, value: unknown): readonly unknown[] {
  const list = listOf(show(name), value);
  return list.length > 0 ? list : refuse(`windowAggregate() needs at least one entry in ${show(name)}.`);
}

export const windowAggregate: CallRule = (draft, edges, options) => {
  const { schema } = draft;
  const routes = routesFrom(schema, vertexTypeAt(draft, "windowAggregate()"), edges);
  const given = optionsOf(options, ["windows", "aggregates"]);
  const windows = nonEmptyList("windows", given.windows ?? ["all"]);
  const aggregates = nonEmptyList("aggregates", given.aggregates ?? ["count"]);
  positiveCount("number of columns", windows.length * aggregates.length, LIMITS.windowColumns);
  const durations = windows.filter((window): window is string => typeof window === "string" && window !== "all");
  const step: WindowStep = {
    kind: "window",
    input: draft.at,
    routes,
    windows: windows.map(windowOf),
    aggregates: aggregates.map((aggregate) => aggregateOn(schema, routes, aggregate)),
    ...(durations.length > 0 && { durations }),
  };
  const names = new Set<string>();
  for (const name of windowColumns(step)) {
    if (names.has(name)) refuse(`windowAggregate() would give the column ${show(name)} twice. Remove one.`);
    names.add(name);
  }
  return appendStep(draft, step);
};

/** Refuses the windows and aggregates that have no meaning under the source's `temporal` options. */
export function checkWindowTimes(schema: Schema, temporal: TemporalOptions | undefined, step: WindowStep): void {
  if (temporal?.window !== undefined)
    refuse('windowAggregate() has its own "windows", so its query takes no temporal({window}). Remove that option.');
  if (temporal?.ownEdges)
    refuse(
      'windowAggregate() cannot count under "ownEdges". Remove it, or use "inclusive" for all rows at the seed\'s time.',
    );
  const hasRecency = step.aggregates.some(({ op }) => op === "recency");
  const hasSpan = step.windows.some((window) => typeof window === "number");
  if (!temporal && (hasRecency || hasSpan))
    refuse(
      `${hasSpan ? "A span of time" : '"recency"'} is measured back from the seed's time. Add temporal() to the source.`,
    );

  const timed = pathTables(step.routes).filter((table) => tableSchema(schema, table).timed);
  const clocks = timed.filter(({ of }) => of === "edges" || temporal?.nodes);
  if (clocks.length === 0 && (hasRecency || step.windows.some((window) => window !== "all"))) {
    const edges = step.routes.map(({ edge }) => show(edge)).join(" and ");
    const remedy =
      timed.length > 0
        ? `To go by the times of ${show(timed[0].type)}, use temporal({nodes: true}).`
        : 'Name a "time" column when you load them.';
    refuse(`The paths over ${edges} have no times, so they take only the window "all", and no "recency". ${remedy}`);
  }
  const plain = step.durations && clocks.find((table) => hasPlainTimes(schema, table));
  if (plain)
    refuse(
      `${show(step.durations?.[0])} needs dates, but the times of ${show(plain.type)} are plain numbers. Give a number in their unit.`,
    );
}
