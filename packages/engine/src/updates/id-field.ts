import { type IdType, show } from "@hopgraph/gsl";
import { type Column, MASKED, wordsOf } from "../columns/column.ts";
import { GrowableArray, listOffsets, listValues } from "../columns/growable.ts";
import { readInteger } from "../ingest/cells/integers.ts";
import type { FieldParser } from "../ingest/fields/field-parser.ts";
import { checkIdCells } from "../ingest/fields/ids.ts";
import type { ColumnRef } from "../ingest/options.ts";

export interface IdFieldParser extends FieldParser {
  finish(): Column;
}

function integerIds(column: ColumnRef, type: string): IdFieldParser {
  const words = new GrowableArray<Int32Array>(Int32Array);
  return {
    columns: [column],
    takesIntegers: true,
    read([cells]) {
      const at = words.extend(2 * cells.count);
      if (cells.integers) return words.values.set(wordsOf(cells.integers), at);
      checkIdCells(cells);
      for (let i = 0; i < cells.count; i++) {
        if (readInteger(cells.bytes, cells.starts[i], cells.ends[i], words.values, at + 2 * i)) continue;
        const problem = `is not a 64-bit integer without leading zeros, as the ids of ${show(type)} are.`;
        throw cells.valueErrorAt(i, `${problem} For text ids, load it with idType "text".`);
      }
    },
    finish() {
      const values = new BigInt64Array(words.values.buffer, 0, words.length / 2);
      return { layout: "dense", values, size: 1, blank: MASKED };
    },
  };
}

function textIds(column: ColumnRef): IdFieldParser {
  const offsets = listOffsets();
  const bytes = listValues<Uint8Array>(Uint8Array);
  return {
    columns: [column],
    read([cells]) {
      checkIdCells(cells);
      for (let i = 0; i < cells.count; i++) {
        const start = cells.starts[i];
        const end = cells.ends[i];
        const at = bytes.extend(end - start) - start;
        for (let byte = start; byte < end; byte++) bytes.values[at + byte] = cells.bytes[byte];
        offsets.push(bytes.length);
      }
    },
    finish: () => ({ layout: "list", offsets: offsets.view(), values: bytes.view() }),
  };
}

/** Parses ids without resolving them to indices, since reading an update must not touch the graph. */
export const idField = (column: ColumnRef, type: string, idType: IdType): IdFieldParser =>
  idType === "int" ? integerIds(column, type) : textIds(column);
