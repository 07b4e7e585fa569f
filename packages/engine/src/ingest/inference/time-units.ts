import { type TimeUnit, UNIT_NAMES } from "../cells/time-units.ts";
import { haveOneUnit, isWeakUnit, NO_SPAN, scalesDiffer, type TimeScale, unitOfSpan } from "../fields/time-scales.ts";
import type { GraphManifest, TableOptions } from "../options.ts";
import type { ColumnProfile } from "./column-profile.ts";
import { showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import type { InferredGraph } from "./infer-graph.ts";

interface TimedEntry {
  readonly entry: TableOptions;
  readonly table: SampledTable;
  readonly column: ColumnProfile;
  readonly scale: TimeScale;
  readonly unit?: TimeUnit;
}

function scaleOf({ isNumeric, distinct }: ColumnProfile): TimeScale {
  if (!isNumeric) return "dates";
  const sizes = Float64Array.from(distinct, (cell) => Math.abs(Number(cell.replace(",", "."))))
    .filter((size) => size > 1)
    .sort();
  return sizes.length > 0 ? [sizes[0], sizes[sizes.length - 1]] : NO_SPAN;
}

function timedEntry(entry: TableOptions, table?: SampledTable): TimedEntry[] {
  const column = table?.columns.find(({ ref }) => ref === entry.time);
  if (!table || !column) return [];
  const scale = entry.format?.timeUnit ? "dates" : scaleOf(column);
  const unit = scale === "dates" ? undefined : unitOfSpan(scale);
  const isCounter = isWeakUnit(unit) && /\b(?:t|step|timestep|week|period)\b/.test(column.words.join(" "));
  return [{ entry, table, column, scale, unit: isCounter ? undefined : unit }];
}

/** Whether its numbers only spell dates, and would be of little use as numbers. */
const spellsDates = ({ unit, column }: TimedEntry): boolean =>
  unit === "yyyymmdd" ||
  (unit === "spreadsheet" &&
    (column.timeHint === "moments" || /date|datum|ed (?:at|on)$/.test(column.words.join(" "))));

/** Gives times that are numbers their evident unit, unless all the graph's times are on one scale and need none. */
export function withTimeUnits(
  manifest: GraphManifest,
  graph: InferredGraph,
  notes: string[],
  needsUnits = false,
): GraphManifest {
  const timed = [
    ...graph.nodes.flatMap(({ name, tables }) => timedEntry(manifest.nodes[name], tables[0]?.table)),
    ...graph.edges.flatMap(({ name, table }) => timedEntry(manifest.edges[name], table)),
  ];
  const scales = timed.map(({ scale }) => scale);
  const differ = !haveOneUnit(scales) && scales.some((a) => scales.some((b) => scalesDiffer(a, b)));
  const lacksUnit = needsUnits && timed.some(({ unit }) => unit && !isWeakUnit(unit));
  if (!differ && !lacksUnit && !timed.some(spellsDates)) return manifest;
  const unitNotes = timed.flatMap(({ table, column, unit }) =>
    unit
      ? `${table.title}: ${showColumn(column)} was taken as ${UNIT_NAMES[unit]}. If it is not, change format.timeUnit.`
      : [],
  );
  // A table gives both its vertices and the edges of its keys their times.
  notes.push(...new Set(unitNotes));
  const units = new Map(timed.map(({ entry, unit }) => [entry, unit]));
  const withUnits = <T extends TableOptions>(entries: Readonly<Record<string, T>>): Record<string, T> =>
    Object.fromEntries(
      Object.entries(entries).map(([name, entry]) => {
        const timeUnit = units.get(entry);
        return [name, timeUnit ? { ...entry, format: { ...entry.format, timeUnit } } : entry];
      }),
    );
  return { nodes: withUnits(manifest.nodes), edges: withUnits(manifest.edges) };
}
