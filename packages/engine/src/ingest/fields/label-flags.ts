import { NO_TARGET } from "@hopgraph/gsl";
import { countBy } from "../../platform/group-by.ts";
import { LIST_ITEM_MARK } from "../cells/cells.ts";
import { isNumeral } from "../cells/number-parser.ts";
import { isBracketed } from "./label-lists.ts";
import { isMarker } from "./label-markers.ts";
import type { ClassName } from "./label-values.ts";

/** A label cell that cannot be read. The parser of the column adds its file and row. */
export class InvalidLabelError extends Error {
  constructor(
    /** Its position among the distinct cells. */
    readonly cell: number,
    problem: string,
  ) {
    super(problem);
  }
}

/** What a flag says; undefined if the text is none. */
export function readFlag(text: string): boolean | undefined {
  if (text === "0" || text === "1") return text === "1";
  if (/^(?:1[.,]0*(?:e\+00)?|true|t|yes|y)$/i.test(text)) return true;
  return /^(?:0[.,]0*(?:e\+00)?|false|f|no|n)$/i.test(text) ? false : undefined;
}

function flagTexts(cell: string, delimiter?: string): string[] {
  if (cell.startsWith(LIST_ITEM_MARK)) return cell.slice(1).split(LIST_ITEM_MARK);
  const inner = isBracketed(cell) ? cell.slice(1, -1) : cell;
  return (delimiter ? inner.replaceAll(delimiter, " ") : inner).split(/[\s,;|'"]+/).filter(Boolean);
}

const hasRepeats = (items: readonly string[]): boolean => new Set(items).size < items.length;
const isFlag = (item: string): boolean => readFlag(item) !== undefined;
const isFlagOrGap = (item: string): boolean => isFlag(item) || isMarker(item) || /^(?:[-+]1(?:\.0*)?)?$/.test(item);

/**
 * Whether the cells give each target a place, as `0 1 0 1` does, and do not name classes, as `3 7` does. They then are
 * equally long, or repeat an item, which a set never does.
 */
export function areFlags(cells: readonly string[], delimiter?: string): boolean {
  const lists: string[][] = [];
  for (const cell of cells) {
    const items = isMarker(cell) ? [] : flagTexts(cell, delimiter);
    if (!items.every((item) => isFlag(item) || isNumeral(item) || item === "" || isMarker(item))) return false;
    if (items.length > 0) lists.push(items);
  }
  const width = lists[0]?.length ?? 0;
  const isEven = lists.every(({ length }) => length === width);
  const areDecimals = cells.every((cell) => /^(?:-?[01](?:,0+)?)?$/.test(cell) || isMarker(cell));
  if (!lists.every((items) => items.every(isFlag))) {
    // Such as 1 -1, nan 1 or 0 2 0. Taken as flags they are refused, where as sets they would be misread.
    const items = lists.flat();
    if (items.some(isFlag) && items.every(isFlagOrGap)) return !areDecimals && isEven && width > 1;
    return isEven && width > 2 && lists.filter(hasRepeats).length >= lists.length / 2;
  }
  return !areDecimals && (isEven ? width > 1 : lists.some(hasRepeats));
}

const AS_SETS = 'If the cells list classes, set the label\'s "flags" to false.';

/**
 * Refuses or notes lists whose meaning may lie in their order, which a set drops. `codes` has the set of each list.
 */
export function checkAreSets(
  lists: readonly (readonly string[])[],
  codes: readonly (readonly number[])[],
  note: (text: string) => void,
): void {
  const given = [...lists.keys()].filter((cell) => codes[cell].length > 0);
  if (!given.some((cell) => lists[cell].length > 1)) return;
  const sets = new Set(given.map((cell) => codes[cell].toSorted().join()));
  const orders = new Set(given.map((cell) => lists[cell].join(LIST_ITEM_MARK)));
  const isEven = given.every((cell) => lists[cell].length === lists[given[0]].length);
  if (sets.size === 1 && orders.size > 1 && isEven && lists[given[0]].every(isNumeral))
    throw new InvalidLabelError(
      given[0],
      `differs from the other cells only in order, so every row would have the same labels. Write targets as 0 or 1. ${AS_SETS}`,
    );
  if (sets.size === 1) note("every row has the same labels, since a cell is read as a set.");
  else if (isEven && given.some((cell) => lists[cell].some((item) => /^-?\d*\.\d*[1-9]$/.test(item))))
    note(
      `each cell was read as a set of classes, though its items look like amounts. Write targets as 0 or 1. ${AS_SETS}`,
    );
  else if (isEven && (sets.size < orders.size || given.some((cell) => hasRepeats(lists[cell]))))
    note(`each cell was read as a set, without its order or repeats. Write targets as 0 or 1. ${AS_SETS}`);
}

/** The targets that flags stand for, if more is known of them than the cells show. */
export interface FlagTargets {
  readonly names?: readonly ClassName[];
  /** Default: whether any row has other than exactly one 1. */
  readonly isMulti?: boolean;
}

/** Flags as classes: the positions of the 1s. A row of 0s has the class `NO_TARGET`, and so still has a label. */
export function encodeFlags(
  cells: readonly string[],
  delimiter: string | undefined,
  { names, isMulti }: FlagTargets,
): { readonly codes: number[][]; readonly classes: ClassName[]; readonly isMulti: boolean } {
  const lists = cells.map((cell) => (isMarker(cell) ? [] : flagTexts(cell, delimiter)));
  const lengths = countBy(
    lists.filter(({ length }) => length > 0),
    ({ length }) => length,
  );
  const width = names?.length ?? [...lengths].sort((a, b) => b[1] - a[1])[0]?.[0] ?? 0;
  const positives = lists.map((items, cell) => {
    if (items.length === 0) return undefined;
    if (!items.every(isFlag))
      throw new InvalidLabelError(cell, `is a list of targets, but not each is 0 or 1. Correct it. ${AS_SETS}`);
    if (items.length !== width)
      throw new InvalidLabelError(
        cell,
        `needs a 0 or 1 for each of ${width} targets, and has ${items.length}. ${names ? "Correct it." : AS_SETS}`,
      );
    const own = [...items.keys()].filter((at) => readFlag(items[at]));
    if (isMulti === false && own.length !== 1)
      throw new InvalidLabelError(
        cell,
        'needs exactly one 1, as the other rows have. To allow any number, load with the label\'s "flags" true.',
      );
    return own;
  });
  const targets = names ?? Array.from({ length: width }, (_, code) => code);
  if (!(isMulti ?? positives.some((own) => own && own.length !== 1)))
    return { codes: positives.map((own) => own ?? []), classes: [...targets], isMulti: false };
  const none = typeof targets[0] === "string" ? NO_TARGET.text : NO_TARGET.number;
  const codes = positives.map((own) => (own?.length === 0 ? [width] : (own ?? [])));
  return { codes, classes: width === 0 ? [] : [...targets, none], isMulti: true };
}
