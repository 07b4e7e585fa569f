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

export function jsonRows(table: Table): Row[] {
  const names = table.schema.fields.map(({ name }) => name);
  const columns = names.map((_, i) => valuesOf(table.getChildAt(i) as Vector));
  // Copying a model keeps a name such as "__proto__" an ordinary key.
  const model = Object.fromEntries(names.map((name): [string, Json] => [name, null]));
  return Array.from({ length: table.numRows }, (_, at) => {
    const row = { ...model };
    for (let i = 0; i < names.length; i++) row[names[i]] = columns[i][at];
    return row;
  });
}
