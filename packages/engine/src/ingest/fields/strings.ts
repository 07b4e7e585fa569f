import { type DenseColumn, MASKED } from "../../columns/column.ts";
import { BytesDictionary } from "../../columns/dictionary.ts";
import { GrowableArray } from "../../columns/growable.ts";
import type { ColumnRef } from "../options.ts";
import type { FieldParser } from "./field-parser.ts";

const UNEXPECTED_LIST = 'this is a list, where one value is expected. An attribute of type "tokens" takes lists.';

export interface StringFieldParser extends FieldParser {
  finish(rows: number): { readonly column: DenseColumn; readonly vocabulary: readonly string[] };
}

/** Text, stored as a code for each row and a list of the distinct values. */
export function stringField(column: ColumnRef, takesLists = false): StringFieldParser {
  const codes = new GrowableArray<Int32Array>(Int32Array);
  const vocabulary = new BytesDictionary();
  return {
    columns: [column],
    read([cells]) {
      for (let i = 0; i < cells.count; i++) {
        if (!takesLists && cells.isList(i)) throw cells.errorAt(i, UNEXPECTED_LIST);
        codes.push(cells.isEmpty(i) ? MASKED : vocabulary.intern(cells.bytes, cells.starts[i], cells.ends[i]));
      }
    },
    finish(rows) {
      while (codes.length < rows) codes.push(MASKED);
      const column = { layout: "dense", values: codes.share(), size: 1, blank: MASKED } as const;
      return { column, vocabulary: vocabulary.texts() };
    },
  };
}
