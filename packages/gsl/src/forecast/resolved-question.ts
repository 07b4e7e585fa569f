import type { Schema } from "../schema.ts";
import type { QuestionPlan } from "./question-plan.ts";
import type { Comparator } from "./question-syntax.ts";
import type { ForeignKey, RelationalTable } from "./relational-table.ts";

// A question whose names have been looked up and whose types have been checked.

/** What a question is checked against. */
export interface RelationalSchema {
  readonly schema: Schema;
  readonly tables: readonly RelationalTable[];
  /** Whether times are epoch milliseconds. */
  readonly hasDates: boolean;
  /** All the columns of a table's source, loaded or not. */
  headerOf(table: RelationalTable): readonly string[];
}

/** Keys to follow one after another, from a row to the row that it names. */
export type KeyPath = readonly ForeignKey[];

/** How values are compared. A `float32` is a number that was rounded when it was loaded. */
export type ValueType = "number" | "float32" | "date" | "text";

export interface ColumnOperand {
  readonly kind: "column";
  readonly type: ValueType;
  /** From the row that is tested to `table`. */
  readonly path: KeyPath;
  readonly table: RelationalTable;
  readonly name: string;
  readonly role: "column" | "key" | "id" | "time";
}

export const AGGREGATE_OPS = ["COUNT", "SUM", "AVG", "MIN", "MAX", "LIST_DISTINCT"] as const;

export interface AggregateOperand {
  readonly kind: "aggregate";
  readonly type: ValueType;
  readonly op: (typeof AGGREGATE_OPS)[number];
  /** As it is written. */
  readonly text: string;
  readonly table: RelationalTable;
  readonly column?: ColumnOperand;
  /** To the entity. There are two for an undirected edge type that joins it to itself. */
  readonly paths: readonly KeyPath[];
  /** A row's time is the latest of these: its own, or those of the rows that it names. */
  readonly times: readonly ColumnOperand[];
  readonly filter?: Condition;
  /** In the unit of the graph's times. */
  readonly start: number;
  readonly end: number;
}

export type Operand = ColumnOperand | AggregateOperand;

export interface Constant {
  readonly kind: "constant";
  readonly value: number | string;
}

/** A `flag` is text such as "true" or "no", read as 1 or 0. */
export type ComparedAs = ValueType | "flag";

export type Condition =
  | {
      readonly kind: "compare";
      readonly op: Comparator;
      readonly as: ComparedAs;
      readonly left: Operand;
      readonly right: Operand | Constant;
    }
  | {
      readonly kind: "in";
      readonly as: ComparedAs;
      readonly left: Operand;
      readonly list: readonly (number | string)[];
    }
  | { readonly kind: "null"; readonly left: Operand }
  | { readonly kind: "and" | "or"; readonly parts: readonly Condition[] }
  | { readonly kind: "not"; readonly part: Condition };

export interface ResolvedQuestion {
  /** For a plain column, the rows may yet show that its `kind` is a condition. */
  readonly plan: QuestionPlan;
  readonly entity: RelationalTable;
  readonly target: Operand | Condition;
  readonly where?: Condition;
}

export const isOperand = (part: Operand | Condition): part is Operand =>
  part.kind === "column" || part.kind === "aggregate";

/** The columns and aggregates that are compared, without those inside an aggregate. */
export function operandsOf(part: Operand | Condition | undefined): Operand[] {
  if (!part) return [];
  if (isOperand(part)) return [part];
  if (part.kind === "not") return operandsOf(part.part);
  if ("parts" in part) return part.parts.flatMap(operandsOf);
  return part.kind === "compare" && part.right.kind !== "constant" ? [part.left, part.right] : [part.left];
}

export const aggregatesOf = (part: Operand | Condition | undefined): AggregateOperand[] =>
  operandsOf(part).filter((operand) => operand.kind === "aggregate");
