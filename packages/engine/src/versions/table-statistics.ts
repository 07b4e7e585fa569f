import { type AttrSchema, type EdgeSchema, isDense, type TableSchema } from "@hopgraph/gsl";
import type { PausableWork } from "../async/time-slicer.ts";
import type { Column, DenseColumn } from "../columns/column.ts";
import { hasOtherKeys, type TableReadSettings } from "../ingest/read-settings.ts";
import type { Locality } from "../ingest/summary.ts";
import { countLabelled, countRows, countSplits, longestRow, maxDegrees, momentsOf } from "../tables/statistics.ts";
import { attrKey, columnValues, type EdgeTable, edgeListOf, type NodeOrEdgeTable } from "../tables/tables.ts";

/** Statistics that need a scan of a table. They are stored with the graph as JSON, so that opening needs no scan. */
export interface TableStatistics extends Pick<TableSchema, "count" | "splits"> {
  readonly attrs: Readonly<Record<string, Omit<AttrSchema, "vocabulary">>>;
  /** How many rows have a label. */
  readonly labelled?: number;
  /** The name of each number of a label of numbers. */
  readonly targets?: readonly string[];
  /** How many weights are unusable for sampling (negative or NaN), and how many even for ranking (NaN). */
  readonly badWeights?: { readonly draw: number; readonly rank: number };
  readonly ends?: Pick<EdgeSchema, "from" | "to" | "directed" | "maxDegree" | "timeRange"> & {
    readonly hasLoops: boolean;
  };
  readonly locality?: Locality;
}

/** Whether a release that knows no labels of numbers, embedded text, dates or other keys would misread the table, or its updates. */
export function needsLaterFormat({ facts, reading }: { facts: TableStatistics; reading?: TableReadSettings }): boolean {
  const hasLaterAttrs = Object.values(facts.attrs).some(({ encoder, isDate }) => encoder !== undefined || isDate);
  return facts.targets !== undefined || hasLaterAttrs || (reading !== undefined && hasOtherKeys(reading));
}

function* endsOf(table: EdgeTable): PausableWork<TableStatistics["ends"]> {
  const { from, to, directed, timeRange } = table;
  const { src, dst } = edgeListOf(table);
  const hasLoops = from === to && (yield* countRows(table, (edge) => src[edge] === dst[edge])) > 0;
  return { from, to, directed, ...(timeRange && { timeRange }), maxDegree: yield* maxDegrees(table), hasLoops };
}

export function* tableStatistics(table: NodeOrEdgeTable): PausableWork<TableStatistics> {
  const attrs: [string, TableStatistics["attrs"][string]][] = [];
  for (const [name, kind] of Object.entries(table.attrs)) {
    const column = table.columns.get(attrKey(name)) as Column;
    const moments = isDense(kind) && { moments: yield* momentsOf(table, column as DenseColumn) };
    const longest = column.layout === "list" && { longest: yield* longestRow(table, column) };
    attrs.push([name, { ...kind, ...moments, ...longest }]);
  }
  const label = table.columns.get("label");
  const weights = columnValues<Float32Array>(table, "weight");
  return {
    count: table.count,
    attrs: Object.fromEntries(attrs),
    splits: yield* countSplits(table),
    labelled: label && (yield* countLabelled(table, label)),
    ...(table.targets && { targets: table.targets }),
    badWeights: weights && {
      draw: yield* countRows(table, (row) => !(weights[row] >= 0)),
      rank: yield* countRows(table, (row) => Number.isNaN(weights[row])),
    },
    ends: "ids" in table ? undefined : yield* endsOf(table),
  };
}
