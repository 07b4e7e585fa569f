import type { EdgeName, GraphTypes, Id, NodeName } from "@hopgraph/gsl";
import type { FormatOptions, TableSource } from "../ingest/options.ts";

/**
 * Rows for one type: files, an Arrow table, an array, or a table or query in a database. Columns go by the names that they
 * had when the type was loaded, or by `id`, `src`, `dst`, `label`, `weight`, `time`, `split` and the names of the
 * attributes.
 *
 * @example
 * const source: UpdateSource = { source: "new-buys.csv", format: { dateOrder: "dmy" } };
 */
export type UpdateSource = TableSource | { readonly source: TableSource; readonly format?: FormatOptions };

type PartialByTypeName<Name extends string, Value> = { readonly [Type in Name]?: Value };

/**
 * Changes that are made together or not at all, in the order in which they are listed here.
 *
 * @example
 * await g.update({ key: "order-1041", nodes: { user: [{ id: 7, age: 30 }] }, edges: { buy: [{ src: 7, dst: "A-17" }] } });
 */
export interface Update<G extends GraphTypes = GraphTypes> {
  /** By their ends. Every edge of the type between the two goes. */
  readonly removeEdges?: PartialByTypeName<EdgeName<G>, UpdateSource>;
  /** A list of ids, or a source with a column of them. Their edges go with them. */
  readonly removeNodes?: PartialByTypeName<NodeName<G>, UpdateSource | readonly Id[]>;
  /** Adds vertices. For one that exists, it sets the columns that are given and keeps the others. */
  readonly nodes?: PartialByTypeName<NodeName<G>, UpdateSource>;
  /** Sets the columns that are given on every edge of the type between two ends. */
  readonly setEdges?: PartialByTypeName<EdgeName<G>, UpdateSource>;
  /** Adds edges. An unknown end is treated as the type's `unknownNodes` says. */
  readonly edges?: PartialByTypeName<EdgeName<G>, UpdateSource>;
  /** An update whose key has been applied is not applied again, so it is safe to retry. */
  readonly key?: string;
  /** What to do with a row that removes, or sets an edge, that is not there. Default `error`. */
  readonly missing?: "error" | "skip";
  /** In place of what each edge type was loaded with. */
  readonly unknownNodes?: "error" | "add" | "skip";
}

/** What an update did to one vertex or edge type. */
export interface TypeChanges {
  readonly added: number;
  readonly set: number;
  readonly removed: number;
  /** Rows of an undirected type that equalled an edge, and so added none. */
  readonly merged: number;
  /** Rows left out under `missing` or `unknownNodes`. */
  readonly skipped: number;
}

/**
 * What an update did.
 *
 * @example
 * const { version, edges } = await g.update({ edges: { buy: "new-buys.csv" } }); // edges.buy.added
 */
export interface UpdateResult {
  /** The version that it gave. */
  readonly version: number;
  /** False if its key had been applied before; `version` is then the one that it gave at that time. */
  readonly applied: boolean;
  /** For the types that it touched. */
  readonly nodes: Readonly<Record<string, TypeChanges>>;
  readonly edges: Readonly<Record<string, TypeChanges>>;
  /** Notes on what was assumed or skipped, such as a column that the graph does not have. */
  readonly notes: readonly string[];
}
