import { LIST_ITEM_MARK } from "../cells/cells.ts";
import type { AttrOptions } from "../options.ts";
import { type ColumnProfile, type ColumnValueKind, splitNumberList } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { hasCategoryName, hasCodeWord, hasIdWord } from "./name-hints.ts";
import { holdsEpochs } from "./time-column.ts";

/** How to read a column, or why it is left out. */
export type AttrTypeGuess = AttrOptions | string;

const PERSONAL =
  /(?:^| )(?:name|firstname|lastname|surname|username|login|e ?mail|phone|mobile|tel|address|url|password|hash|ssn|iban)$/;
const WIDEST_MULTIHOT = 1 << 20;
const MAX_CATEGORIES = 1000;
const MOSTLY_UNIQUE = "nearly every row has its own value";

/** Whether values repeat often enough for a model to learn from them. In a tiny table, any repeat will do. */
export const hasRepeatedValues = ({ distinct, filled }: ColumnProfile): boolean =>
  distinct.size <= filled / 2 || (filled <= 20 && distinct.size < filled);

function inferNumberListType({ distinct }: ColumnProfile, { isWhole }: SampledTable): AttrTypeGuess {
  const lists = [...distinct].map(splitNumberList).filter((items) => items.length > 0);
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

function inferTextType(column: ColumnProfile): AttrTypeGuess {
  const values = [...column.distinct].slice(0, 5000);
  if (values.some((value) => value.startsWith(LIST_ITEM_MARK))) return { type: "tokens" };
  if (!hasRepeatedValues(column) && values.every((value) => /^[^\s@]+@\S+$|^https?:\/\//.test(value)))
    return MOSTLY_UNIQUE;
  if (values.every((value) => /^[$€£¥]\s?-?[\d.,]+$|^-?[\d.,]+\s?[%$€£¥]$/.test(value)) && values.length > 20)
    return "its numbers have a unit in the cell; remove that to use them";
  if (values.some((value) => /^[\d.,]+-$/.test(value)) && values.every((value) => /^[\d.,]+-?$/.test(value)))
    return "its negative numbers have the minus sign last; move that to use them";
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
  if (isPhrases && (!hasRepeatedValues(column) || values.length > 50)) return { type: "tokens", delimiter: " " };
  return hasRepeatedValues(column) ? { type: "string" } : MOSTLY_UNIQUE;
}

const BY_KIND: Record<ColumnValueKind, (column: ColumnProfile, table: SampledTable) => AttrTypeGuess> = {
  empty: () => "it is empty",
  integer: () => ({ type: "int" }),
  number: () => ({ type: "float" }),
  boolean: () => ({ type: "int" }),
  date: () => "a date cannot be an attribute",
  numbers: inferNumberListType,
  text: inferTextType,
};

/** Infers a column's attribute type, or the reason to leave it out. */
export function inferAttrType(column: ColumnProfile, table: SampledTable): AttrTypeGuess {
  const { kind, words, distinct, loadError } = column;
  const name = words.join(" ");
  if (loadError) return loadError;
  if (column.isText) return { type: "text" };
  if (table.isWhole && table.rows > 3 && distinct.size === 1 && column.missing === 0) return "it has one value";
  if (PERSONAL.test(name) && (!hasRepeatedValues(column) || /^(?:first|last|sur|given|family) ?name$/.test(name)))
    return "it identifies a row, and does not describe it";
  // A card number is an identifier and not a quantity, though a floor or page number may be a quantity.
  const isSerial = hasCodeWord(words) && (column.isUnique || [...distinct].every(({ length }) => length >= 5));
  const isCode = hasIdWord(words) || /(?:^| )(?:zip|zipcode|postcode|code|fips|geoid)$/.test(name) || isSerial;
  if (isCode && column.holdsIds && kind === "integer")
    return hasRepeatedValues(column) ? { type: "string" } : MOSTLY_UNIQUE;
  // With two values, a number serves as well.
  const isCategory =
    kind === "integer" && distinct.size > 2 && distinct.size <= MAX_CATEGORIES && hasCategoryName(words);
  if (isCategory && hasRepeatedValues(column)) return { type: "string" };
  if (column.name === undefined && kind === "integer" && column.isUnique && table.rows > 100 && !holdsEpochs(column))
    return MOSTLY_UNIQUE;
  return BY_KIND[kind](column, table);
}
