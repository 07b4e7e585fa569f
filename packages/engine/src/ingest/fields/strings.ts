import { type DenseColumn, MASKED } from "../../columns/column.ts";
import { BytesDictionary } from "../../columns/dictionary.ts";
import { GrowableArray } from "../../columns/growable.ts";
import type { ColumnRef } from "../options.ts";
import type { FieldParser } from "./field-parser.ts";

const SPACE = 32;
const UNEXPECTED_LIST = 'this is a list, where one value is expected. An attribute of type "tokens" takes lists.';

export interface StringFieldParser extends FieldParser {
  finish(rows: number): { readonly column: DenseColumn; readonly vocabulary: readonly string[] };
}

/** Gives one code, and the first spelling, to 7.0 and 7. In pandas, a part's integers become floats if one is missing. */
function mergeEqualNumbers(codes: Int32Array, texts: readonly string[]): string[] {
  const merged = new Map<string, { readonly code: number; readonly text: string }>();
  const newCodes = texts.map((text) => {
    const value = /^-?\d+\.\d+$/.test(text) ? text.replace(/\.0+$|(?<=\.\d*[1-9])0+$/, "") : text;
    if (!merged.has(value)) merged.set(value, { code: merged.size, text });
    return merged.get(value)?.code as number;
  });
  for (let row = 0; row < codes.length; row++) if (codes[row] !== MASKED) codes[row] = newCodes[codes[row]];
  return [...merged.values()].map(({ text }) => text);
}

/** Text, stored as a code for each row and a list of the distinct values. */
export function stringField(column: ColumnRef, { takesLists = false, trim = false } = {}): StringFieldParser {
  const codes = new GrowableArray<Int32Array>(Int32Array);
  const vocabulary = new BytesDictionary();
  let hasPaddedNumbers = false;
  return {
    columns: [column],
    read([cells]) {
      hasPaddedNumbers ||= cells.origin.isPadded === true;
      for (let i = 0; i < cells.count; i++) {
        if (!takesLists && cells.isList(i)) throw cells.errorAt(i, UNEXPECTED_LIST);
        let start = cells.starts[i];
        let end = cells.ends[i];
        while (trim && start < end && cells.bytes[start] === SPACE) start++;
        while (trim && start < end && cells.bytes[end - 1] === SPACE) end--;
        codes.push(cells.isEmpty(i) || (trim && start === end) ? MASKED : vocabulary.intern(cells.bytes, start, end));
      }
    },
    finish(rows) {
      while (codes.length < rows) codes.push(MASKED);
      const column = { layout: "dense", values: codes.share(), size: 1, blank: MASKED } as const;
      const texts = vocabulary.texts();
      return {
        column,
        vocabulary: hasPaddedNumbers ? mergeEqualNumbers(column.values.subarray(0, rows), texts) : texts,
      };
    },
  };
}
