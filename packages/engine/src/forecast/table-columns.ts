import type { FieldRef, Id, RelationalColumn, TableSchema } from "@hopgraph/gsl";
import { concatenate } from "../columns/array-ops.ts";
import type { Column, DenseColumn, ListColumn, RowColumns } from "../columns/column.ts";
import { wordsOf } from "../columns/column.ts";
import type { TableColumn } from "./table-rows.ts";

/** Takes a column a piece at a time, in order. */
export interface ColumnAssembler<T> {
  add(piece: Column, firstRow: number): void;
  finish(): T;
}

export const storedColumn = (rows: RowColumns, { name, isAttr }: FieldRef): Column =>
  (isAttr ? rows.attrs[name] : rows[name as "label" | "weight"]) as Column;

/** `size` numbers for each row, NaN where it has none. */
export function numberAssembler<T extends Float32Array | Float64Array>(out: T): ColumnAssembler<T> {
  return {
    add(piece, firstRow) {
      const { values, size, valid } = piece as DenseColumn;
      const first = firstRow * size;
      if (values instanceof BigInt64Array) {
        // By halves, since reading a bigint allocates one.
        const words = wordsOf(values);
        for (let i = 0; i < values.length; i++) out[first + i] = words[2 * i + 1] * 2 ** 32 + (words[2 * i] >>> 0);
      } else out.set(values, first);
      for (let row = 0; valid && row < valid.length; row++)
        if (valid[row] === 0) out.fill(Number.NaN, first + row * size, first + (row + 1) * size);
    },
    finish: () => out,
  };
}

function listAssembler(count: number, names: readonly Id[]): ColumnAssembler<TableColumn> {
  const offsets = new Int32Array(count + 1);
  const parts: Int32Array[] = [new Int32Array()];
  return {
    add(piece, firstRow) {
      const own = piece as ListColumn;
      for (let row = 1; row < own.offsets.length; row++) offsets[firstRow + row] = offsets[firstRow] + own.offsets[row];
      parts.push(own.values.subarray(0, own.offsets.at(-1)) as Int32Array);
    },
    finish: () => ({ kind: "list", offsets, codes: concatenate(parts), names }),
  };
}

export function columnAssembler(
  { kind, field }: RelationalColumn,
  table: TableSchema,
  count: number,
): ColumnAssembler<TableColumn> {
  const attr = field.isAttr ? table.attrs[field.name] : undefined;
  if (kind === "number" || kind === "date") {
    const { add, finish } = numberAssembler(new Float64Array(count));
    return { add, finish: () => ({ kind, values: finish() }) };
  }
  const size = attr?.size ?? table.numberLabel?.columns.length ?? 1;
  if (kind === "vector") {
    const { add, finish } = numberAssembler(new Float32Array(count * size));
    return { add, finish: () => ({ kind, size, values: finish() }) };
  }
  const names =
    attr?.type === "multihot" ? [...Array(size).keys()] : ((attr ? attr.vocabulary : table.label?.classes) ?? []);
  if (kind === "list") return listAssembler(count, names);
  const codes = new Int32Array(count);
  return {
    add: (piece, firstRow) => codes.set(piece.values as Int32Array, firstRow),
    finish: () => ({ kind, codes, names }),
  };
}
