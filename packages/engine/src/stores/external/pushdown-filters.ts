import type { HasCondition, Predicate } from "@hopgraph/gsl";
import { columnKey, comparisonRange, compilePredicate } from "../../sampling/conditions.ts";
import { type CatalogTable, columnOf } from "./catalog.ts";
import type { PushdownFilter } from "./driver.ts";

// Conditions are evaluated in this process, by the code that the memory store uses. A server is given only simple filters that
// every passing row satisfies, so that it need not send most of the rows that fail.

type ValueBounds = Omit<PushdownFilter, "column">;

const UNBOUNDED: ValueBounds = { low: -Infinity, high: Infinity };
/** The most codes that are sent for one condition. */
const MAX_CODES = 4096;

function boundsOf(predicate: Predicate, stored: (operand: number) => number): ValueBounds {
  if ("parts" in predicate) {
    if (predicate.op === "not") return UNBOUNDED;
    const parts = predicate.parts.map((part) => boundsOf(part, stored));
    const lows = parts.map(({ low }) => low);
    const highs = parts.map(({ high }) => high);
    return predicate.op === "and"
      ? { low: Math.max(...lows), high: Math.min(...highs) }
      : { low: Math.min(...lows), high: Math.max(...highs) };
  }
  const isExact = (operand: unknown): boolean => typeof operand === "number" && Math.abs(operand) < 2 ** 53;
  if (predicate.op === "neq" || !predicate.values.every(isExact)) return UNBOUNDED;
  const values = (predicate.values as readonly number[]).map(stored);
  if (predicate.op === "eq" || predicate.op === "within") return { ...UNBOUNDED, among: values };
  const { low = -Infinity, high = Infinity } = comparisonRange(predicate.op, values[0], values[1]);
  return { low, high };
}

export function pushdownFilters(table: CatalogTable, has: readonly HasCondition[] = []): PushdownFilter[] {
  return has.flatMap((condition): PushdownFilter | [] => {
    const key = columnKey(condition);
    const column = columnOf(table, key);
    const terms = table.vocabularies[key];
    if (condition.of !== table.of || condition.degree || column?.size !== 1) return [];
    const test = compilePredicate(condition.predicate, (operand) => operand as number);
    const bounds = terms
      ? { ...UNBOUNDED, among: terms.flatMap((term, code) => (test([term]) ? code : [])) }
      : boundsOf(condition.predicate, column.type === "float32" ? Math.fround : Number);
    const isOfUse = bounds.among ? bounds.among.length <= MAX_CODES : bounds.low > -Infinity || bounds.high < Infinity;
    return isOfUse ? { column, ...bounds } : [];
  });
}
