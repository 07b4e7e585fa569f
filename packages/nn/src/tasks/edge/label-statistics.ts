import type { EdgeRows, EdgeTable } from "./edge-table.ts";
import { FIRST_MEAN, FIRST_RECENT_MEAN, LabelTotals, RecentLabels } from "./label-totals.ts";

// Labels reach a model only as exact statistics of an edge's two ends, and never as messages: sampled neighbours cannot
// count, and here one piece of code decides what each example may see.

/** What the statistics of a model depend on. */
export interface StatisticsDesign {
  /** The columns of an encoded label. */
  readonly width: number;
  readonly isTemporal: boolean;
  /** Whether a vertex has both edges that leave it and edges that reach it, as in a directed type within one vertex type. */
  readonly hasTwoRoles: boolean;
}

/** An edge's statistics are those of its source, those of its destination, and those of the pair. */
export interface StatisticsLayout {
  /** Of a vertex as a source or as a destination, or of a pair in one direction. It starts with `LabelTotals`. */
  readonly part: number;
  readonly end: number;
  readonly pair: number;
  readonly size: number;
}

export function statisticsLayout({ width, isTemporal, hasTwoRoles }: StatisticsDesign): StatisticsLayout {
  const part = LabelTotals.sizeFor(width) + (isTemporal ? RecentLabels.sizeFor(width) : 0);
  const end = hasTwoRoles ? 2 * part : part;
  const pair = isTemporal ? end : 0;
  return { part, end, pair, size: 2 * end + pair };
}

/** One edge's statistics, as if every label in the parts that start at `starts` were the mean of training. */
export function withMeanLabels(
  design: StatisticsDesign,
  statistics: Float32Array,
  starts: readonly number[],
): Float32Array {
  const { part } = statisticsLayout(design);
  const totals = LabelTotals.sizeFor(design.width);
  const out = statistics.slice();
  for (const start of starts)
    out.fill(0, start + FIRST_MEAN, start + totals).fill(0, start + totals + FIRST_RECENT_MEAN, start + part);
  return out;
}

/** The labels of a table that some examples may see. */
export interface VisibleLabels {
  readonly table: EdgeTable;
  readonly design: StatisticsDesign;
  /** The encoded label of each row. */
  readonly values: Float32Array;
  /** 1 for each row whose label may be read. */
  readonly isVisible: Uint8Array;
}

export interface LabelStatistics {
  /** The statistics of some edges, a row for each. */
  of(edges: EdgeRows, rows: Int32Array): Float32Array;
}

/** The row of a vertex's totals as a source (0) or as a destination (1). It is past the last if the vertex has no edge. */
export const roleRow = ({ isSymmetric }: EdgeTable, vertex: number, role: number): number =>
  isSymmetric ? vertex : 2 * vertex + role;

/** The rows of the totals that an edge reads, in the order of the layout. Each end's own role comes first. */
export function endRows({ table, design }: VisibleLabels, src: number, dst: number): number[] {
  const [source, destination] = [roleRow(table, src, 0), roleRow(table, dst, 1)];
  return design.hasTwoRoles
    ? [source, roleRow(table, src, 1), destination, roleRow(table, dst, 0)]
    : [source, destination];
}
