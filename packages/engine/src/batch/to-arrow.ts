import type { AttrSchema, Reduction, TableSchema } from "@hopgraph/gsl";
import type { Data, Table } from "apache-arrow";
import { type Column, type DenseColumn, hasNumber, type RowColumns } from "../columns/column.ts";
import type { ArrowValidity, NamedArrowData } from "./arrow-data.ts";
import {
  ALL_VALID,
  arrowTable,
  dictionaryData,
  fixedListData,
  hasNumbers,
  listData,
  numberData,
  structData,
  textData,
  validityOf,
} from "./arrow-data.ts";
import { attrOf } from "./attributes.ts";
import type { EdgesResult, VerticesResult } from "./results.ts";

interface SlotTableSchema {
  readonly table: TableSchema;
  readonly aggregate?: Reduction;
}

/** Ids, labels, weights and times are kept apart from attributes, whose names are the user's. */
export type ArrowRowData = { readonly own: NamedArrowData; readonly attrs: NamedArrowData };

export function idData(column: Column, filled: ArrowValidity): Data {
  return column.layout === "dense"
    ? numberData(column.values, filled)
    : textData(column.offsets, column.values as Uint8Array, filled);
}

export const hasCode = (codes: Int32Array): ArrowValidity => validityOf(codes.length, (row) => codes[row] >= 0);

function numberLabelData({ values, size }: DenseColumn): Data {
  const amounts = values as Float64Array;
  const data = numberData(amounts, hasNumbers(amounts));
  if (size === 1) return data;
  return fixedListData(
    size,
    data,
    validityOf(amounts.length / size, (row) => hasNumber(amounts, size, row)),
  );
}

function labelData(column: Column, { label }: TableSchema, filled: ArrowValidity): Data {
  if (!label) return numberLabelData(column as DenseColumn);
  const { classes } = label;
  const codes = column.values as Int32Array;
  const areOwnCodes = classes.every((value, code) => value === code);
  const values = (valid: ArrowValidity): Data =>
    areOwnCodes ? numberData(codes, valid) : dictionaryData(codes, classes, valid);
  return column.layout === "dense" ? values(hasCode(codes)) : listData(column.offsets, values(ALL_VALID), filled);
}

function attrData(column: Column, schema: AttrSchema, filled: ArrowValidity | undefined): Data {
  const attr = attrOf(column, schema);
  if (attr.type === "string") return dictionaryData(attr.codes, attr.vocabulary, hasCode(attr.codes));
  if (attr.type === "tokens") return listData(attr.offsets, dictionaryData(attr.codes, attr.vocabulary), filled);
  if (attr.type === "multihot") {
    if (!attr.values) return listData(attr.offsets, numberData(attr.indices), filled);
    const entries = Object.entries({ index: numberData(attr.indices), value: numberData(attr.values) });
    return listData(attr.offsets, structData(attr.indices.length, entries), filled);
  }
  // A reduction of nothing is zeros, not null.
  const { valid: flags } = attr;
  const valid = filled && flags ? validityOf(flags.length, (row) => flags[row] === 1) : filled;
  if (attr.type === "vector") return fixedListData(attr.size, numberData(attr.values), valid);
  return numberData(attr.values, valid);
}

export function rowData(rows: RowColumns, { table, aggregate }: SlotTableSchema, filled = ALL_VALID): ArrowRowData {
  const dense = (column?: DenseColumn): Data | undefined => column && numberData(column.values, filled);
  const own = Object.entries({
    ids: rows.ids && idData(rows.ids, filled),
    label: rows.label && labelData(rows.label, table, filled),
    weight: dense(rows.weight),
    time: dense(rows.time),
  });
  return {
    own: own.filter((entry): entry is [string, Data] => entry[1] !== undefined),
    attrs: Object.entries(rows.attrs).map(([name, column]) => [
      name,
      attrData(column, table.attrs[name], aggregate ? undefined : filled),
    ]),
  };
}

export function slotData(result: VerticesResult | EdgesResult, schema: SlotTableSchema): ArrowRowData {
  const { index } = result;
  const filled = hasCode(index);
  const { own, attrs } = rowData(result.rows, schema, filled);
  const ends: NamedArrowData =
    result.kind === "edges" ? (["src", "dst"] as const).map((end) => [end, idData(result[end], filled)]) : [];
  return { own: [...ends, ...own, ["index", numberData(index, filled)]], attrs };
}

/** Prefixes `attrs.` to each attribute that has the name of one of the `builtIn` columns. */
export const renameClashes = (attrs: NamedArrowData, builtIn: NamedArrowData): NamedArrowData =>
  attrs.map(([name, data]) => [builtIn.some(([taken]) => taken === name) ? `attrs.${name}` : name, data]);

/** A row for each slot; or, when attributes are aggregated, for each row of the hop, with its slots in lists. */
export function slotTable(result: VerticesResult | EdgesResult, schema: SlotTableSchema): Table {
  const { own, attrs } = slotData(result, schema);
  const { shape, offsets } = result;
  const named = renameClashes(attrs, own);
  if (!schema.aggregate) return arrowTable(result.index.length, [...own, ...named]);
  const group = (data: Data): Data => (offsets ? listData(offsets, data) : fixedListData(shape[1], data));
  const grouped: NamedArrowData = own.map(([name, data]) => [name, group(data)]);
  return arrowTable(offsets ? offsets.length - 1 : shape[0], [...grouped, ...named]);
}
