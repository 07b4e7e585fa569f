import type { AttrSchema, LabelSchema, Reduction, TableSchema } from "@hopgraph/gsl";
import type { Data, Table } from "apache-arrow";
import type { Column, DenseColumn, Rows } from "../columns/column.ts";
import {
  ALL_VALID,
  coded,
  fixedLists,
  lists,
  type Named,
  numbers,
  structs,
  table,
  texts,
  type Validity,
  validity,
} from "./arrow-data.ts";
import { attrOf } from "./attributes.ts";
import type { EdgesResult, VerticesResult } from "./results.ts";

interface Described {
  readonly table: TableSchema;
  readonly aggregate?: Reduction;
}

export function idData(column: Column, filled: Validity): Data {
  return column.layout === "dense"
    ? numbers(column.values, filled)
    : texts(column.offsets, column.values as Uint8Array, filled);
}

const hasCode = (codes: Int32Array): Validity => validity(codes.length, (row) => codes[row] >= 0);

function labelData(column: Column, { classes }: LabelSchema, filled: Validity): Data {
  const codes = column.values as Int32Array;
  const areOwnCodes = classes.every((value, code) => value === code);
  const values = (valid: Validity): Data => (areOwnCodes ? numbers(codes, valid) : coded(codes, classes, valid));
  return column.layout === "dense" ? values(hasCode(codes)) : lists(column.offsets, values(ALL_VALID), filled);
}

function attrData(column: Column, schema: AttrSchema, filled: Validity | undefined): Data {
  const attr = attrOf(column, schema);
  if (attr.type === "string") return coded(attr.codes, attr.vocabulary, hasCode(attr.codes));
  if (attr.type === "tokens") return lists(attr.offsets, coded(attr.codes, attr.vocabulary), filled);
  if (attr.type === "multihot") {
    if (!attr.values) return lists(attr.offsets, numbers(attr.indices), filled);
    const entries = structs(attr.indices.length, [
      ["index", numbers(attr.indices)],
      ["value", numbers(attr.values)],
    ]);
    return lists(attr.offsets, entries, filled);
  }
  // A reduction of nothing is zeros, not null.
  const { valid: flags } = attr;
  const valid = filled && flags ? validity(flags.length, (row) => flags[row] === 1) : filled;
  return attr.type === "vector" ? fixedLists(attr.size, numbers(attr.values), valid) : numbers(attr.values, valid);
}

/** Ids, labels, weights and times, apart from attributes, whose names are the user's. */
export function rowData(rows: Rows, { table, aggregate }: Described, filled = ALL_VALID): { own: Named; attrs: Named } {
  const dense = (column?: DenseColumn): Data | undefined => column && numbers(column.values, filled);
  const own = Object.entries({
    ids: rows.ids && idData(rows.ids, filled),
    label: rows.label && table.label && labelData(rows.label, table.label, filled),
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

export function slotData(result: VerticesResult | EdgesResult, described: Described): { own: Named; attrs: Named } {
  const { index } = result;
  const filled = hasCode(index);
  const { own, attrs } = rowData(result.rows, described, filled);
  const ends: Named =
    result.kind === "edges" ? (["src", "dst"] as const).map((end) => [end, idData(result[end], filled)]) : [];
  return { own: [...ends, ...own, ["index", numbers(index, filled)]], attrs };
}

/** Prefixes `attrs.` to each attribute that has the name of one of the `builtIn` columns. */
export const renameClashes = (attrs: Named, builtIn: Named): Named =>
  attrs.map(([name, data]) => [builtIn.some(([taken]) => taken === name) ? `attrs.${name}` : name, data]);

/** A row for each slot; or, when attributes are aggregated, for each row of the hop, with its slots in lists. */
export function slotTable(result: VerticesResult | EdgesResult, described: Described): Table {
  const { own, attrs } = slotData(result, described);
  const { shape, offsets } = result;
  const named = renameClashes(attrs, own);
  if (!described.aggregate) return table(result.index.length, [...own, ...named]);
  const grouped: Named = own.map(([name, data]) => [name, offsets ? lists(offsets, data) : fixedLists(shape[1], data)]);
  return table(offsets ? offsets.length - 1 : shape[0], [...grouped, ...named]);
}
