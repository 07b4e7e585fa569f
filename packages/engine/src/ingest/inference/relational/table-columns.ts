import { likelyUnit, type TimeUnit } from "../../cells/time-units.ts";
import type { AttrOptions, TableOptions } from "../../options.ts";
import { followsLabel } from "../amount-leaks.ts";
import { type AttrTypeGuess, hasRepeatedValues, inferAttrType } from "../attribute-type.ts";
import type { ColumnProfile } from "../column-profile.ts";
import type { GraphLabel } from "../graph-label.ts";
import { leftOutNotes, type RowTime } from "../infer-columns.ts";
import { copiesLabel, labelLeakNotes } from "../label-leaks.ts";
import { placeMarkers } from "../missing-markers.ts";
import { claimUniqueName, hasCategoryName, hasIdWord } from "../name-hints.ts";
import { draftSplit } from "../split-columns.ts";
import { holdsRowTimes, isWrittenLater, type RowKind, timeColumn } from "../time-column.ts";
import { timeFormat } from "../time-format.ts";
import { nameOf, type RelatedTable } from "./related-table.ts";

/** What a table's columns become, other than its id and its keys. */
export interface TableColumns {
  readonly options: TableOptions;
  /** The cells that stand for no value in every column that is read. */
  readonly missing: readonly string[];
  readonly time?: RowTime;
  /** The attributes, with the column of each. */
  readonly attributes: readonly {
    readonly name: string;
    readonly type: AttrOptions["type"];
    readonly column: ColumnProfile;
  }[];
  readonly decisions: readonly string[];
  readonly notes: readonly string[];
}

interface TableUse {
  readonly kind: RowKind;
  readonly isReferredTo: boolean;
  readonly label?: GraphLabel;
}

const WRITTEN_LATER = "by its name it is written after the row is made, and would show a model the future";
const MAX_LOOKUP_ROWS = 1000;
const BARCODE = /\b(?:upc|ean|gtin|isbn|barcode|sku)$/;
/** Whole numbers beyond this lose digits as a `float`. */
const MAX_EXACT_FLOAT = 2 ** 24;

/** The unit in which all its first numbers are dates, if there is one. Years stay numbers. */
function unitOf({ distinct }: ColumnProfile): TimeUnit | undefined {
  const [unit, ...others] = new Set([...distinct].slice(0, 200).map((cell) => likelyUnit(Number(cell))));
  return others.length > 0 || unit === "year" ? undefined : unit;
}

/** As a key to a calendar does. */
const spellsDates = (column: ColumnProfile): boolean => column.kind === "date" || unitOf(column) === "yyyymmdd";

function numberType(column: ColumnProfile, own: RelatedTable): AttrTypeGuess {
  // As if it were long, a table keeps a column that has only one value so far.
  const guess = inferAttrType(column, { ...own.table, isWhole: false });
  if (typeof guess === "string" || guess.type !== "int" || column.kind !== "integer") return guess;
  if (BARCODE.test(column.words.join(" "))) return { type: "string" };
  const isFractional = own.fractional?.has(column) || column.cells.slice(0, 200).some((cell) => /[.,]/.test(cell));
  const fits = (): boolean => [...column.distinct].every((value) => Math.abs(Number(value)) <= MAX_EXACT_FLOAT);
  return isFractional && fits() ? { type: "float" } : guess;
}

/** Whether a table only gives names to ids, as one of genres does. Questions then choose its rows by name. */
const isLookup = ({ table, id }: RelatedTable): boolean =>
  id.length === 1 && table.columns.length === 2 && table.isWhole && table.rows <= MAX_LOOKUP_ROWS;

