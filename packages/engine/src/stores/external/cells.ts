import { withCapacity } from "../../columns/array-ops.ts";
import { bytesOf } from "../../columns/bytes.ts";
import {
  type Allocator,
  type Column,
  type DenseColumn,
  type ListColumn,
  NUMBER_TYPES,
  type NumericArray,
  type NumericArrayType,
} from "../../columns/column.ts";

// A cell is one row of one column, as little-endian bytes: its values, then their weights if it has any. An empty cell is
// a row without a value. Stores hand over cells and the cache keeps them, whatever they stand for.

/** A column's type and shape, without its rows. */
export interface ColumnLayout {
  /** Its key among the columns of a `ColumnarTable`. */
  readonly key: string;
  readonly type: keyof typeof NUMBER_TYPES;
  /** The numbers in a row. Absent for a list. */
  readonly size?: number;
  readonly blank?: DenseColumn["blank"];
  /** Whether a dense column has `valid`. */
  readonly hasGaps?: boolean;
  readonly hasWeights?: boolean;
}

export const typeNameOf = (type: NumericArrayType<NumericArray>): ColumnLayout["type"] =>
  (Object.keys(NUMBER_TYPES) as ColumnLayout["type"][]).find((name) => NUMBER_TYPES[name] === type) ?? "uint8";

export function layoutOf(key: string, column: Column): ColumnLayout {
  const type = typeNameOf(column.values.constructor as NumericArrayType<NumericArray>);
  if (column.layout === "list") return { key, type, hasWeights: column.weights && true };
  return { key, type, size: column.size, blank: column.blank, hasGaps: column.valid && true };
}

/** The bytes of a full cell of a dense column. */
export const cellBytes = ({ type, size = 1 }: ColumnLayout): number => size * NUMBER_TYPES[type].BYTES_PER_ELEMENT;

export function cellOf(column: Column, row: number): Buffer {
  if (column.layout === "dense")
    return bytesOf(column.values, row * column.size, (row + (column.valid?.[row] ?? 1)) * column.size);
  const from = column.offsets[row];
  const to = column.offsets[row + 1];
  const values = bytesOf(column.values, from, to);
  return column.weights ? Buffer.concat([values, bytesOf(column.weights, from, to)]) : values;
}

/** The cell that an id would have, or none if it cannot be one of that column. */
export function idCell(id: number | bigint | string, { size }: ColumnLayout): Buffer | undefined {
  if (!size) return Buffer.from(String(id));
  const value = /^-?\d+$/.test(String(id)) ? BigInt(id) : undefined;
  return value !== undefined && value === BigInt.asIntN(64, value) ? bytesOf(BigInt64Array.of(value)) : undefined;
}

/** Short runs are copied in a loop, which costs less than making a view. */
export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  if (end - start > 48) target.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), at);
  else for (let i = start, to = at; i < end; ) target[to++] = source[i++];
}

/** A column that is filled with cells in any order. A slot that is given none is blank. */
export interface CellAssembler {
  put(slot: number, bytes: Uint8Array, start: number, end: number): void;
  repeat(slot: number, earlier: number): void;
  finish(): Column;
}

function denseCells(kind: ColumnLayout, slots: number, into: Allocator): CellAssembler {
  const { size = 1, blank = 0 } = kind;
  const values = into.make(NUMBER_TYPES[kind.type] as NumericArrayType<DenseColumn["values"]>, slots * size);
  const target = bytesOf(values);
  const width = cellBytes(kind);
  const valid = kind.hasGaps ? into.make(Uint8Array, slots).fill(0) : new Uint8Array(slots);
  return {
    put(slot, bytes, start, end) {
      valid[slot] = Number(end - start === width);
      if (valid[slot]) copyBytes(bytes, start, end, target, slot * width);
    },
    repeat(slot, earlier) {
      valid[slot] = valid[earlier];
      target.copyWithin(slot * width, earlier * width, (earlier + 1) * width);
    },
    finish() {
      for (let slot = valid.indexOf(0); slot >= 0; slot = valid.indexOf(0, slot + 1))
        Uint8Array.prototype.fill.call(target, blank, slot * width, (slot + 1) * width);
      return { layout: "dense", values, size, blank, valid: kind.hasGaps ? valid : undefined };
    },
  };
}

function listCells(kind: ColumnLayout, slots: number, into: Allocator): CellAssembler {
  const type = NUMBER_TYPES[kind.type] as NumericArrayType<ListColumn["values"]>;
  const starts = new Float64Array(slots);
  const lengths = new Int32Array(slots);
  let held = new Uint8Array();
  let used = 0;
  return {
    put(slot, bytes, start, end) {
      held = withCapacity(held, used + end - start);
      copyBytes(bytes, start, end, held, used);
      starts[slot] = used;
      lengths[slot] = (end - start) / (kind.hasWeights ? 2 : 1);
      used += end - start;
    },
    repeat(slot, earlier) {
      starts[slot] = starts[earlier];
      lengths[slot] = lengths[earlier];
    },
    finish() {
      const offsets = into.make(Int32Array, slots + 1);
      const width = type.BYTES_PER_ELEMENT;
      offsets[0] = 0;
      for (let slot = 0; slot < slots; slot++) offsets[slot + 1] = offsets[slot] + lengths[slot] / width;
      const filled = <T extends NumericArray>(values: T, half: number): T => {
        for (let slot = 0, target = bytesOf(values); slot < slots; slot++) {
          const start = starts[slot] + half * lengths[slot];
          copyBytes(held, start, start + lengths[slot], target, offsets[slot] * width);
        }
        return values;
      };
      const values = filled(into.make(type, offsets[slots]), 0);
      const weights = kind.hasWeights ? filled(into.make(Float32Array, offsets[slots]), 1) : undefined;
      return { layout: "list", offsets, values, weights };
    },
  };
}

export const cellAssembler = (kind: ColumnLayout, slots: number, into: Allocator): CellAssembler =>
  (kind.size ? denseCells : listCells)(kind, slots, into);
