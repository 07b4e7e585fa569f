import type { Locality } from "../stores/order/locality.ts";

/**
 * Everything that loading did beyond taking each row as it stood.
 *
 * @example
 * g.summary.edges.cites; // { rows: 5429, merged: 151, skipped: 0 }
 */
export interface LoadSummary {
  readonly edges: Readonly<Record<string, EdgeSummary>>;
  /** Sentences on what was assumed or passed over, such as an encoding or a title above a header. */
  readonly notes: readonly string[];
  /** For each edge type of a folder or of PostgreSQL, as it was last written whole. */
  readonly locality?: Readonly<Record<string, Locality>>;
}

export interface EdgeSummary {
  readonly rows: number;
  /** Rows of an undirected type that repeated an earlier one. */
  readonly merged: number;
  /** Rows left out under `unknownNodes: "skip"`. */
  readonly skipped: number;
}
