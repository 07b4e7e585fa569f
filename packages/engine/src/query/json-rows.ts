import type { Question, Schema } from "@hopgraph/gsl";
import { DataType, Precision, type Table, type Vector } from "apache-arrow";
import { float32, integer, type Json } from "../batch/to-json.ts";

/** A row of an exact query. Integers past 2^53 are text. */
export type Row = Readonly<Record<string, Json>>;

function valuesOf(vector: Vector): Json[] {
  const read = readerOf(vector.type);
  return Array.from(vector, (value) => (value === null ? null : read(value as never)));
}

function readerOf(type: DataType): (value: never) => Json {
  if (DataType.isInt(type) && type.bitWidth === 64) return integer;
  if (DataType.isFloat(type) && type.precision === Precision.SINGLE) return float32;
  if (DataType.isList(type) || DataType.isFixedSizeList(type)) return valuesOf;
  if (!DataType.isStruct(type)) return (value) => value;
  return (row) => type.children.map((field) => readerOf(field.type)(row[field.name]));
}

/** For each column of a search's ids, the one that holds their vertex types. */
const TYPE_COLUMNS = { id: "type", parent: "parentType", path: "types" };

const integerTypes = new WeakMap<Table, ReadonlySet<Json>>();

/** An Arrow column is all text if some of its ids are. This lets `jsonRows` give the others back as integers. */
export function noteIdTypes(table: Table, question: Question, { nodes }: Schema): Table {
  const types = question.kind === "pattern" ? [] : question.types;
  const integers = types.filter((type) => nodes[type].idType === "int");
  if (integers.length > 0 && integers.length < types.length) integerTypes.set(table, new Set(integers));
  return table;
}

function asGiven(ids: Json, types: Json, integers: ReadonlySet<Json>): Json {
  if (Array.isArray(ids) && Array.isArray(types)) return ids.map((id, i) => asGiven(id, types[i], integers));
  return integers.has(types) ? integer(BigInt(ids as string)) : ids;
}

export function jsonRows(table: Table): Row[] {
  const names = table.schema.fields.map(({ name }) => name);
  const columns = names.map((_, i) => valuesOf(table.getChildAt(i) as Vector));
  const integers = integerTypes.get(table);
  for (const [idName, typeName] of Object.entries(TYPE_COLUMNS)) {
    const ids = names.indexOf(idName);
    const types = names.indexOf(typeName);
    if (integers && ids >= 0) columns[ids] = columns[ids].map((id, at) => asGiven(id, columns[types][at], integers));
  }
  // Copying a model keeps a name such as "__proto__" an ordinary key.
  const model = Object.fromEntries(names.map((name): [string, Json] => [name, null]));
  return Array.from({ length: table.numRows }, (_, at) => {
    const row = { ...model };
    for (let i = 0; i < names.length; i++) row[names[i]] = columns[i][at];
    return row;
  });
}
