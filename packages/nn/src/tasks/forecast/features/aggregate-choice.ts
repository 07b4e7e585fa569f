import type { WindowAggregate, WindowField } from "@hopgraph/gsl";
import { categoryProfile, numberProfile } from "./column-profiles.ts";
import type { PeriodTable } from "./training-period.ts";

// Which aggregates are worth computing of a table's columns.

/** An aggregate, with words for it such as `MEAN(orders.price)`. */
export interface NamedAggregate extends WindowAggregate {
  readonly name: string;
}

/** Where on a path a table's rows are. */
export type PathPlace = Pick<WindowField, "hop" | "of">;

/** A wide table would give thousands of aggregates, so only its first columns of each kind are read. */
const MOST_COLUMNS = { numbers: 24, categories: 12 };
/** A value has a count of its own if it is among the commonest, and this common. */
const VALUES = { most: 6, leastShare: 0.03 };

const isMixed = (share: number): boolean => share > 0.02 && share < 0.98;

export const timeField = (place: PathPlace): WindowField => ({ ...place, name: "time", isAttr: false });

/** How often each common value comes, and how many different ones do. */
export function categoryAggregates(
  { distinct, commonest }: ReturnType<typeof categoryProfile>,
  field: WindowField,
  text: string,
): NamedAggregate[] {
  const common = commonest.slice(0, distinct === 2 ? 1 : VALUES.most);
  const shares = common
    .filter(({ share }) => share >= VALUES.leastShare && isMixed(share))
    .map(({ value }): NamedAggregate => ({ op: "count", field, equals: value, name: `SHARE(${text} = ${value})` }));
  return distinct > 2 ? [...shares, { op: "distinct", field, name: `DISTINCT(${text})` }] : shares;
}

/**
 * The aggregates of a table's own columns, judged by some of its rows. Of a table that a key only looks up, such as the
 * products of some orders, sums and extremes say little more than means.
 */
export function columnAggregates(
  source: PeriodTable,
  rows: Int32Array,
  place: PathPlace,
  { prefix, isLookup }: { readonly prefix: string; readonly isLookup: boolean },
): NamedAggregate[] {
  const ofKind = (kind: string, most: number): typeof source.table.columns =>
    source.table.columns.filter((column) => column.kind === kind).slice(0, most);
  const numbers = ofKind("number", MOST_COLUMNS.numbers).flatMap(({ name, field: own }): NamedAggregate[] => {
    const { sorted, missingShare } = numberProfile((source.column(name) as { values: Float64Array }).values, rows);
    const field = { ...place, ...own };
    const ops = isLookup ? (["mean"] as const) : (["mean", "sum", "min", "max"] as const);
    const varies = sorted[0] < sorted[sorted.length - 1];
    return [
      ...(varies ? ops : []).map((op) => ({ op, field, name: `${op.toUpperCase()}(${prefix}.${name})` })),
      ...(isMixed(missingShare) ? [{ op: "count", field, name: `SHARE(${prefix}.${name} is known)` } as const] : []),
    ];
  });
  const categories = ofKind("category", MOST_COLUMNS.categories).flatMap(({ name, field }) =>
    categoryAggregates(categoryProfile(source.column(name), rows), { ...place, ...field }, `${prefix}.${name}`),
  );
  return [...numbers, ...categories];
}
