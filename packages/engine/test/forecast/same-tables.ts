import { expect } from "vitest";
import { explainQuestion, openGraph } from "../../src/index.ts";
import { RelationalGraph } from "../../src/internal.ts";
import { openShop } from "./shop.ts";

function cellOf(column, row) {
  if (column.kind === "category") return column.names[column.codes[row]];
  if (column.kind === "list")
    return Array.from(
      column.codes.subarray(column.offsets[row], column.offsets[row + 1]),
      (code) => column.names[code],
    );
  return column.kind === "vector"
    ? [...column.values.subarray(row * column.size, (row + 1) * column.size)]
    : column.values[row];
}

/** A table's rows as plain objects. */
export async function recordsOf(tables, ref) {
  const { count, ids, times, columns } = await tables.rows(ref);
  return Array.from({ length: count }, (_, row) => ({
    id: ids?.[row],
    time: times?.[row],
    ...Object.fromEntries([...columns].map(([name, column]) => [name, cellOf(column, row)])),
  }));
}

/** That a graph which is stored at `place` has the tables and the examples of the one that was loaded. */
export async function expectSameTables(place, options) {
  await using loaded = await openShop();
  await loaded.save(place, { replace: true, order: "degree" });
  await using stored = await openGraph(place, options);
  const contentsOf = async (g) => {
    const tables = new RelationalGraph(g);
    const predict = "PREDICT SUM(orders.price WHERE products.department = 'DELI', 0, 4) FOR EACH customers";
    const { train } = await explainQuestion(g, { predict, show: Infinity });
    const rows = await Promise.all(tables.tables.map((table) => recordsOf(tables, table)));
    return [
      tables.tables,
      tables.hasDates,
      ...[...rows, train.examples].map((own) => own.map((row) => JSON.stringify(row)).sort()),
    ];
  };
  expect(await contentsOf(stored)).toEqual(await contentsOf(loaded));
}
