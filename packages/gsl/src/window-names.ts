import type { EdgeRoute } from "./plan.ts";
import type { TableRef } from "./schema.ts";
import type { WindowAggregate, WindowField, WindowSize, WindowStep } from "./window-plan.ts";

// How the tables, fields and windows of a window step are written, in GSL text and in the names of its columns.

/** A table that a path passes through. */
export interface PathTable extends TableRef {
  readonly hop: number;
  /** Its type, numbered as in `user#2` if the path has that name more than once. */
  readonly name: string;
}

/** The edges of each hop, and then the vertices that they reach. */
export function pathTables(routes: readonly EdgeRoute[]): PathTable[] {
  const tables = routes.flatMap(({ edge, to }, hop) => [
    { hop, of: "edges", type: edge } as const,
    { hop, of: "nodes", type: to } as const,
  ]);
  return tables.map((table) => {
    const namesakes = tables.filter(({ type }) => type === table.type);
    return { ...table, name: namesakes.length > 1 ? `${table.type}#${namesakes.indexOf(table) + 1}` : table.type };
  });
}

/** The table that holds a field. */
export const tableOfField = (routes: readonly EdgeRoute[], { hop, of }: Pick<WindowField, "hop" | "of">): TableRef => ({
  of,
  type: of === "edges" ? routes[hop].edge : routes[hop].to,
});

export function fieldText(routes: readonly EdgeRoute[], { hop, of, name }: WindowField): string {
  return `${pathTables(routes).find((table) => table.hop === hop && table.of === of)?.name}.${name}`;
}

export const DURATION_UNITS = { s: 1000, min: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 } as const;

/** The milliseconds in text such as `30d`, or undefined if it is no duration. */
export function durationOf(text: string): number | undefined {
  const [, count, unit] = /^(\d+(?:\.\d+)?)(s|min|h|d|w)$/.exec(text) ?? [];
  return unit === undefined ? undefined : Number(count) * DURATION_UNITS[unit as keyof typeof DURATION_UNITS];
}

/** A window as it was written. */
export const givenWindow = ({ durations }: WindowStep, window: WindowSize): WindowSize | string =>
  durations?.find((text) => durationOf(text) === window) ?? window;

function aggregateName(routes: readonly EdgeRoute[], { op, field, equals, as }: WindowAggregate): string {
  return as ?? `${op}(${field ? fieldText(routes, field) : "*"}${equals === undefined ? "" : `=${equals}`})`;
}

function windowName(step: WindowStep, window: WindowSize): string {
  if (window === "all") return window;
  return typeof window === "number" ? `last ${givenWindow(step, window)}` : `latest ${window.latest}`;
}

/** Such as `sum(buy.price) last 30d`. They have no comma, quote or square bracket, which LightGBM and XGBoost refuse. */
export function windowColumns(step: WindowStep): string[] {
  const names = step.aggregates.map((aggregate) => aggregateName(step.routes, aggregate));
  return step.windows.flatMap((window) => names.map((name) => `${name} ${windowName(step, window)}`));
}
