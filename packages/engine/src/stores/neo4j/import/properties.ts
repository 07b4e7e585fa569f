import type { AttrType } from "@hopgraph/gsl";
import { type Column, MASKED } from "../../../columns/column.ts";
import { floatText } from "../../../columns/float-text.ts";
import { idText } from "../../../columns/text-column.ts";
import type { VocabularyTerm } from "../../../columns/vocabulary.ts";
import { attrKey, type ColumnarTable } from "../../../tables/tables.ts";
import { type CatalogTable, columnOf } from "../../external/catalog.ts";
import { NO_IDS } from "../internal-ids.ts";
import { freeName, type PropertyEncoding, type PropertyMapping, type TableMapping } from "../layout.ts";

// How an import lays a table out: each column is a property of the same name, with values that read well in Cypher.

const ATTR_FORMS: Record<AttrType, PropertyEncoding> = {
  int: "integer",
  float: "number",
  string: "term",
  vector: "vector",
  multihot: "indices",
  tokens: "terms",
};

export function sourceFor(table: CatalogTable): TableMapping {
  const fields = {} as Record<string, PropertyMapping>;
  const taken = new Set<string>();
  const roles = {
    id: ["integer", "text"],
    label: ["term", "terms"],
    split: ["term"],
    weight: ["number"],
    time: ["number"],
  } as const;
  for (const [key, [one, list = one]] of Object.entries(roles)) {
    const column = columnOf(table, key);
    if (column) fields[key] = { property: freeName(key, taken), form: column.size ? one : list };
  }
  if (table.facts.targets)
    fields.label = { ...fields.label, form: table.facts.targets.length > 1 ? "vector" : "number" };
  for (const [name, { type }] of Object.entries(table.facts.attrs))
    fields[attrKey(name)] = { property: freeName(name, taken), form: ATTR_FORMS[type] };
  for (const { key, hasWeights } of table.columns)
    if (hasWeights) fields[key] = { ...fields[key], weights: freeName(`${fields[key].property}_values`, taken) };
  return { name: table.type, fields, ids: NO_IDS, order: table.of === "edges" ? freeName("_row", taken) : undefined };
}

/** A row's value as the driver takes it, in which only a bigint is an integer; undefined if it has none. */
type PropertyGetter = (row: number) => unknown;

function getterOf(column: Column, form: PropertyEncoding, vocabulary: readonly VocabularyTerm[] = []): PropertyGetter {
  const terms = vocabulary.every(Number.isSafeInteger) ? vocabulary.map(BigInt) : vocabulary;
  if (form === "text") return (row) => idText(column, row);
  if (column.layout === "list") {
    const item = form === "terms" ? (code: number) => terms[code] : BigInt;
    return (row) =>
      Array.from<number, unknown>(column.values.subarray(column.offsets[row], column.offsets[row + 1]), item);
  }
  const { values, size, valid } = column;
  return (row) => {
    if (valid?.[row] === 0) return undefined;
    if (form === "vector") {
      const numbers = values.subarray(row * size, (row + 1) * size) as Float32Array;
      return numbers.every(Number.isNaN) ? undefined : Array.from(numbers);
    }
    const value = values[row];
    if (form === "term") return value === MASKED ? undefined : terms[value as number];
    if (Number.isNaN(value)) return undefined;
    // 0.1 and not 0.10000000149, so that a user's `n.price = 0.1` finds it.
    if (values instanceof Float32Array) return Number.isFinite(value) ? Number(floatText(value as number)) : value;
    return Number.isSafeInteger(value) ? BigInt(value) : value;
  };
}

/** The properties of each row. */
export function propertiesOf(table: ColumnarTable, source: TableMapping): (row: number) => Record<string, unknown> {
  const getters = Object.entries(source.fields).flatMap(([key, field]): [string, PropertyGetter][] => {
    const column = table.columns.get(key) as Column;
    const terms = table.vocabularies.get(key)?.values;
    const own: [string, PropertyGetter] = [field.property, getterOf(column, field.form, terms)];
    if (column.layout === "dense" || field.weights === undefined) return [own];
    const { offsets, weights = new Float32Array() } = column;
    return [own, [field.weights, (row) => Array.from(weights.subarray(offsets[row], offsets[row + 1]))]];
  });
  if (source.order !== undefined) getters.push([source.order, BigInt]);
  return (row) => Object.fromEntries(getters.map(([name, get]) => [name, get(row) ?? null]));
}
