import type { PredicateOperand } from "./predicates.ts";
import type { DURATION_UNITS } from "./window-names.ts";
import type { WindowOp, WindowSize } from "./window-plan.ts";

/** A field of a table on the path, with that table's type in front where two have it. */
type PathField<Field extends string> = Field | `${string}.${Field}`;

type AggregateChoice<Field extends string> = {
  [Op in WindowOp]: Op extends "count" | "recency"
    ?
        | Op
        | ({ readonly [K in Op]: PathField<Field> | "*" } & {
            readonly equals?: PredicateOperand;
            readonly as?: string;
          })
    : { readonly [K in Op]: PathField<Field> } & { readonly as?: string };
}[WindowOp];

/**
 * What `windowAggregate` computes: a column for each aggregate in each window.
 *
 * @example
 * const options: WindowAggregateOptions = { windows: ["7d", { latest: 5 }, "all"], aggregates: ["count", { sum: "price" }] };
 */
export interface WindowAggregateOptions<Field extends string = string> {
  /** Spans back from the seed's time, as numbers or as durations such as `"30d"`; `{ latest: k }`; or `"all"`, the default. */
  readonly windows?: readonly (WindowSize | `${number}${keyof typeof DURATION_UNITS}`)[];
  /** Default: `["count"]`. */
  readonly aggregates?: readonly AggregateChoice<Field>[];
}
