import type { EdgeRoute, FieldRef } from "./plan-parts.ts";
import type { TableRef } from "./schema.ts";

export const WINDOW_OPS = ["count", "sum", "mean", "min", "max", "distinct", "recency"] as const;
/** What a window aggregate computes. */
export type WindowOp = (typeof WINDOW_OPS)[number];

/** A span of time back from the seed's; all the past; or the newest rows, with any that are as old as the last of them. */
export type WindowSize = number | "all" | { readonly latest: number };

/** A field of the edges of one hop, from 0, or of the vertices that they reach. */
export interface WindowField extends FieldRef {
  readonly hop: number;
  readonly of: TableRef["of"];
}

export interface WindowAggregate {
  readonly op: WindowOp;
  /** Rows in which it is missing are left out. `count` and `recency` may do without. */
  readonly field?: WindowField;
  /** For `count` and `recency`: only the rows whose field has this value. */
  readonly equals?: number | string;
  /** What its columns are called, before the window's name. */
  readonly as?: string;
}

/** For each vertex of its input, exact aggregates over the paths of one or two hops that lie in some windows. */
export interface WindowStep {
  readonly kind: "window";
  readonly input: number;
  readonly alias?: string;
  readonly routes: readonly EdgeRoute[];
  readonly windows: readonly WindowSize[];
  readonly aggregates: readonly WindowAggregate[];
  /** The text of the spans that were given as durations, such as `30d`. */
  readonly durations?: readonly string[];
  /** As on every step, but it has no attributes to choose from. */
  readonly select?: readonly string[];
}
