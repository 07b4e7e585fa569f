import type { LabelSchema } from "@hopgraph/gsl";
import { LIST_ITEM_MARK } from "../cells/cells.ts";
import { isMarker } from "./label-markers.ts";

const INTEGERS = /^-?\d+(?:\.0*)?(?:\s+-?\d+(?:\.0*)?)*$/;
const NUMBERS = /^[-+\d.e\s]+$/;
const LIST_ITEM = /"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|[^,\s][^,]*/g;
/** A number with a decimal comma, as classes are written: 1,0 or 3,5. */
const DECIMAL = /^-?\d+,(?:00?|50?|25|75)$/;

/** The brackets must match: (0, 10] is a range, and one class. */
export const isBracketed = (cell: string): boolean => ["[]", "{}", "()"].includes(`${cell[0]}${cell.at(-1)}`);

/** The items of a list as Python, NumPy, JSON or PostgreSQL writes it. */
function listItems(cell: string, delimiter?: string): string[] {
  const inner = cell.slice(1, -1);
  if (delimiter !== undefined && delimiter !== "," && inner.includes(delimiter)) return inner.split(delimiter);
  if (NUMBERS.test(inner) && /\s/.test(inner)) return inner.split(/\s+/);
  return Array.from(
    inner.matchAll(LIST_ITEM),
    ([bare, double, single]) => (double ?? single)?.replace(/\\(.)/g, "$1") ?? bare,
  );
}

