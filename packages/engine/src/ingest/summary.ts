/**
 * What loading merged, skipped or assumed.
 *
 * @example
 * g.summary.edges.cites; // { rows: 5429, merged: 151, skipped: 0 }
 */
export interface LoadSummary {
  readonly edges: Readonly<Record<string, EdgeLoadSummary>>;
  /** Notes on what was assumed or skipped, such as an encoding or a title above a header. */
  readonly notes: readonly string[];
  /** For each edge type of a folder or of PostgreSQL, as it was last written whole. */
  readonly locality?: Readonly<Record<string, Locality>>;
}

/** What became of the rows of one edge type. */
export interface EdgeLoadSummary {
  readonly rows: number;
  /** Rows of an undirected type that repeated an earlier one. */
  readonly merged: number;
  /** Rows left out under `unknownNodes: "skip"` or `emptyEnds`. */
  readonly skipped: number;
}

/**
 * How close together a store keeps the neighbours along one edge type. The figures are exact up to 16,384 vertices or
 * edges, and beyond that come from a fixed sample of about so many.
 *
 * @example
 * const locality: Locality = { blockBytes: 4096, edgesInBlock: 0.89, blocksPerNeighbourhood: 1.4 };
 */
export interface Locality {
  /** The size of the blocks that the adjacency lists fill, in the order of their vertices. */
  readonly blockBytes: number;
  /**
   * The share of edges with both ends in one block. Between two vertex types, whose lists are kept apart, it is the share
   * that lead from a block of sources to the one block of destinations that most of its edges lead to.
   */
  readonly edgesInBlock: number;
  /** The mean number of blocks that hold a vertex and its out-neighbours. At best 1, or 2 between two vertex types. */
  readonly blocksPerNeighbourhood: number;
}
