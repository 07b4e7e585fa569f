import { show } from "@hopgraph/gsl";
import { MASKED } from "../../columns/column.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { InvalidCellError } from "../cells/cells.ts";
import { MASK_NAMES } from "../check-manifest.ts";
import type { ColumnRef, SplitMasks } from "../options.ts";
import { checkAllOrNoneGiven, flagAt } from "./flag-columns.ts";
import { type StringFieldParser, stringField } from "./strings.ts";

const SPLIT_NAMES = {
  train: /^(?:train(?:ing)?|trn)$/i,
  val: /^(?:val|valid|validate|validation|dev|eval)$/i,
  test: /^(?:test(?:ing)?|tst)$/i,
  holdout: /^h[oe]ld[-_ ]?out$/i,
};

export type SplitKind = keyof typeof SPLIT_NAMES;

/** What a split is for, by its name. */
export const splitKindOf = (name: string): SplitKind | undefined =>
  (Object.keys(SPLIT_NAMES) as SplitKind[]).find((kind) => SPLIT_NAMES[kind].test(name.trim()));

/** The names that have a mask, and their columns. */
export const maskEntries = (masks: SplitMasks): [string, ColumnRef][] =>
  MASK_NAMES.flatMap((name) => (masks[name] === undefined ? [] : [[name, masks[name]]]));

/** A row is in two masks. */
export class OverlappingMasksError extends InvalidCellError {}

function maskField(masks: SplitMasks): StringFieldParser {
  const entries = maskEntries(masks);
  const vocabulary = [...entries.map(([name]) => name), ...(masks.rest ? [masks.rest] : [])];
  const rest = masks.rest ? entries.length : MASKED;
  const codes = new GrowableArray<Int32Array>(Int32Array);
  return {
    columns: entries.map(([, column]) => column),
    read(chunk) {
      for (let i = 0; i < chunk[0].count; i++) {
        checkAllOrNoneGiven(chunk, i);
        let code = MASKED;
        let isGiven = false;
        for (let mask = 0; mask < chunk.length; mask++) {
          const flag = flagAt(chunk[mask], i);
          if (flag && code !== MASKED)
            throw new OverlappingMasksError(
              chunk[mask],
              i,
              `the row is in ${show(chunk[code].column)} too, and a row has one split. Clear one of them.`,
            );
          if (flag) code = mask;
          isGiven ||= flag !== undefined;
        }
        codes.push(code === MASKED && isGiven ? rest : code);
      }
    },
    finish(rows) {
      while (codes.length < rows) codes.push(MASKED);
      return { column: { layout: "dense", values: codes.share(), size: 1, blank: MASKED }, vocabulary };
    },
  };
}

/** Names as they are written, except that `Train`, `train` and `train ` in one column are one split. */
function nameField(ref: ColumnRef, note: (text: string) => void): StringFieldParser {
  const field = stringField(ref);
  return {
    ...field,
    finish(rows) {
      const { column, vocabulary } = field.finish(rows);
      const keys = vocabulary.map((name) => (splitKindOf(name) ? name.trim().toLowerCase() : name));
      const codeOf = new Map([...new Set(keys)].map((key, code) => [key, code]));
      if (codeOf.size === keys.length) return { column, vocabulary };
      note("names that differ only in letter case or spaces were taken as one, in lower case.");
      const codes = column.values as Int32Array;
      for (let row = 0; row < rows; row++) if (codes[row] >= 0) codes[row] = codeOf.get(keys[codes[row]]) as number;
      return { column, vocabulary: [...codeOf.keys()] };
    },
  };
}

export const splitField = (split: ColumnRef | SplitMasks, note: (text: string) => void): StringFieldParser =>
  typeof split === "object" ? maskField(split) : nameField(split, note);
