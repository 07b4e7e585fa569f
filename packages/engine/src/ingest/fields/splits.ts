import { show } from "@hopgraph/gsl";
import { MASKED } from "../../columns/column.ts";
import { GrowableArray } from "../../columns/growable.ts";
import { countBy } from "../../platform/group-by.ts";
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

const keyOf = (name: string): string => (splitKindOf(name) ? name.trim().toLowerCase() : name);

/** Names as they are written, except that `Train`, `train` and `train ` are one split, spelled as the table has it. */
function usualNames(names: readonly string[], stored: readonly string[]): string[] {
  const spellings = countBy(names, keyOf);
  const exact = new Set(stored);
  const storedByKey = new Map(stored.map((name) => [keyOf(name), name]));
  return names.map((name) => {
    if (exact.has(name)) return name;
    const key = keyOf(name);
    return storedByKey.get(key) ?? (spellings.get(key) === 1 ? name : key);
  });
}

/** For an update, `stored` has the names of the table's splits. */
export function splitField(
  split: ColumnRef | SplitMasks,
  note: (text: string) => void,
  stored: readonly string[] = [],
): StringFieldParser {
  const field = typeof split === "object" ? maskField(split) : stringField(split);
  return {
    ...field,
    finish(rows) {
      const { column, vocabulary } = field.finish(rows);
      const names = usualNames(vocabulary, stored);
      if (names.every((name, code) => name === vocabulary[code])) return { column, vocabulary };
      const spelling = stored.length > 0 ? "as the table has it" : "in lower case";
      note(`names that differ only in letter case or spaces were taken as one, ${spelling}.`);
      const codeOf = new Map([...new Set(names)].map((name, code) => [name, code]));
      const codes = column.values as Int32Array;
      for (let row = 0; row < rows; row++) if (codes[row] >= 0) codes[row] = codeOf.get(names[codes[row]]) as number;
      return { column, vocabulary: [...codeOf.keys()] };
    },
  };
}
