import type { NamedArrowData } from "../batch/arrow-data.ts";
import type { GraphStore } from "../stores/store.ts";
import type { QueryBudget } from "./budget.ts";

export interface QueryContext {
  readonly store: GraphStore;
  readonly budget: QueryBudget;
  /** The most rows that will be read. */
  readonly limit: number;
  /** Whether they will only be counted. */
  readonly counts: boolean;
  /** Whether plans that are sure to cost more than another may be left out. */
  readonly onlyBest: boolean;
}

/** Some rows of a result. Nothing is fetched for those that are only counted. */
export interface QueryResultChunk {
  readonly count: number;
  /** The columns of the first `count`. */
  columns(count: number): Promise<NamedArrowData>;
}

/** One way to answer a query. */
export interface CandidatePlan {
  readonly name: string;
  /** An estimate, in edges read. */
  readonly cost: number;
  /** What it does, with the rows that each step is expected to give. */
  readonly steps: readonly { readonly text: string; readonly rows: number }[];
  /** Adds each step's actual rows to `actual`. It yields at least one chunk, so that the columns are known. */
  run(actual: number[]): AsyncGenerator<QueryResultChunk>;
}
