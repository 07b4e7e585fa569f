import type { Named } from "../batch/arrow-data.ts";
import type { Store } from "../stores/store.ts";
import type { Budget } from "./budget.ts";

/** Rows, or edges, that pass between two steps at once. This bounds a query's memory. */
export const PIECE = 8192;

export interface QueryContext {
  readonly store: Store;
  readonly budget: Budget;
  /** The most rows that will be read. */
  readonly limit: number;
  /** Whether they will only be counted. */
  readonly counts: boolean;
  /** Whether strategies that are sure to cost more than another may be left out. */
  readonly onlyBest: boolean;
}

/** Some rows of a result. Nothing is fetched for those that are only counted. */
export interface Piece {
  readonly count: number;
  /** The columns of the first `count`. */
  columns(count: number): Promise<Named>;
}

/** One way to answer a query. */
export interface Strategy {
  readonly name: string;
  /** An estimate, in edges read. */
  readonly cost: number;
  /** What it does, with the rows that each step is expected to give. */
  readonly steps: readonly { readonly text: string; readonly rows: number }[];
  /** Adds the rows that each step does give to `actual`. It yields at least one piece, so that the columns are known. */
  run(actual: number[]): AsyncGenerator<Piece>;
}

/** Cuts some rows into ranges whose degrees add up to a piece. A row that is longer has a range to itself. */
export function* piecesOf(degrees: Int32Array, piece = PIECE): Generator<[from: number, to: number, edges: number]> {
  for (let from = 0, to = 0; from < degrees.length; from = to) {
    let edges = degrees[to++];
    while (to < degrees.length && edges + degrees[to] <= piece) edges += degrees[to++];
    yield [from, to, edges];
  }
}
