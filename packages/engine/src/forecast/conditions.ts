import type { Comparator, ComparedAs, Condition, Operand } from "@hopgraph/gsl";
import { readFlag } from "../ingest/fields/label-flags.ts";
import type { Value } from "./column-reader.ts";

/** Windows are measured from `moment`, and nothing later than `now` is read. */
export type Evaluator<T> = (row: number, moment: number, now: number) => T;

/** Undefined is SQL's unknown. */
export type Test = Evaluator<boolean | undefined>;

type Present = NonNullable<Value>;

const COMPARISONS: Readonly<Record<Comparator, (a: Present, b: Present) => boolean>> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

/** A 32-bit float equals the literal that it was read from only once that is rounded too. */
const rounded = (value: Value, as: ComparedAs): Value =>
  as === "float32" && typeof value === "number" ? Math.fround(value) : value;

function comparable(read: Evaluator<Value>, as: ComparedAs): Evaluator<Value> {
  if (as === "float32") return (row, moment, now) => rounded(read(row, moment, now), as);
  if (as !== "flag") return read;
  return (row, moment, now) => {
    const flag = readFlag(String(read(row, moment, now)));
    return flag === undefined ? undefined : Number(flag);
  };
}

/** One part that is `decisive` settles the whole. Otherwise an unknown part leaves it unknown. */
function joined(parts: readonly Test[], decisive: boolean): Test {
  return (row, moment, now) => {
    let whole: boolean | undefined = !decisive;
    for (const part of parts) {
      const own = part(row, moment, now);
      if (own === decisive) return decisive;
      if (own === undefined) whole = undefined;
    }
    return whole;
  };
}

/** A condition in SQL's three-valued logic. */
export function compileCondition(condition: Condition, readerOf: (operand: Operand) => Evaluator<Value>): Test {
  if ("parts" in condition) {
    const parts = condition.parts.map((part) => compileCondition(part, readerOf));
    return joined(parts, condition.kind === "or");
  }
  if (condition.kind === "not") {
    const part = compileCondition(condition.part, readerOf);
    return (row, moment, now) => {
      const own = part(row, moment, now);
      return own === undefined ? undefined : !own;
    };
  }
  const read = readerOf(condition.left);
  if (condition.kind === "null") return (row, moment, now) => read(row, moment, now) === undefined;
  const { as } = condition;
  const left = comparable(read, as);
  if (condition.kind === "in") {
    const list = new Set(condition.list.map((value) => rounded(value, as)));
    return (row, moment, now) => {
      const value = left(row, moment, now);
      return value === undefined ? undefined : list.has(value);
    };
  }
  const compare = COMPARISONS[condition.op];
  const other = condition.right;
  const right: Evaluator<Value> =
    other.kind === "constant" ? () => rounded(other.value, as) : comparable(readerOf(other), as);
  return (row, moment, now) => {
    const a = left(row, moment, now);
    const b = right(row, moment, now);
    return a === undefined || b === undefined ? undefined : compare(a, b);
  };
}
