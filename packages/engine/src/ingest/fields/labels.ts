import type { LabelSchema } from "@hopgraph/gsl";
import { type Column, MASKED } from "../../columns/column.ts";
import { listOffsets, listValues } from "../../columns/growable.ts";
import { finishList } from "./lists.ts";
import type { StringField } from "./strings.ts";

/** Whole numbers below this are their own class numbers, as users of numbered classes expect. */
const OWN_CODES = 1000;

const NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+|,\d{1,2})?$/;
const INTEGERS = /^-?\d+(?:\s+-?\d+)*$/;

/** The labels in each distinct cell. Text with spaces in it is one label, but several integers are several. */
function splitCells(cells: readonly string[], declared?: string): string[][] {
  const delimiter = declared ?? (cells.some((cell) => cell.includes("|")) ? "|" : undefined);
  if (delimiter !== undefined)
    return cells.map((cell) =>
      cell
        .split(delimiter)
        .map((label) => label.trim())
        .filter(Boolean),
    );
  return cells.every((cell) => INTEGERS.test(cell))
    ? cells.map((cell) => cell.split(/\s+/))
    : cells.map((cell) => [cell]);
}

/** Sorted, so that the order of the rows does not change what a class number means. */
function classesOf(labels: readonly (number | string)[]): (number | string)[] {
  const distinct = [...new Set(labels)].sort((a, b) => (a < b ? -1 : 1));
  const areOwnCodes = distinct.every(
    (label) => Number.isInteger(label) && Number(label) >= 0 && Number(label) < OWN_CODES,
  );
  return areOwnCodes ? Array.from({ length: Number(distinct.at(-1) ?? -1) + 1 }, (_, code) => code) : distinct;
}

/** Turns a column that was read as text into class numbers. */
export function toLabels(
  { column, vocabulary }: ReturnType<StringField["finish"]>,
  delimiter?: string,
): { column: Column } & Omit<LabelSchema, "count"> {
  const texts = splitCells(vocabulary, delimiter);
  const areNumbers = texts.every((labels) => labels.every((label) => NUMBER.test(label)));
  const values = texts.map((labels) => labels.map((label) => (areNumbers ? Number(label.replace(",", ".")) : label)));
  const classes = classesOf(values.flat());
  const codeOf = new Map(classes.map((label, code) => [label, code]));
  const codesOfCell = values.map((labels) => [...new Set(labels)].map((label) => codeOf.get(label) as number));
  const cells = column.values as Int32Array;

  if (delimiter === undefined && codesOfCell.every((codes) => codes.length <= 1)) {
    for (let row = 0; row < cells.length; row++) if (cells[row] >= 0) cells[row] = codesOfCell[cells[row]][0] ?? MASKED;
    return { column, classes, multi: false };
  }
  const offsets = listOffsets();
  const codes = listValues<Int32Array>(Int32Array);
  for (const cell of cells) {
    if (cell >= 0) for (const code of codesOfCell[cell]) codes.push(code);
    offsets.push(codes.length);
  }
  return { column: finishList(offsets, codes, cells.length), classes, multi: true };
}
