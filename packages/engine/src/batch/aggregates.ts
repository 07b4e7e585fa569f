import { choices, show, type WindowStep, windowColumns } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import { invalidArgument } from "../checks/errors.ts";
import { arrowTable, hasNumbers, type NamedArrowData, numberData } from "./arrow-data.ts";
import { decodeIds, type IdArray } from "./attributes.ts";
import { type JsonValue, LazyArray, type LazyObject, plainJson } from "./lazy-json.ts";
import type { BatchLease } from "./lease.ts";
import type { AggregatesResult } from "./results.ts";
import { hasCode, idData } from "./to-arrow.ts";
import { slotsJson } from "./to-json.ts";

/**
 * The result of a `windowAggregate` step: a row of numbers for each slot of the step before it.
 *
 * @example
 * const query = g.V("user").windowAggregate("buy", { aggregates: ["count", { mean: "price" }] }).alias("x").values();
 * const { columns, values } = (await g.sample(query, { ids: [7, 9] })).get("x");
 * values[1 * columns.length]; // how many purchases user 9 has made
 */
export class Aggregates {
  readonly kind = "aggregates";
  readonly #result: AggregatesResult;
  readonly #step: WindowStep;
  readonly #lease: BatchLease;
  #columns?: readonly string[];
  #ids?: IdArray;

  /** @internal */
  constructor(result: AggregatesResult, step: WindowStep, lease: BatchLease) {
    this.#result = result;
    this.#step = step;
    this.#lease = lease;
  }

  /** The type of the vertices that the rows are about. */
  get type(): string {
    return this.#step.routes[0].from;
  }

  /** The number of rows. */
  get length(): number {
    return this.index.length;
  }

  /** How the rows are arranged, as the slots of the step before are. */
  get shape(): readonly number[] {
    return this.#held.shape;
  }

  /** After a ragged hop, the rows for its row `r` are `offsets[r] … offsets[r + 1]`. */
  get offsets(): Int32Array | undefined {
    return this.#held.offsets;
  }

  /** The store's own number for each row's vertex, -1 where its slot is masked. */
  get index(): Int32Array {
    return this.#held.index;
  }

  /** The ids of those vertices: -1 or null where a slot is masked. */
  get ids(): IdArray {
    const { ids, index } = this.#held;
    this.#ids ??= decodeIds(ids, index);
    return this.#ids;
  }

  /** Under `temporal`: the time of each row's seed, at which its windows end. */
  get time(): Float64Array | undefined {
    return this.#held.times;
  }

  /** Such as `sum(buy.price) last 30d`: every aggregate of the first window, then of the next. */
  get columns(): readonly string[] {
    this.#columns ??= windowColumns(this.#step);
    return this.#columns;
  }

  /** Row after row, each with a number for each of `columns`. NaN where there is no value. */
  get values(): Float64Array {
    return this.#held.values;
  }

  /** A copy of one column, by its name or its position. */
  column(name: string | number): Float64Array {
    const { columns, values } = this;
    const at = typeof name === "number" ? name : columns.indexOf(name);
    if (columns[at] === undefined) throw invalidArgument(`Unknown column ${show(name)}. ${choices(name, columns)}`);
    const column = new Float64Array(this.length);
    for (let row = 0; row < column.length; row++) column[row] = values[row * columns.length + at];
    return column;
  }

  /** A table of `ids`, `time` and the columns, with null where there is no value. */
  toArrow(): Table {
    const { ids, index, times } = this.#held;
    const columns: NamedArrowData = this.columns.map((name, at) => {
      const values = this.column(at);
      return [name, numberData(values, hasNumbers(values))];
    });
    const time: NamedArrowData = times ? [["time", numberData(times)]] : [];
    return arrowTable(this.length, [["ids", idData(ids, hasCode(index))], ...time, ...columns]);
  }

  /** As under its alias in the batch's JSON. */
  toJSON(): JsonValue {
    return plainJson(this.lazyJson());
  }

  /** @internal */
  lazyJson(): LazyObject {
    const { ids, index, shape, offsets, times, values } = this.#held;
    // JSON has no infinity, and null would pass for a missing value.
    const json = (value: number): JsonValue =>
      Number.isFinite(value) ? value : Number.isNaN(value) ? null : String(value);
    return {
      ...slotsJson({ index, shape, offsets, time: times, attrs: {} }, { ids }),
      columns: this.columns,
      values: new LazyArray(values.length, (at) => json(values[at])),
    };
  }

  get #held(): AggregatesResult {
    return this.#lease.read(this.#result);
  }
}
