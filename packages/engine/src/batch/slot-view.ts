import type { AttrType, IdType, Reduction, TableSchema } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import type { Column } from "../columns/column.ts";
import { idText } from "../columns/text-column.ts";
import {
  type Attr,
  attrsOf,
  decodeIds,
  type IdArray,
  type Labels,
  labelsOf,
  type NumberLabels,
  numberLabelsOf,
} from "./attributes.ts";
import { type JsonValue, type LazyObject, plainJson } from "./lazy-json.ts";
import type { BatchLease } from "./lease.ts";
import { copyResult, type EdgesResult, type VerticesResult } from "./results.ts";
import { slotTable } from "./to-arrow.ts";
import { slotsJson } from "./to-json.ts";

export type AttrTypesByName = Record<string, AttrType>;

/** The batch and the table that a view's data comes from. */
export interface SlotViewOrigin {
  readonly lease: BatchLease;
  readonly type: string;
  readonly table: TableSchema;
  readonly aggregate?: Reduction;
  readonly columns?: readonly { readonly type: string; readonly idType: IdType }[];
}

/** What vertices and edges in a batch have in common: a slot each, flat, in row order. */
abstract class SlotView<R extends VerticesResult | EdgesResult, T extends AttrTypesByName> {
  readonly #result: R;
  readonly #origin: SlotViewOrigin;
  readonly #ids = new Map<Column, IdArray>();

  /** @internal */
  constructor(result: R, origin: SlotViewOrigin) {
    this.#result = result;
    this.#origin = origin;
  }

  /** The vertex type or edge type. */
  get type(): string {
    return this.#origin.type;
  }

  /** After a walk through several vertex types: the types that its columns take in turn. */
  get columns(): SlotViewOrigin["columns"] {
    return this.#origin.columns;
  }

  /** How `attrs` were reduced, if they were. They then have a row for each row of the hop, not for each slot. */
  get aggregate(): Reduction | undefined {
    return this.#origin.aggregate;
  }

  /** `[rows, k]` after a hop with a fixed fan-out, otherwise `[slots]`. */
  get shape(): readonly number[] {
    return this.result.shape;
  }

  /** The number of slots. */
  get length(): number {
    return this.index.length;
  }

  /** After a ragged hop, the slots of row `r` are `offsets[r] … offsets[r + 1]`. */
  get offsets(): Int32Array | undefined {
    return this.result.offsets;
  }

  /** The store's own number for what each slot holds, -1 where it is masked. */
  get index(): Int32Array {
    return this.result.index;
  }

  /** 1 for each slot that is filled, 0 for each that is masked. */
  get mask(): Uint8Array {
    const { index } = this;
    const mask = new Uint8Array(index.length);
    for (let i = 0; i < index.length; i++) mask[i] = ~index[i] >>> 31;
    return mask;
  }

  get label(): Labels | undefined {
    const { label } = this.result.rows;
    const schema = this.#origin.table.label;
    return label && schema && labelsOf(label, schema);
  }

  /** In place of `label`, if the type's label is numbers. */
  declare readonly numberLabel?: NumberLabels;

  // A getter cannot be declared optional, and rows that have only classes should not have to name it.
  static {
    Object.defineProperty(SlotView.prototype, "numberLabel", {
      get(this: Vertices): NumberLabels | undefined {
        return numberLabelsOf(this.result.rows.label, this.#origin.table);
      },
    });
  }

  get weight(): Float32Array | undefined {
    return this.result.rows.weight?.values as Float32Array | undefined;
  }

  get time(): Float64Array | undefined {
    return this.result.rows.time?.values as Float64Array | undefined;
  }

  /** The attributes that the step selected; all, if it did not say. */
  get attrs(): { readonly [K in keyof T]: Attr<T[K]> } {
    return attrsOf(this.result.rows.attrs, this.#origin.table) as never;
  }

  /** A table with a row for each slot, null where it is masked. It shares the batch's buffers. */
  toArrow(): Table {
    return slotTable(this.result, this.#origin);
  }

  /** @internal The same object for every view of one table, in which `index` counts. */
  get table(): TableSchema {
    return this.#origin.table;
  }

  /** @internal */
  protected get result(): R {
    return this.#origin.lease.read(this.#result);
  }

  /** @internal Text is decoded once, when first asked for. */
  protected decoded(column: Column): IdArray {
    const ids = this.#ids.get(column) ?? decodeIds(column, this.index);
    this.#ids.set(column, ids);
    return ids;
  }
}

/**
 * The vertices of one step of a batch.
 *
 * @example
 * const items = batch.get("items");
 * items.shape; // [512, 10]
 * items.ids[0];
 */
export class Vertices<I = "int" | "text", T extends AttrTypesByName = AttrTypesByName> extends SlotView<
  VerticesResult,
  T
> {
  readonly kind = "vertices";

  /** The ids as they were loaded: -1 or null where a slot is masked. */
  get ids(): IdArray<I> {
    return this.decoded(this.result.rows.ids as Column) as IdArray<I>;
  }

  /** As under its alias in the batch's JSON. */
  toJSON(): JsonValue {
    return plainJson(this.lazyJson());
  }

  /** @internal */
  lazyJson(): LazyObject {
    return slotsJson(this, { ids: this.result.rows.ids as Column });
  }

  /** @internal Reads the id of a slot as text, from a copy that outlives the batch. */
  idReader(index: Int32Array): (slot: number) => string {
    const { idsAt, rows } = this.result;
    let column = idsAt ? undefined : copyResult(rows.ids);
    return (slot) => {
      column ??= idsAt?.(index) as Column;
      return idText(column, slot);
    };
  }
}

/**
 * The edges of one step of a batch, pointing the way of travel.
 *
 * @example
 * const { src, dst, weight } = batch.get("purchases");
 */
export class Edges<
  Src = "int" | "text",
  Dst = "int" | "text",
  T extends AttrTypesByName = AttrTypesByName,
> extends SlotView<EdgesResult, T> {
  readonly kind = "edges";

  /** The ids of the vertices that the edges leave. */
  get src(): IdArray<Src> {
    return this.decoded(this.result.src) as IdArray<Src>;
  }

  /** The ids of the vertices that the edges reach. */
  get dst(): IdArray<Dst> {
    return this.decoded(this.result.dst) as IdArray<Dst>;
  }

  /** As under its alias in the batch's JSON. */
  toJSON(): JsonValue {
    return plainJson(this.lazyJson());
  }

  /** @internal */
  lazyJson(): LazyObject {
    return slotsJson(this, { src: this.result.src, dst: this.result.dst });
  }
}
