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

/** Whether the cells are all lists. Brackets alone do not show it, since a class may be called [18-25]. */
const areLists = (cells: readonly string[]): boolean =>
  cells.every((cell) => isBracketed(cell) || isMarker(cell)) &&
  cells.some((cell) => isBracketed(cell) && (/^.['"]/.test(cell) || listItems(cell).length !== 1));

/** A mark that seems to join labels, and whether that is beyond doubt. */
export interface LikelyDelimiter {
  readonly delimiter: string;
  readonly isCertain: boolean;
}

/** Joined labels also occur alone, or in another place. The parts of "Austin, TX" and "Dallas, TX" do not. */
export function likelyLabelDelimiter(cells: readonly string[]): LikelyDelimiter | undefined {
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
    if (wholly > 0 || partly > lists.length / 2)
      return { delimiter, isCertain: wholly >= Math.max(2, lists.length / 2) };
  }
  return undefined;
}

export interface LabelListOptions {
  readonly delimiter?: string;
  /** Whether a cell is one class, whatever it looks like. */
  readonly isClass: (cell: string) => boolean;
  /** For an update: whether the table's labels are text. */
  readonly areText?: boolean;
  /** For an update: whether brackets make a list, as they do unless the table's classes have them. */
  readonly takesLists?: boolean;
}

/** The labels in each cell, and the mark that was found to join them. Text with spaces is one label, but integers are several. */
export function splitLabelCells(
  cells: readonly string[],
  { delimiter: declared, isClass, areText, takesLists }: LabelListOptions,
): { readonly lists: string[][]; readonly joiner?: LikelyDelimiter } {
  const open = cells.filter((cell) => cell !== "" && !isClass(cell) && !cell.startsWith(LIST_ITEM_MARK));
  const isUpdate = areText !== undefined;
  const hasLists = isUpdate ? takesLists : areLists(open);
  const given = declared ?? (open.some((cell) => cell.includes("|")) ? "|" : undefined);
  const joiner = given !== undefined || hasLists || isUpdate ? undefined : likelyLabelDelimiter(open);
  const delimiter = given ?? (joiner?.isCertain ? joiner.delimiter : undefined);
  const areIntegers = !areText && open.every((cell) => INTEGERS.test(cell) || isMarker(cell));
  const split = (cell: string): string[] => {
    if (cell.startsWith(LIST_ITEM_MARK)) return cell.split(LIST_ITEM_MARK);
    if (isClass(cell)) return [cell];
    if (isBracketed(cell) && hasLists) return listItems(cell, declared);
    const between = delimiter ?? (areIntegers ? /\s+/ : undefined);
    return between ? cell.split(between) : [cell];
  };
  const lists = cells.map((cell) =>
    split(cell)
      .map((label) => label.trim())
      .filter(Boolean),
  );
  return { lists, joiner };
}
