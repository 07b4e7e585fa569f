import { ITEM } from "../cells/cells.ts";
import type { AttrOptions } from "../options.ts";
import { type Column, type Kind, numbersIn } from "./column.ts";
import type { Table } from "./find-tables.ts";
import { saysCode, saysId } from "./names.ts";
import { holdsEpochs } from "./special-columns.ts";

/** How to read a column, or why it is left out. */
export type Verdict = AttrOptions | string;

const PERSONAL =
  /(?:^| )(?:name|firstname|lastname|surname|username|login|e ?mail|phone|mobile|tel|address|url|password|hash|ssn|iban)$/;
const SPLIT_MARK = /^(?:(?:is )?(?:train|val|valid|test)(?: mask)?|split|fold)$/;
const WIDEST_MULTIHOT = 1 << 20;
const UNIQUE = "nearly every row has its own value";

/** Whether values come again often enough for a model to learn what they mean. In a few rows, any repeat will do. */
const repeats = ({ distinct, filled }: Column): boolean =>
  distinct.size <= filled / 2 || (filled <= 20 && distinct.size < filled);

function ofNumbers({ distinct }: Column, { isWhole }: Table): Verdict {
  const lists = [...distinct].map(numbersIn).filter((items) => items.length > 0);
  if (lists.length === 0) return "its lists are empty";
  const size = lists[0].length;
  const isEven = lists.length === distinct.size && lists.every(({ length }) => length === size);
  const areIndices = lists.every((items) => items.every((item) => /^(?:0|[1-9]\d*)$/.test(item)));
  const areSets = areIndices && lists.every((items) => new Set(items).size === items.length);
  if (isEven && !(areSets && size > 2)) return { type: "vector", size };
  if (!areIndices) {
    // With decimal commas, only spaces and semicolons stand between the numbers.
    const [length, ...others] = new Set([...distinct].map((cell) => cell.split(/[\s;|]+/).length));
    if (others.length === 0 && length > 1) return { type: "vector", size: length };
    return "its lists of numbers differ in length";
  }
  const width = 1 + lists.reduce((most, items) => items.reduce((own, item) => Math.max(own, Number(item)), most), 0);
  if (width > WIDEST_MULTIHOT) return { type: "tokens" };
  // The rows that were not read may have higher indices.
  return { type: "multihot", size: isWhole ? width : 2 ** Math.ceil(Math.log2(width)) };
}

function ofText(column: Column): Verdict {
  const values = [...column.distinct].slice(0, 5000);
  if (values.some((value) => value.startsWith(ITEM))) return { type: "tokens" };
  if (!repeats(column) && values.every((value) => /^\S+@\S+$|^https?:\/\//.test(value))) return UNIQUE;
  if (values.every((value) => /^[$€£¥]\s?-?[\d.,]+$|^-?[\d.,]+\s?[%$€£¥]$/.test(value)) && values.length > 20)
    return "its numbers have a unit in the cell; remove that to use them";
  const numerals = values.filter((value) => /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(value));
  const isMostlyNumbers = values.length > 20 && numerals.length > 0.9 * values.length;
  const stray = isMostlyNumbers && values.find((value) => Number.isNaN(Number(value)));
  if (stray)
    return `it has ${JSON.stringify(stray.slice(0, 40))} among numbers; correct that, or list it in format.missing`;
  const split = (between: string | RegExp): { each: number; reuse: number } => {
    const tokens = values.flatMap((value) => value.split(between).map((token) => token.trim()));
    return { each: tokens.length / values.length, reuse: tokens.length / new Set(tokens).size };
  };
  const words = split(/\s+/);
  for (const delimiter of ["|", ";", ","]) {
    const { each, reuse } = split(delimiter);
    // Prose has commas too, with many words between them.
    if (each >= 1.3 && (delimiter === "|" || (reuse >= 2 && words.each <= 2 * each)))
      return { type: "tokens", delimiter };
  }
  const isPhrases = words.each >= 2.5 ? words.reuse >= 1.5 : words.each >= 1.5 && words.reuse >= 5;
  if (isPhrases && (!repeats(column) || values.length > 50)) return { type: "tokens", delimiter: " " };
  return repeats(column) ? { type: "string" } : UNIQUE;
}

const BY_KIND: Record<Kind, (column: Column, table: Table) => Verdict> = {
  empty: () => "it is empty",
  integer: () => ({ type: "int" }),
  number: () => ({ type: "float" }),
  boolean: () => ({ type: "int" }),
  date: ({ gaps }) =>
    gaps > 0 ? "it has dates with gaps, and a time cannot be empty" : "a date cannot be an attribute",
  numbers: ofNumbers,
  text: ofText,
};

/** What a column is as an attribute. */
export function attributeType(column: Column, table: Table): Verdict {
  const { kind, words, distinct, refusal } = column;
  const name = words.join(" ");
  if (refusal) return refusal;
  if (column.isRowNumber) return "it numbers the rows";
  if (SPLIT_MARK.test(name) && distinct.size <= 10) return "it marks a split, but not by the names train, val and test";
  if (table.isWhole && table.rows > 3 && distinct.size === 1 && column.gaps === 0) return "it has one value";
  if (PERSONAL.test(name) && (!repeats(column) || /^(?:first|last|sur|given|family) ?name$/.test(name)))
    return "it identifies a row, and does not describe it";
  // A card's number is no amount, though a floor's or a page's may be.
  const isSerial = saysCode(words) && (column.isUnique || [...distinct].every(({ length }) => length >= 5));
  const isCode = saysId(words) || /(?:^| )(?:zip|zipcode|postcode|code)$/.test(name) || isSerial;
  if (isCode && column.holdsIds && kind === "integer") return repeats(column) ? { type: "string" } : UNIQUE;
  if (column.name === undefined && kind === "integer" && column.isUnique && table.rows > 100 && !holdsEpochs(column))
    return UNIQUE;
  return BY_KIND[kind](column, table);
}
