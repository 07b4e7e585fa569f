import { show } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";

// What Arrow and Parquet say alike of the types that they refuse.

export const NOT_TEXT = "this binary value is not UTF-8 text. Write the column as text, such as hexadecimal.";

export function nestedColumn(table: string, column: string, type: string): Error {
  return invalidData(
    `${table}: column ${show(column)} is nested (${type}). Flatten it to a value or a list of values.`,
  );
}

export function unreadableColumn(table: string, column: string, type: string, remedy: string): Error {
  return invalidData(`${table}: column ${show(column)} has the type ${type}, which cannot be read. ${remedy}`);
}
