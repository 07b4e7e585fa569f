import { writeFile } from "node:fs/promises";
import { floatText } from "../columns/float-text.ts";
import { checkDistinct, type OutputValues, type TableWriter } from "./columns.ts";

/** How a cell starts if a spreadsheet would run it as a formula. */
const FORMULA = /^[=+\-@\t\r]/;

/** Beyond what RFC 4180 asks: other readers' delimiters and comment marks, and what they would trim or skip. */
const NEEDS_QUOTES = /[",\r\n;\t]|^[#%\s]|\s$|^$/;

export function csvTextCell(text: string): string {
  const escaped = FORMULA.test(text) ? `'${text}` : text;
  return NEEDS_QUOTES.test(escaped) ? `"${escaped.replaceAll('"', '""')}"` : escaped;
}

function cellsAt(column: OutputValues, row: number): string {
  switch (column.type) {
    case "int":
      return String(column.values[row]);
    case "double":
      return Number.isNaN(column.values[row]) ? "" : String(column.values[row]);
    case "text":
      return csvTextCell(column.values[row]);
    case "float":
      return floatText(column.values[row]);
    case "texts":
      return csvTextCell(column.values[row].join("|"));
    case "vector": {
      const cells: string[] = [];
      for (let i = 0; i < column.size; i++) cells.push(floatText(column.values[row * column.size + i]));
      return cells.join(",");
    }
  }
}

export const writeCsv: TableWriter = async (path, columns, rowBlocks) => {
  const header = columns.flatMap(({ name, type, size = 0 }) =>
    type === "vector" ? Array.from({ length: size }, (_, i) => `${name}_${i}`) : name,
  );
  checkDistinct(header);
  async function* blocks(): AsyncGenerator<string> {
    yield `${header.map(csvTextCell).join(",")}\n`;
    for await (const { rows, columns } of rowBlocks) {
      const line = (row: number): string => `${columns.map((column) => cellsAt(column, row)).join(",")}\n`;
      yield Array.from({ length: rows }, (_, row) => line(row)).join("");
    }
  }
  await writeFile(path, blocks());
};
