import type { CatalogTable } from "../external/catalog.ts";
import type { PushdownFilter } from "../external/driver.ts";
import { propertyOf, valueIn } from "./cypher.ts";
import type { TableMapping } from "./layout.ts";

const LARGEST_FLOAT32 = 2 ** 128 - 2 ** 104;

/** From the least to the greatest double that could round to this float32. */
function float32Interval(value: number): [low: number, high: number] {
  const slack = Math.min(Math.abs(value), LARGEST_FLOAT32) * 2 ** -23 + 2 ** -149;
  return [Math.min(value, LARGEST_FLOAT32) - slack, Math.max(value, -LARGEST_FLOAT32) + slack];
}

/** Tests for a WHERE that no row within the limits fails. Their operands are added to `values`. */
export function filterTests(
  variable: string,
  { vocabularies }: CatalogTable,
  { fields }: TableMapping,
  limits: readonly PushdownFilter[],
  values: Record<string, unknown>,
): string[] {
  return limits.flatMap(({ column, among, low, high }, at) => {
    const field = fields[column.key];
    const terms = vocabularies[column.key];
    const given = (name: string, operand: unknown): string => {
      values[`${variable}_${name}${at}`] = operand;
      return `$${variable}_${name}${at}`;
    };
    // A bare property can be looked up in an index, and one of another kind fails a comparison without an error.
    const isBare = field.form === "integer" || field.form === "number" || field.form === "term";
    const value = isBare ? propertyOf(variable, field.property) : `(${valueIn(variable, field)})`;
    const isRounded = column.type === "float32";
    if (among && isRounded)
      return `any(span IN ${given("in", among.map(float32Interval))} WHERE span[0] <= ${value} <= span[1])`;
    if (among) return `${value} IN ${given("in", terms ? among.map((code) => terms[code]) : among)}`;
    return [
      ...(low > -Infinity ? [`${value} >= ${given("low", isRounded ? float32Interval(low)[0] : low)}`] : []),
      ...(high < Infinity ? [`${value} <= ${given("high", isRounded ? float32Interval(high)[1] : high)}`] : []),
    ];
  });
}
