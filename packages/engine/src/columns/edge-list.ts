/** The edges that have been removed, as of one version. */
export interface RemovedEdges {
  /** In the order of their removal, each with the version that removed it. */
  readonly edges: Int32Array;
  readonly versions: Float64Array;
  /** By edge: its position in `edges` plus one, or 0. Later versions write here too, with higher positions. */
  readonly places: Int32Array;
}

export interface EdgeList {
  readonly src: Int32Array;
  readonly dst: Int32Array;
  /** In one part of a split: 1 for each edge that steps may cross. */
  readonly visible?: Uint8Array;
}

export function isRemoved(removals: RemovedEdges | undefined, edge: number): boolean {
  return removals !== undefined && removals.places[edge] !== 0 && removals.places[edge] <= removals.edges.length;
}

/** The times of a type's edges. */
export interface EdgeTimestamps {
  readonly times: Float64Array;
  /** Whether they ascend, as they do until an update adds an edge that is older than the newest. */
  readonly isOrdered: boolean;
}
