import { DuckDBInstance } from "@duckdb/node-api";
import { csv, folder } from "../../../../test/support/files.ts";
import { openGraph } from "../../src/index.ts";
import { Rng } from "../../src/internal.ts";

export const DAY = 86_400_000;
export const START = Date.UTC(2020, 0, 1);

export function chooser(seed) {
  const rng = new Rng(seed);
  const below = (count) => rng.below(count);
  const pick = (items) => items[below(items.length)];
  return { below, pick, maybe: (value, oneIn = 5) => (below(oneIn) === 0 ? null : value) };
}

const PRICES = [0, 0.1, 0.3, 1.5, 2.7, -4, 16.25];

/**
 * Customers, products, their orders, and the lines of those, in a shape that the seed chooses: which tables have times,
 * whether ids are text, and whether lines are vertices or edges. Most times are midnights, so windows begin and end on rows.
 */
export async function randomShop(seed) {
  const { below, pick, maybe } = chooser(seed);
  const [isCustomerTimed, isProductTimed, isLineTimed, areLinesEdges, areIdsText] = [0, 1, 2, 3, 4].map(
    () => below(2) === 1,
  );
  const time = (days = 40) => START + below(days) * DAY + pick([0, 0, 0, 0, 1, -1, DAY / 2]);
  const customer = (at) => (areIdsText ? `c${at}` : 7 * at);
  const rows = (count, make) => Array.from({ length: count }, (_, at) => make(at));
  const tables = {
    customers: rows(8, (at) => ({
      id: customer(at),
      age: maybe(20 + below(3)),
      left_at: maybe(time(), 2),
      joined: time(15),
    })),
    products: rows(5, (id) => ({ id, dept: maybe(pick(["DELI", "it's", "TOYS"])), added: time(20) })),
    orders: rows(150, (id) => ({
      id,
      buyer: customer(below(8)),
      payer: maybe(customer(below(8))),
      price: maybe(pick(PRICES)),
      returned: maybe(time(), 2),
      placed: time(),
    })),
    lines: rows(200, (id) => ({ id, order_id: below(150), product: below(5), units: maybe(below(4)), sent: time() })),
  };
  const DATES = ["left_at", "joined", "added", "returned", "placed", "sent"];
  const cell = ([name, value]) => (value === null ? "" : DATES.includes(name) ? new Date(value).toISOString() : value);
  const file = (own) =>
    csv(
      Object.keys(own[0]).join(),
      own.map((row) => Object.entries(row).map(cell)),
    );
  const key = (table, from, dst, to) => ({ source: `${table}.csv`, from, to, src: "id", dst, unknownNodes: "skip" });
  const lines = { source: "lines.csv", attrs: { units: "int" }, ...(isLineTimed && { time: "sent" }) };
  const manifest = {
    nodes: {
      customer: {
        source: "customers.csv",
        attrs: { age: "int", left_at: "date" },
        ...(isCustomerTimed && { time: "joined" }),
      },
      product: { source: "products.csv", attrs: { dept: "string" }, ...(isProductTimed && { time: "added" }) },
      order: { source: "orders.csv", time: "placed", attrs: { price: "float", returned: "date" } },
      ...(!areLinesEdges && { line: lines }),
    },
    edges: {
      bought: key("orders", "order", "buyer", "customer"),
      paid: { source: "orders.csv", from: "customer", to: "order", src: "payer", dst: "id", unknownNodes: "skip" },
      ...(areLinesEdges
        ? { line: { ...lines, from: "order", to: "product", src: "order_id", dst: "product" } }
        : { within: key("lines", "line", "order_id", "order"), holds: key("lines", "line", "product", "product") }),
    },
  };
  const files = Object.entries(tables).map(([name, own]) => [`${name}.csv`, file(own)]);
  const path = `${folder({ ...Object.fromEntries(files), "graph.json": manifest })}/graph.json`;
  return { tables, isCustomerTimed, isProductTimed, isLineTimed, open: () => openGraph(path) };
}

/** The same rows in DuckDB, with times as milliseconds and prices as exact decimals. */
export async function inDuckDb(tables) {
  const database = await DuckDBInstance.create(":memory:", { threads: "1" });
  const connection = await database.connect();
  const literal = (value) => (typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : String(value));
  for (const [name, rows] of Object.entries(tables)) {
    const values = rows.map((row) => `(${Object.values(row).map(literal)})`);
    await connection.run(`CREATE TABLE ${name} AS FROM (VALUES ${values}) AS t(${Object.keys(rows[0])})`);
  }
  return {
    rows: async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJS(),
    [Symbol.dispose]: () => {
      connection.closeSync();
      database.closeSync();
    },
  };
}
