import type { AggregateOperand, Id } from "@hopgraph/gsl";
import { pick } from "../columns/array-ops.ts";
import { firstAbove } from "../columns/binary-search.ts";
import { groupPositions } from "../columns/offsets.ts";
import type { AggregateRows } from "./aggregate-rows.ts";
import { SegmentTree } from "./segment-tree.ts";

const add = (a: number, b: number): number => a + b;

/** How each aggregate combines values, and what it makes of none. */
const REDUCTIONS = {
  SUM: [add, 0],
  AVG: [add, 0],
  MIN: [Math.min, Number.POSITIVE_INFINITY],
  MAX: [Math.max, Number.NEGATIVE_INFINITY],
} as const;

/** Each entity's rows in order of time, so that a window is two searches. */
export class WindowIndex {
  readonly #offsets: Int32Array;
  readonly #rows: Int32Array;
  readonly #times: Float64Array;
  readonly #reduction?: (typeof REDUCTIONS)[keyof typeof REDUCTIONS];
  readonly #tree?: SegmentTree;

  constructor(
    readonly aggregate: AggregateOperand,
    readonly source: AggregateRows,
    entityCount: number,
  ) {
    const { offsets, positions } = groupPositions(source.entities, entityCount);
    const rows = pick(source.rows, positions);
    this.#offsets = offsets;
    this.#rows = rows;
    this.#times = new Float64Array(rows.length).map((_, at) => source.times[rows[at]]);
    const { op } = aggregate;
    this.#reduction = op === "COUNT" || op === "LIST_DISTINCT" ? undefined : REDUCTIONS[op];
    if (this.#reduction && !source.changing)
      this.#tree = new SegmentTree(rows.length, (at) => this.#numberAt(at), this.#reduction[0], this.#reduction[1]);
  }

  #numberAt(position: number): number {
    return Number(this.source.column?.read(this.#rows[position]));
  }

  /** The first of an entity's rows that is later than a time. */
  #after(entity: number, time: number): number {
    return firstAbove(this.#times, this.#offsets[entity], this.#offsets[entity + 1], time);
  }

  #eachCounted(entity: number, moment: number, now: number, visit: (position: number) => void): void {
    const { changing } = this.source;
    const to = this.#after(entity, Math.min(moment + this.aggregate.end, now));
    for (let at = this.#after(entity, moment + this.aggregate.start); at < to; at++)
      if (!changing || changing.counts(this.#rows[at], now)) visit(at);
  }

  /** The distinct values in the window, in the order in which they came. */
  distinct(entity: number, moment: number, now: number): Id[] {
    const values = new Set<Id>();
    this.#eachCounted(entity, moment, now, (at) => values.add(this.source.column?.read(this.#rows[at]) as Id));
    return [...values];
  }

  /** Undefined for the mean, the least or the greatest of no rows. A list gives its length. */
  value(entity: number, moment: number, now: number): number | undefined {
    const { op, start, end } = this.aggregate;
    if (op === "LIST_DISTINCT") return this.distinct(entity, moment, now).length;
    const reduction = this.#reduction;
    let count = 0;
    let result: number = reduction?.[1] ?? 0;
    if (this.source.changing) {
      this.#eachCounted(entity, moment, now, (at) => {
        count++;
        if (reduction) result = reduction[0](result, this.#numberAt(at));
      });
    } else {
      const from = this.#after(entity, moment + start);
      count = Math.max(0, this.#after(entity, Math.min(moment + end, now)) - from);
      if (this.#tree) result = this.#tree.over(from, from + count);
    }
    if (op === "COUNT") return count;
    if (count === 0) return op === "SUM" ? 0 : undefined;
    return op === "AVG" ? result / count : result;
  }
}
