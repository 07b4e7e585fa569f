import { type Column, constructorOf, type DenseColumn, type ListColumn, type NumericArray } from "./column.ts";
import { EXTENDABLE, extendView } from "./extendable.ts";

export const rowCount = (column: Column): number =>
  column.layout === "dense" ? column.values.length / column.size : column.offsets.length - 1;

/** A longer view of `values`, with `more` after them. See `extendView`. */
export function appendValues<T extends NumericArray>(values: T, more: T): T {
  const longer = extendView(values, values.length + more.length);
  longer.set(more as never, values.length);
  return longer;
}

const ones = (count: number): Uint8Array => EXTENDABLE.make(Uint8Array, count).fill(1);

function appendDense(column: DenseColumn, more: DenseColumn): DenseColumn {
  const hasGaps = column.valid !== undefined || more.valid?.includes(0);
  const flags = (): Uint8Array => more.valid ?? new Uint8Array(rowCount(more)).fill(1);
  const valid = hasGaps ? appendValues(column.valid ?? ones(rowCount(column)), flags()) : undefined;
  return { ...column, values: appendValues(column.values, more.values), valid };
}

function appendList(column: ListColumn, more: ListColumn): ListColumn {
  const ends = more.offsets.subarray(1).map((end) => column.values.length + end);
  return {
    layout: "list",
    offsets: appendValues(column.offsets, ends),
    values: appendValues(column.values, more.values),
    weights: column.weights && appendValues(column.weights, more.weights as Float32Array),
  };
}

/** `column` followed by the rows of `more`, which has the same layout. Earlier views of `column` stay valid. */
export function appendColumn<C extends Column>(column: C, more: C): C {
  if (column.layout === "dense") return appendDense(column, more as DenseColumn) as C;
  return appendList(column, more as ListColumn) as C;
}

/** An empty column with the layout of `like`, and capacity for at least as many rows. */
export function emptyLike<C extends Column>(like: C): C {
  const room = <T extends NumericArray>(values: T, length = 0): T =>
    EXTENDABLE.make(constructorOf(values), values.length).subarray(0, length) as T;
  if (like.layout === "dense") return { ...like, values: room(like.values), valid: like.valid && room(like.valid) };
  const { offsets, values, weights } = like;
  return { ...like, offsets: room(offsets, 1), values: room(values), weights: weights && room(weights) };
}
