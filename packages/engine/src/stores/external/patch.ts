import type { Direction } from "@hopgraph/gsl";
import type { Column } from "../../columns/column.ts";
import type { NeighbourLists } from "../../sampling/requests.ts";
import type { CatalogData } from "./catalog.ts";

/** The rows of one route that gain or lose an edge, with the entries that each gains, oldest first. */
export interface AdjacencyPatch extends Required<NeighbourLists> {
  /** Ascending. */
  readonly owners: Int32Array;
  readonly hasLost: Uint8Array;
}

export interface TablePatch {
  /** The vertices or edges that are added or set, ascending, and their columns. */
  readonly rows: Int32Array;
  readonly columns: Readonly<Record<string, Column>>;
  /** Ascending. */
  readonly removed: Int32Array;
  readonly lists: Partial<Record<Direction, AdjacencyPatch>>;
}

/** What some updates do to a store. It can be packed. */
export interface StorePatch {
  readonly catalog: CatalogData;
  /** In the order of the catalog's. */
  readonly tables: readonly TablePatch[];
}
