import type { Condition, Predicate } from "@hopgraph/gsl";
import { columnKey, compile } from "../../sampling/conditions.ts";
import { columnOf, type TableEntry } from "./catalog.ts";
import type { Limit } from "./driver.ts";

// What a condition means is decided here, by the code that the memory store uses. A server is given only simple limits that
// no passing row is outside of, to spare it sending those that are.

type Bounds = Omit<Limit, "column">;

const OPEN: Bounds = { low: -Infinity, high: Infinity };
/** The most codes that are sent for one condition. */
const LONGEST = 4096;

function boundsOf(predicate: Predicate, stored: (operand: number) => number): Bounds {
  if ("parts" in predicate) {
    if (predicate.op === "not") return OPEN;
    const parts = predicate.parts.map((part) => boundsOf(part, stored));
    const lows = parts.map(({ low }) => low);
    const highs = parts.map(({ high }) => high);
    return predicate.op === "and"
      ? { low: Math.max(...lows), high: Math.min(...highs) }
      : { low: Math.min(...lows), high: Math.max(...highs) };
  }
  const isExact = (operand: unknown): boolean => typeof operand === "number" && Math.abs(operand) < 2 ** 53;
  if (predicate.op === "neq" || !predicate.values.every(isExact)) return OPEN;
  const values = (predicate.values as readonly number[]).map(stored);
  if (predicate.op === "eq" || predicate.op === "within") return { ...OPEN, among: values };
  const [a, b] = values;
  const bounds = { between: { low: a, high: b }, gt: { low: a }, gte: { low: a }, lt: { high: a }, lte: { high: a } };
  return { ...OPEN, ...bounds[predicate.op] };
}

export function limitsOf(table: TableEntry, has: readonly Condition[] = []): Limit[] {
  return has.flatMap((condition): Limit | [] => {
    const key = columnKey(condition);
    const column = columnOf(table, key);
    const terms = table.vocabularies[key];
    if (condition.of !== table.of || condition.degree || column?.size !== 1) return [];
    const test = compile(condition.predicate, (operand) => operand as number);
    const bounds = terms
      ? { ...OPEN, among: terms.flatMap((term, code) => (test([term]) ? code : [])) }
      : boundsOf(condition.predicate, column.type === "float32" ? Math.fround : Number);
    const isOfUse = bounds.among ? bounds.among.length <= LONGEST : bounds.low > -Infinity || bounds.high < Infinity;
    return isOfUse ? { column, ...bounds } : [];
  });
}
