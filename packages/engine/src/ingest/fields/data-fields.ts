import type { Column } from "../../columns/column.ts";
import { Vocabulary, type VocabularyTerm } from "../../columns/vocabulary.ts";
import { attrKey, type ColumnarTable } from "../../tables/tables.ts";
import { noteSeparateAccentsIn } from "../cells/accents.ts";
import type { AttrSpec, TableSpec } from "../check-manifest.ts";
import type { ColumnRef, DeclaredAttrType, FormatOptions } from "../options.ts";
import { dateField } from "./date-field.ts";
import { floatField, intField, listVectorField, weightField, wideVectorField } from "./dense.ts";
import type { AttrParser, FieldParser } from "./field-parser.ts";
import { labelField } from "./label-field.ts";
import type { ExistingLabels } from "./label-lists.ts";
import { multihotField, tokensField } from "./lists.ts";
import { numberLabelField } from "./number-label-field.ts";
import { packedField } from "./packed.ts";
import { splitField } from "./splits.ts";
import { stringField } from "./strings.ts";
import { type ExistingTimes, type TimeNotation, timeField } from "./times.ts";

type AttrParserFactory = (column: ColumnRef, spec: AttrSpec, format: FormatOptions, notes: Set<string>) => AttrParser;

const ATTR_PARSERS: Record<DeclaredAttrType, AttrParserFactory> = {
  date: (column, { dateOrder, timeUnit }, format, notes) =>
    dateField(column, { ...format, ...(dateOrder && { dateOrder }), ...(timeUnit && { timeUnit }) }, notes),
  int: intField,
  float: floatField,
  string: (column, { trim }) => ({ ...stringField(column, { trim }), keepsSpelling: true }),
  text: (column) => stringField(column),
  vector: (column, { columns, size = 0 }) => (columns ? wideVectorField(columns) : listVectorField(column, size)),
  multihot: (column, { size = 0, values }) => multihotField(column, size, values),
  tokens: (column, { delimiter }) => tokensField(column, delimiter),
};

/** Empties the cells that stand for no value in this attribute alone. */
function withMissing<T extends FieldParser>(field: T, missing?: readonly string[]): T {
  if (!missing) return field;
  return {
    ...field,
    fallback: (error) => field.fallback?.(error).map((own) => withMissing(own, missing)) ?? [],
    read(chunk) {
      for (const cells of chunk) cells.clearMissing(missing);
      field.read(chunk);
    },
  };
}

type FinishedColumn = { readonly column: Column; readonly vocabulary?: readonly VocabularyTerm[] };

export type ParsedColumns = Pick<ColumnarTable, "columns" | "vocabularies" | "attrs" | "targets">;

/** The parsers of a table's columns other than its ids. */
export interface DataFieldParsers {
  readonly fields: readonly FieldParser[];
  /** The returned `spec` is the given one plus the detected date order and token delimiters. */
  finish(count: number): { readonly data: ParsedColumns; readonly spec: TableSpec; readonly times?: TimeNotation };
}

export function dataFieldParsers(
  name: string,
  spec: TableSpec,
  notes: Set<string>,
  known?: {
    readonly labels?: ExistingLabels;
    readonly targets?: readonly string[];
    readonly times?: ExistingTimes;
    readonly splits?: readonly string[];
  },
): DataFieldParsers {
  const noteOn =
    (what: string) =>
    (text: string): void =>
      void notes.add(`The ${what} of ${name}: ${text}`);
  const note = noteOn("labels");
  const amounts = spec.label?.type === "number" ? numberLabelField(spec.label, note, known?.targets) : undefined;
  const label = spec.label && !amounts ? labelField(spec.label, { note, existing: known?.labels }) : undefined;
  const time = spec.time === undefined ? undefined : timeField(spec.time, spec.format, notes, known?.times);
  const weight = spec.weight === undefined ? undefined : weightField(spec.weight);
  const readsPathSplit = spec.pathSplits !== undefined;
  const split =
    spec.split === undefined
      ? undefined
      : { ...splitField(spec.split, noteOn("splits"), known?.splits), readsPathSplit };
  const attrs = Object.entries(spec.attrs).map(([name, attr]) => ({
    name,
    attr,
    field: withMissing(ATTR_PARSERS[attr.type](attr.column ?? name, attr, spec.format, notes), attr.missing),
  }));
  const parts = attrs.map(({ field, attr }) => ({ field, size: (attr.type === "vector" && attr.size) || 1 }));
  const attrFields =
    spec.packed && parts.length > 0
      ? [packedField(spec.packed.column, spec.packed.delimiter, parts)]
      : parts.map(({ field }) => field);
  return {
    fields: [label ?? amounts, weight, time, split, ...attrFields].filter((field) => field !== undefined),
    finish(count) {
      const columns = new Map<string, Column>();
      const vocabularies = new Map<string, Vocabulary>();
      function keep<T extends FinishedColumn>(key: string, finished?: T): T | undefined {
        if (finished) columns.set(key, finished.column);
        if (finished?.vocabulary) vocabularies.set(key, Vocabulary.of(finished.vocabulary));
        noteSeparateAccentsIn(finished?.vocabulary ?? [], `${name}: ${key}`, notes);
        return finished;
      }
      const labels = keep("label", label?.finish(count));
      const targets = keep("label", amounts?.finish(count))?.targets;
      keep("weight", weight?.finish(count));
      const { dateOrder = spec.format.dateOrder, times } = keep("time", time?.finish(count)) ?? {};
      keep("split", split?.finish(count));
      const learned = { ...spec.attrs };
      const stored: Record<string, ParsedColumns["attrs"][string]> = {};
      for (const { name, attr, field } of attrs) {
        const { type, size = attr.columns?.length, buckets, dim, index } = attr;
        const found = keep(attrKey(name), field.finish(count));
        learned[name] = {
          ...attr,
          delimiter: found?.delimiter,
          ...(found?.dateOrder && { dateOrder: found.dateOrder }),
        };
        // Text stays a string until it is embedded.
        const kind =
          type === "date" ? ({ type: "int", isDate: true } as const) : { type: type === "text" ? "string" : type };
        stored[name] = { ...kind, size, buckets, dim, index };
      }
      return {
        data: { columns, vocabularies, attrs: stored, targets },
        times,
        spec: { ...spec, ...(labels && { label: labels.spec }), format: { ...spec.format, dateOrder }, attrs: learned },
      };
    },
  };
}
