import type { TableRef } from "../schema.ts";
import type { ForeignKey } from "./relational-table.ts";

/** What is asked of a graph, with its names resolved. It is frozen JSON, and is saved with a model. */
export interface QuestionPlan {
  /** As `PREDICT` text that parses back to this plan. Without one, the user gives the examples. */
  readonly text?: string;
  /** The table whose rows are predicted for. */
  readonly entity: TableRef;
  /** A `condition` is true or false, a `number` an amount, a `class` one of a column's values, and a `ranking` a list. */
  readonly kind: "condition" | "number" | "class" | "ranking";
  /** A short name for the target, such as `SUM(orders.price, 0, 28, days)`. */
  readonly targetName: string;
  /** The columns of the entity's own row that the target reads. If there are any, a row is predicted as of its own time. */
  readonly ownColumns: readonly string[];
  /** How far apart the moments are, in the unit of the graph's times. Absent for a row's own column, or if it is not known. */
  readonly horizon?: number;
  /** For a ranking: the length of a list, the table and column whose values are listed, and the first key to the entity. */
  readonly ranking?: {
    readonly top: number;
    readonly table: TableRef;
    readonly key: ForeignKey;
    readonly column: string;
  };
}
