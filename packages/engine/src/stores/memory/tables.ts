import type { Schema } from "@hopgraph/gsl";
import type { DenseColumn, Rows } from "../../columns/column.ts";
import type { EdgeList } from "../../columns/csr.ts";
import type { Snapshot } from "../store.ts";
import type { IdIndex } from "./id-index.ts";

/** A vertex or edge type, whole. Every array is in shared memory. */
export interface Table {
  readonly count: number;
  readonly rows: Rows;
  /** Each row's position in `names`, or MASKED. */
  readonly split?: { readonly codes: DenseColumn; readonly names: readonly string[] };
}

export interface NodeTable extends Table {
  readonly index: IdIndex;
}

/** An undirected edge has one row. */
export interface EdgeTable extends Table, EdgeList {
  /** In one part of a split: 1 for each edge that `E()` yields. */
  readonly labelled?: Uint8Array;
}

/** What ingest hands to the memory store. */
export interface Tables {
  readonly schema: Schema;
  readonly nodes: ReadonlyMap<string, NodeTable>;
  readonly edges: ReadonlyMap<string, EdgeTable>;
  readonly mirrors?: Snapshot["mirrors"];
}
