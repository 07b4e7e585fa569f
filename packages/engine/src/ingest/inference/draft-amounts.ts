import { show, withCommas } from "@hopgraph/gsl";
import { isNumeral, withPlainSign } from "../cells/number-parser.ts";
import { isMarker } from "../fields/label-markers.ts";
import type { TableOptions } from "../options.ts";
import { ColumnProfile, normalizeId, showColumn, splitNumberList } from "./column-profile.ts";
import { classProblem, hasFractions } from "./draft-label.ts";
import { holdsFlags } from "./label-column.ts";
import { hasCategoryName, hasCodeWord, hasIdWord, singular } from "./name-hints.ts";

export type LabelType = "number" | "class";

const SCALE = /^(?:rating|star|score|point)$/;
const QUANTITY =
  /^(?:age|amount|price|cost|income|salary|revenue|sale|spend|count|num|total|quantity|qty|duration|delay|distance|weight|height|size|view|click|visit|population|temperature|day|hour|minute|second)$/;

/** With more different integers than this, they are classes only if they are numbered as classes are. */
const FEW_VALUES = 20;

const isNumber = (cell: string): boolean => isNumeral(withPlainSign(cell));

function integerReason(column: ColumnProfile): string | undefined {
  const { words, distinct } = column;
  if (distinct.size <= 2 || hasIdWord(words) || hasCodeWord(words)) return undefined;
  const many = `it has ${withCommas(distinct.size)} different numbers`;
  const couldBeClasses = classProblem(column, false) === undefined;
  if (hasCategoryName(words)) return couldBeClasses || distinct.size <= FEW_VALUES ? undefined : many;
  if (words.some((word) => SCALE.test(singular(word)))) return "it holds ratings on a scale";
  if (words.some((word) => QUANTITY.test(singular(word)))) return "it is named as a quantity";
  const values = [...distinct].map(Number);
  const isNumbering = values.every((value) => value >= -1 && value <= 1.25 * values.length);
  if (isNumbering && (couldBeClasses || values.length <= FEW_VALUES)) return undefined;
  return values.length > FEW_VALUES || (!couldBeClasses && values.length > 4) ? many : undefined;
}

/** Why a label's values seem to be amounts; undefined if they seem to be classes. */
export function amountReason(column: ColumnProfile): string | undefined {
  const values = [...column.distinct];
  if (column.kind === "integer") return integerReason(column);
  if (column.kind === "number") return hasFractions(column) ? "it has fractions" : undefined;
  if (column.kind === "numbers") {
    const lists = values.map(splitNumberList);
    const isEven = lists.every(({ length }) => length === lists[0].length);
    if (isEven && values.some((cell) => /\.\d*[1-9]/.test(cell))) return "its lists have fractions";
  }
  // Loading then names the row of the cell that is no number, where classes would hide it.
  const numbers = values.filter(isNumber);
  const hasStrays =
    numbers.length > FEW_VALUES ? numbers.length > 0.9 * values.length : numbers.length > values.length / 2;
  if (!hasStrays || column.kind === "date") return undefined;
  const own = new ColumnProfile(column.position, column.name, column.ref, column.cells.filter(isNumber));
  return own.isNumeric ? amountReason(own) : undefined;
}

export function labelTypeOf(columns: readonly ColumnProfile[], given?: LabelType): LabelType {
  const areAmounts = columns.length > 1 ? !columns.every(holdsFlags) : amountReason(columns[0]) !== undefined;
  return given ?? (areAmounts ? "number" : "class");
}

/** A number such as -999 that stands far below all the others, and so likely for "not known". */
function sentinelOf({ distinct }: ColumnProfile): string | undefined {
  const negatives = [...distinct].filter((cell) => cell.startsWith("-")).map(normalizeId);
  const sentinel = negatives.find((cell) => /^-9{2,}$/.test(cell));
  const isAlone = negatives.every((cell) => cell === sentinel || Number(cell) > Number(sentinel) / 10);
  return isAlone && distinct.size > 2 ? sentinel : undefined;
}

/** How columns are to be read as a label of numbers, and each one's sampled cells, empty where a row has no label. */
export function draftAmounts(
  columns: readonly ColumnProfile[],
  given?: LabelType,
): { option: TableOptions["label"]; byRow: string[][]; notes: string[] } {
  // An infinite target is left for loading to refuse, since dropping the largest ones would flatter a score.
  const markers = columns
    .flatMap((column) => column.markers)
    .filter((cell) => !isMarker(cell) && !/^-?inf/i.test(cell));
  const missing = [...new Set([...markers, ...columns.flatMap((column) => sentinelOf(column) ?? [])])];
  const refs = columns.length > 1 ? { columns: columns.map(({ ref }) => ref) } : { column: columns[0].ref };
  const start = `The label ${columns.map(showColumn).join(", ")}`;
  const reason = columns.length > 1 ? "not all its columns hold 0 or 1" : amountReason(columns[0]);
  const choice = `${start} was taken as numbers to predict, since ${reason}. If it holds classes, say so with the option "labelType".`;
  const isGiven = (cell: string): boolean => !missing.includes(normalizeId(cell)) && !isMarker(cell);
  return {
    option: { ...refs, type: "number", ...(missing.length > 0 && { missing }) },
    byRow: columns.map(({ cells }) => cells.map((cell) => (isGiven(cell) ? normalizeId(cell) : ""))),
    notes: [
      ...(given ? [] : [choice]),
      ...missing.map(
        (cell) => `${start}: it was assumed that ${show(cell)} means no label; if not, remove it from "missing".`,
      ),
    ],
  };
}
