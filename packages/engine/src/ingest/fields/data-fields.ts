import type { AttrType } from "@hopgraph/gsl";
import type { Table } from "../../stores/memory/tables.ts";
import type { AttrSpec, TableSpec } from "../check-manifest.ts";
import type { Declared } from "../describe-table.ts";
import type { ColumnRef } from "../options.ts";
import { floatField, intField, listVectorField, weightField, wideVectorField } from "./dense.ts";
import type { AttrField, Field } from "./field.ts";
import { toLabels } from "./labels.ts";
import { multihotField, tokensField } from "./lists.ts";
import { packedField } from "./packed.ts";
import { stringField } from "./strings.ts";
import { timeField } from "./times.ts";

const ATTR_FIELDS: Record<AttrType, (column: ColumnRef, spec: AttrSpec) => AttrField> = {
  int: intField,
  float: floatField,
  string: (column) => stringField(column),
  vector: (column, { columns, size = 0 }) => (columns ? wideVectorField(columns) : listVectorField(column, size)),
  multihot: (column, { size = 0, values }) => multihotField(column, size, values),
  tokens: (column, { delimiter }) => tokensField(column, delimiter),
};

/** The fields of a table apart from its ids. */
export interface DataFields {
  readonly fields: readonly Field[];
  finish(count: number): { readonly table: Table; readonly declared: Declared };
}

export function dataFields(name: string, spec: TableSpec, notes: Set<string>): DataFields {
  const label = spec.label && stringField(spec.label.column, true);
  const time = spec.time === undefined ? undefined : timeField(spec.time, spec.format.dateOrder);
  const weight = spec.weight === undefined ? undefined : weightField(spec.weight);
  const split = spec.split === undefined ? undefined : stringField(spec.split);
  const attrs = Object.entries(spec.attrs).map(([name, attr]) => ({
    name,
    attr,
    field: ATTR_FIELDS[attr.type](attr.column ?? name, attr),
  }));
  const parts = attrs.map(({ field, attr }) => ({ field, size: (attr.type === "vector" && attr.size) || 1 }));
  const attrFields =
    spec.packed && parts.length > 0
      ? [packedField(spec.packed.column, spec.packed.delimiter, parts)]
      : parts.map(({ field }) => field);
  const note = (text: string): void => void notes.add(`The labels of ${name}: ${text}`);
  return {
    fields: [label, weight, time, split, ...attrFields].filter((field) => field !== undefined),
    finish(count) {
      const labels = label && toLabels(label.finish(count), spec.label?.delimiter, note);
      const splits = split?.finish(count);
      const finished = attrs.map(({ name, attr: { type, size, columns, buckets, dim }, field }) => {
        const { column, vocabulary } = field.finish(count);
        return { name, column, schema: { type, size: size ?? columns?.length, buckets, dim, vocabulary } };
      });
      const rows = {
        label: labels?.column,
        weight: weight?.finish(count).column,
        time: time?.finish(count).column,
        attrs: Object.fromEntries(finished.map(({ name, column }) => [name, column])),
      };
      return {
        table: { count, rows, split: splits && { codes: splits.column, names: splits.vocabulary } },
        declared: {
          label: labels && { classes: labels.classes, multi: labels.multi },
          attrs: Object.fromEntries(finished.map(({ name, schema }) => [name, schema])),
        },
      };
    },
  };
}
