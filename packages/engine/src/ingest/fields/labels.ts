import { show } from "@hopgraph/gsl";
import { type Column, MASKED } from "../../columns/column.ts";
import { listOffsets, listValues } from "../../columns/growable.ts";
import { LIST_ITEM_MARK } from "../cells/cells.ts";
import { finishList } from "./lists.ts";
import type { StringFieldParser } from "./strings.ts";

/** Whole numbers below this are their own class numbers, as users of numbered classes expect. */
const IDENTITY_CODE_LIMIT = 1000;

const NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+|,0)?(?:[eE][+-]\d\d)?$/;
const INTEGERS = /^-?\d+(?:\s+-?\d+)*$/;
const NO_VALUE = /^(?:nan?|n\/a|null|none)$/i;

/** The labels in each distinct cell. Text with spaces in it is one label, but several integers are several. */
function splitCells(cells: readonly string[], declared: string | undefined, areText: boolean): string[][] {
  const delimiter = declared ?? (cells.some((cell) => cell.includes("|")) ? "|" : undefined);
  const areIntegers = !areText && cells.every((cell) => INTEGERS.test(cell) || NO_VALUE.test(cell));
  return cells.map((cell) => {
    const between = cell.startsWith(LIST_ITEM_MARK) ? LIST_ITEM_MARK : (delimiter ?? (areIntegers ? /\s+/ : undefined));
    return (between ? cell.split(between) : [cell]).map((label) => label.trim()).filter(Boolean);
  });
}

/** Labels as numbers, if all are and no two become one, as section 1.1 and section 1.10 would. */
function toNumbersIfNumeric(texts: readonly string[][], note: (text: string) => void): (number | string)[][] {
  const distinct = [...new Set(texts.flat())];
  const given = distinct.filter((label) => !NO_VALUE.test(label));
  const toNumber = (label: string): number => Number(label.replace(",", "."));
  const fractions = given.map(toNumber).filter((value) => !Number.isInteger(value));
  if (given.length === 0 || !given.every((label) => NUMBER.test(label)) || new Set(fractions).size < fractions.length)
    return [...texts];
  for (const label of distinct) if (NO_VALUE.test(label)) note(`${show(label)} among numbers was taken as no label.`);
  if (given.includes("-1") && given.includes("0"))
    note('-1 was taken as a class. If it means "no label", list it in format.missing.');
  return texts.map((labels) => labels.filter((label) => !NO_VALUE.test(label)).map(toNumber));
}

export const isIdentityCode = (label: number | string): boolean =>
  Number.isInteger(label) && Number(label) >= 0 && Number(label) < IDENTITY_CODE_LIMIT;

/** Sorted, so that the order of the rows does not change what a class number means. */
function classesOf(labels: readonly (number | string)[], fillsGaps: boolean): (number | string)[] {
  const distinct = [...new Set(labels)].sort((a, b) => (a < b ? -1 : 1));
  if (!fillsGaps || !distinct.every(isIdentityCode)) return distinct;
  return Array.from({ length: Number(distinct.at(-1) ?? -1) + 1 }, (_, code) => code);
}

/** For an update: whether the existing table's labels are text. */
export interface ExistingLabelKind {
  readonly areText: boolean;
}

/** Turns a column that was read as text into class numbers: a list of them if a row may have several. */
export function encodeLabels(
  { column, vocabulary }: ReturnType<StringFieldParser["finish"]>,
  delimiter: string | undefined,
  note: (text: string) => void,
  known?: ExistingLabelKind,
): { column: Column; vocabulary: (number | string)[] } {
  const texts = splitCells(vocabulary, delimiter, known?.areText ?? false);
  const values = known?.areText ? texts : toNumbersIfNumeric(texts, note);
  const classes = classesOf(values.flat(), !known);
  const codeOf = new Map(classes.map((label, code) => [label, code]));
  const codesOfCell = values.map((labels) => [...new Set(labels)].map((label) => codeOf.get(label) as number));
  const cells = column.values as Int32Array;

  if (delimiter === undefined && codesOfCell.every((codes) => codes.length <= 1)) {
    for (let row = 0; row < cells.length; row++) if (cells[row] >= 0) cells[row] = codesOfCell[cells[row]][0] ?? MASKED;
    return { column, vocabulary: classes };
  }
  const offsets = listOffsets();
  const codes = listValues<Int32Array>(Int32Array);
  for (const cell of cells) {
    if (cell >= 0) for (const code of codesOfCell[cell]) codes.push(code);
    offsets.push(codes.length);
  }
  return { column: finishList(offsets, codes, cells.length), vocabulary: classes };
}