/** Questions name columns and compare their values, so each stays whole and under its own name. */
function attributeType(column: ColumnProfile, own: RelatedTable): AttrTypeGuess {
  const { kind, words, loadError, isText, isRowNumber } = column;
  if (loadError || isText) return inferAttrType(column, own.table);
  if (isRowNumber) return "it numbers the rows";
  if (holdsRowTimes(column) && isWrittenLater(column)) return WRITTEN_LATER;
  if (kind === "date") return { type: "date" };
  const timeUnit = column.isNumeric && holdsRowTimes(column) ? unitOf(column) : undefined;
  if (timeUnit) return { type: "date", timeUnit };
  if (column.isNumeric || kind === "boolean") return numberType(column, own);
  const guess = inferAttrType(column, { ...own.table, isWhole: false });
  if (kind !== "text") return guess;
  if (isLookup(own)) return { type: "string" };
  const isPhrases =
    typeof guess !== "string" && guess.type === "tokens" && guess.delimiter !== undefined && guess.delimiter !== "|";
  const isCategory = isPhrases
    ? hasRepeatedValues(column)
    : typeof guess === "string" && !hasRepeatedValues(column) && hasCategoryName(words);
  return isCategory ? { type: "string" } : guess;
}

export function tableColumns(own: RelatedTable, { kind, isReferredTo, label }: TableUse): TableColumns {
  const { table, id, keys } = own;
  const targets = label?.columns.filter((column) => table.columns.includes(column)) ?? [];
  const rowLabels = label?.rowLabels(table) ?? [];
  // A part of a composite id or key, such as a line's number, still describes the row.
  const ids = [id, ...keys.map(({ columns }) => columns)].filter(({ length }) => length === 1).flat();
  const open = table.columns.filter((column) => !ids.includes(column) && !targets.includes(column));
  const split = targets.length > 0 ? draftSplit(open, table, rowLabels[0]) : undefined;
  // A row that counted from its last change would be missing for the rows that named it before.
  const dated = [...open, ...ids.filter((column) => !id.includes(column) && spellsDates(column))].filter(
    (column) => !(isReferredTo && isWrittenLater(column)),
  );
  const time = timeColumn(dated, kind, targets.length > 0);
  const reading = time && timeFormat(time, table, targets.length > 0);

  const givesAway = (column: ColumnProfile): boolean =>
    rowLabels.some(
      (labels) => copiesLabel(column, labels) || (label?.areAmounts && followsLabel(column, labels, true)),
    );
  const inKeys = new Set(keys.flatMap(({ columns }) => columns));
  const names = new Set(["__proto__"]);
  const leftOut = new Map<ColumnProfile, string>();
  const attrs: Record<string, AttrOptions["type"] | AttrOptions> = {};
  const attributes = open.flatMap((column) => {
    if (column === time || (inKeys.has(column) && hasIdWord(column.words)) || split?.columns.includes(column))
      return [];
    const guess = givesAway(column) ? "it would give the label away" : attributeType(column, own);
    if (typeof guess === "string") {
      leftOut.set(column, guess);
      return [];
    }
    const name = claimUniqueName(nameOf(column), names);
    // A database keeps spaces that its export as CSV would lose, and 'Paris ' would not equal 'Paris' in a question.
    const isPadded = guess.type === "string" && [...column.distinct].some((value) => /^ | $/.test(value));
    const options = { ...guess, ...(isPadded && { trim: true }), ...(name !== column.ref && { column: column.ref }) };
    attrs[name] = Object.keys(options).length === 1 ? guess.type : options;
    return { name, type: guess.type, column };
  });
  const used = new Map(attributes.map(({ name, column }) => [name, [column]]));
  const placed = placeMarkers({ attrs, used, leftOut }, split?.columns ?? [], [...ids, ...targets], table);
  const shown = attributes.map(({ column }) => column);
  return {
    options: {
      ...(targets.length > 0 && { label: label?.option }),
      ...(split?.option !== undefined && { split: split.option }),
      ...(time && { time: time.ref }),
      ...(attributes.length > 0 && { attrs: placed.attrs }),
    },
    missing: placed.missing,
    time: time && { column: time, format: reading?.format ?? {} },
    attributes,
    decisions: [
      ...(reading?.notes ?? []),
      ...(targets.length > 0 ? [...(label?.notes ?? []), ...(split?.notes ?? [])] : []),
      ...(label?.areAmounts || targets.length === 0 ? [] : labelLeakNotes(table, shown, rowLabels[0], new Set())),
    ],
    notes: leftOutNotes({ ...table, title: own.name }, leftOut),
  };
}
