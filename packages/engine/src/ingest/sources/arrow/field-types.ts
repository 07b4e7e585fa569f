import { DataType, type Field, TimeUnit } from "apache-arrow";
import { nestedColumn, unreadableColumn } from "../column-types.ts";

export const extensionOf = (field: Field): string | undefined => field.metadata?.get("ARROW:extension:name");

const decoded = (type: DataType): DataType => (DataType.isDictionary(type) ? type.dictionary : type);

/** The field of a list's items; undefined for any other type. */
export function itemField(type: DataType): Field | undefined {
  const list = decoded(type);
  const isList = DataType.isList(list) || DataType.isLargeList(list) || DataType.isFixedSizeList(list);
  return isList ? list.children[0] : undefined;
}

/** The type of a column's values, or of the items of its lists. */
export const valueType = (type: DataType): DataType => decoded(itemField(type)?.type ?? type);

export const isMoment = (type: DataType): boolean => DataType.isTimestamp(type) || DataType.isDate(type);

export const isBinary = (type: DataType): boolean =>
  DataType.isBinary(type) ||
  DataType.isLargeBinary(type) ||
  DataType.isBinaryView(type) ||
  DataType.isFixedSizeBinary(type);

export const isText = (type: DataType): boolean =>
  DataType.isUtf8(type) || DataType.isLargeUtf8(type) || DataType.isUtf8View(type) || isBinary(type);

const unitName = (unit: TimeUnit): string => `${TimeUnit[unit].toLowerCase()}s`;

/** What a duration counts, such as "seconds". */
export function durationUnit(type: DataType): string | undefined {
  const value = valueType(type);
  return DataType.isDuration(value) ? unitName(value.unit) : undefined;
}

/** What a time of day counts since midnight. */
export function timeOfDayUnit(type: DataType): string | undefined {
  const value = valueType(type);
  return DataType.isTime(value) ? unitName(value.unit) : undefined;
}

/** Polars has 128-bit integers, which are no part of Arrow's format. */
export function checkIntegerWidth(table: string, { name, type }: Field): void {
  const value = valueType(type);
  if (DataType.isInt(value) && value.bitWidth > 64)
    throw unreadableColumn(table, name, String(value), "Write it as 64-bit integers, decimals or text.");
}

/** Refuses a column that no cell can hold, or whose stored values are not what it means. */
export function checkFieldType(table: string, field: Field): void {
  const { name, type } = field;
  const value = valueType(type);
  const isFlat = (own: DataType): boolean => !decoded(own).children?.length && !DataType.isStruct(decoded(own));
  if (DataType.isUnion(value) ? !value.children.every((child) => isFlat(child.type)) : !isFlat(value))
    throw nestedColumn(table, name, String(type));
  checkIntegerWidth(table, field);
  if (DataType.isInterval(value)) throw unreadableColumn(table, name, String(type), "Write it as a number or as text.");
  if (extensionOf(field) === "pandas.period")
    throw unreadableColumn(table, name, "pandas.period", "Convert it with to_timestamp(), or write it as text.");
}