const isQuotedList = (cell: string): boolean => /^.['"]/.test(cell);

/** Whether the cells are all lists. Brackets alone do not show it, since a class may be called [18-25]. */
const lookLikeLists = (cells: readonly string[]): boolean =>
  cells.every((cell) => isBracketed(cell) || isMarker(cell)) &&
  cells.some((cell) => isBracketed(cell) && (isQuotedList(cell) || listItems(cell).length !== 1));

/** Whether lists are likelier to be one value each: ranges that do not overlap, or amounts such as [0.9, 0.1]. */
function areRangesOrAmounts(cells: readonly string[]): boolean {
  const bracketed = cells.filter(isBracketed);
  if (bracketed.some((cell) => cell.startsWith("{") || isQuotedList(cell))) return false;
  const lists = bracketed.map((cell) => listItems(cell).map((item) => Number(item.replace(/inf\w*/i, "Infinity"))));
  if (lists.some((items) => items.length !== lists[0].length || items.some(Number.isNaN))) return false;
  if (lists.some((items) => !items.every(Number.isInteger))) return true;
  lists.sort((a, b) => a[0] - b[0]);
  return (
    lists[0].length === 2 && lists.every(([low, high], at) => low <= high && (at === 0 || lists[at - 1][1] <= low))
  );
}

/** For an update: the labels that the table has. */
export type ExistingLabels = Pick<LabelSchema, "classes" | "multi">;

/** Which bracketed cells of an update are lists. Its few rows show no convention, so the table's labels decide. */
function updateListTest({ classes, multi }: ExistingLabels): (cell: string) => boolean {
  if (typeof classes[0] !== "string") return (cell) => !/^\(\D+\)$/.test(cell);
  if (classes.some((label) => isBracketed(String(label)) && !isAside(String(label)))) return () => false;
  const known = new Set(classes);
  return (cell) =>
    isQuotedList(cell) || (!isAside(cell) && (multi || listItems(cell).every((item) => known.has(item))));
}

/** Such as (not set). A tuple of one item has a comma. */
const isAside = (cell: string): boolean => /^\([^,]+\)$/.test(cell);

/** A mark that seems to join labels, and whether that is beyond doubt. */
export interface LikelyDelimiter {
  readonly delimiter: string;
  readonly isCertain: boolean;
}

/** Whether each cell could be one number with a decimal comma, as the grade 1,3 is. */
export const mayBeDecimals = (cells: readonly string[]): boolean =>
  cells.every((cell) => /^-?\d+(?:,\d+)?$/.test(cell) || isMarker(cell));

/** Of cells that could be decimals, the share that must consist of labels for them to be sets. */
const MIN_SET_SHARE = 0.9;

/** Joined labels also occur alone, or in another place. The parts of "Austin, TX" and "Dallas, TX" do not. */
export function likelyLabelDelimiter(cells: readonly string[], hasDecimalComma = false): LikelyDelimiter | undefined {
  for (const delimiter of [";", ","]) {
    const joined = cells.filter((cell) => cell.includes(delimiter) && !cell.startsWith(LIST_ITEM_MARK));
    if (joined.every((cell) => DECIMAL.test(cell))) continue;
    const alone = new Set(cells);
    const lists = joined.map((cell) => cell.split(delimiter).map((item) => item.trim()));
    const firsts = new Set(lists.map(([first]) => first));
    const laters = new Set(lists.flatMap((items) => items.slice(1)));
    const isLabel = (item: string): boolean => alone.has(item) || (firsts.has(item) && laters.has(item));
    const wholly = lists.filter((items) => items.every(isLabel)).length;
    const partly = lists.filter((items) => items.some(isLabel)).length;
    if (delimiter === "," && mayBeDecimals(cells)) {
      const areSets = wholly >= MIN_SET_SHARE * lists.length && lists.every(([first, second]) => first !== second);
      if (areSets) return { delimiter, isCertain: !hasDecimalComma && wholly > 1 };
      if (hasDecimalComma) continue;
      if (partly > 0) return { delimiter, isCertain: false };
    }
    if (wholly > 0 || partly > lists.length / 2)
      return { delimiter, isCertain: wholly >= Math.max(2, lists.length / 2) };
  }
  return undefined;
}

export interface LabelListOptions {
  readonly delimiter?: string;
  /** Whether a cell is one class, whatever it looks like. */
  readonly isClass: (cell: string) => boolean;
  readonly existing?: ExistingLabels;
  /** Whether the file's numbers have one. */
  readonly hasDecimalComma?: boolean;
}

/** The labels in each cell, and the mark that was found to join them. Text with spaces is one label, but integers are several. */
export function splitLabelCells(
  cells: readonly string[],
  { delimiter: declared, isClass, existing, hasDecimalComma }: LabelListOptions,
): { readonly lists: string[][]; readonly joiner?: LikelyDelimiter } {
  const open = cells.filter((cell) => cell !== "" && !isClass(cell) && !cell.startsWith(LIST_ITEM_MARK));
  const isUpdate = existing !== undefined;
  const areText = typeof existing?.classes[0] === "string";
  const mayBeLists = !existing?.classes.length && lookLikeLists(open);
  const areValues = mayBeLists && declared === undefined && areRangesOrAmounts(open);
  const isList = existing?.classes.length ? updateListTest(existing) : (): boolean => mayBeLists && !areValues;
  const given = declared ?? (open.some((cell) => cell.includes("|")) ? "|" : undefined);
  const joiner =
    given !== undefined || mayBeLists || isUpdate ? undefined : likelyLabelDelimiter(open, hasDecimalComma);
  const delimiter = given ?? (joiner?.isCertain ? joiner.delimiter : undefined);
  const areIntegers = !areText && open.every((cell) => INTEGERS.test(cell) || isMarker(cell));
  const split = (cell: string): string[] => {
    if (cell.startsWith(LIST_ITEM_MARK)) return cell.split(LIST_ITEM_MARK);
    if (isClass(cell)) return [cell];
    if (isBracketed(cell) && isList(cell)) return listItems(cell, declared);
    const between = delimiter ?? (areIntegers ? /\s+/ : undefined);
    return between ? cell.split(between) : [cell];
  };
  const lists = cells.map((cell) =>
    split(cell)
      .map((label) => label.trim())
      .filter(Boolean),
  );
  return { lists, joiner: areValues ? { delimiter: ",", isCertain: false } : joiner };
}
