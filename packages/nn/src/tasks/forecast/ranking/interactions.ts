import type { Id } from "@hopgraph/engine";
import { arange, firstAbove, groupPositions, type TableColumn } from "@hopgraph/engine/internal";
import type { QuestionPlan } from "@hopgraph/gsl";
import { takeRows } from "../../../tensors/take-rows.ts";
import type { ForecastView } from "../forecast-view.ts";

/** The interactions of each entity, or of each item, oldest first. */
class Timelines {
  readonly offsets: Int32Array;
  /** For each interaction: its time, and the item or entity at its other end. */
  readonly times: Float64Array;
  readonly others: Int32Array;

  constructor(owners: Int32Array, count: number, others: Int32Array, times: Float64Array) {
    const { offsets, positions } = groupPositions(owners, count);
    this.offsets = offsets;
    this.times = takeRows(times, positions);
    this.others = takeRows(others, positions);
  }

  /** Where an owner's interactions up to and including a time end. */
  end(owner: number, time: number): number {
    return firstAbove(this.times, this.offsets[owner], this.offsets[owner + 1], time);
  }
}

/** The rows that a ranking is about: who took which item when. Items are numbered by when they first came. */
export class Interactions {
  readonly ofEntity: Timelines;
  readonly ofItem: Timelines;
  /** How many of the first so many entries of `ofItem` were not their entity's first with that item. */
  readonly repeatTotals: Int32Array;
  readonly #codes: ReadonlyMap<string, number>;
  readonly #popular = new Map<string, Int32Array>();

  private constructor(
    readonly names: readonly Id[],
    entities: Int32Array,
    entityCount: number,
    items: Int32Array,
    readonly times: Float64Array,
  ) {
    this.ofEntity = new Timelines(entities, entityCount, items, times);
    this.ofItem = new Timelines(items, names.length, entities, times);
    this.#codes = new Map(names.map((name, code) => [String(name), code]));
    const { offsets, others } = this.ofItem;
    const lastItem = new Int32Array(entityCount).fill(-1);
    this.repeatTotals = new Int32Array(others.length + 1);
    for (let item = 0; item < names.length; item++)
      for (let at = offsets[item]; at < offsets[item + 1]; at++) {
        this.repeatTotals[at + 1] = this.repeatTotals[at] + Number(lastItem[others[at]] === item);
        lastItem[others[at]] = item;
      }
  }

  static async read({ tables, question, entityRows }: ForecastView): Promise<Interactions> {
    const { table, column } = question.ranking as NonNullable<QuestionPlan["ranking"]>;
    const { columns } = await tables.rows(table);
    const { rows, times, entities } = await tables.rankedRows(question);
    const values = columns.get(column) as Exclude<TableColumn, { kind: "list" | "vector" }>;
    const itemAt = (at: number): Id | undefined =>
      values.kind === "category"
        ? values.names[values.codes[rows[at]]]
        : Number.isNaN(values.values[rows[at]])
          ? undefined
          : values.values[rows[at]];
    const order = arange(rows.length)
      .filter((at) => itemAt(at) !== undefined)
      .sort((a, b) => times[a] - times[b] || a - b);
    const codes = new Map<Id, number>();
    const items = order.map((at) => {
      const name = itemAt(at) as Id;
      if (!codes.has(name)) codes.set(name, codes.size);
      return codes.get(name) as number;
    });
    return new Interactions(
      [...codes.keys()],
      takeRows(entities, order),
      entityRows.count,
      items,
      takeRows(times, order),
    );
  }

  /** -1 for one that no row has. */
  codeOf(name: Id): number {
    return this.#codes.get(String(name)) ?? -1;
  }

  /** How many interactions an item had in `(time - span, time]`. */
  countOf(item: number, time: number, span = Number.POSITIVE_INFINITY): number {
    return this.ofItem.end(item, time) - this.ofItem.end(item, time - span);
  }

  countUntil(time: number): number {
    return firstAbove(this.times, 0, this.times.length, time);
  }

  /** The items with the most interactions in that window, and then in all the past. */
  mostPopular(most: number, time: number, span = Number.POSITIVE_INFINITY): Int32Array {
    const key = `${most} ${time} ${span}`;
    if (!this.#popular.has(key)) {
      const all = arange(this.names.length);
      const totals = all.map((item) => this.countOf(item, time));
      const counts = all.map((item) => this.countOf(item, time, span));
      const known = all.filter((item) => totals[item] > 0);
      this.#popular.set(
        key,
        known.sort((a, b) => counts[b] - counts[a] || totals[b] - totals[a] || a - b).slice(0, most),
      );
    }
    return this.#popular.get(key) as Int32Array;
  }
}

const read = new WeakMap<object, Promise<Interactions>>();

/** Read once for each version of a graph and question. */
export function interactionsOf(view: ForecastView): Promise<Interactions> {
  if (!read.has(view)) read.set(view, Interactions.read(view));
  return read.get(view) as Promise<Interactions>;
}
