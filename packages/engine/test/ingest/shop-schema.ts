import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { draftManifest, openGraph } from "@hopgraph/engine";
import { csv, folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";
import { pick, rows, word } from "./drafts.ts";

const day = (i, year = 2024) => new Date(Date.UTC(year, 0, 1 + i)).toISOString().slice(0, 10);
const DEPOTS = ["AMS", "BER", "CDG", "DUB"];
const email = (i) => `${word(i)}@example.com`;
const sku = (i) => `P-${100 + i}`;

/** Every hard kind of key, in SQL that SQLite, DuckDB and PostgreSQL all take. Every table is numbered from 1. */
export const SHOP = {
  // A self reference that is empty at the top.
  staff: [
    "id INTEGER PRIMARY KEY, born DATE, hired_on DATE, reports_to INTEGER REFERENCES staff (id)",
    rows(6, (i) => [i + 1, day(40 * i, 1980), day(i, 2020), i === 0 ? null : 1 + (i >> 2)]),
  ],
  // A key that is named unlike its target.
  customers: [
    "id INTEGER PRIMARY KEY, email TEXT UNIQUE, country TEXT, last_seen DATE, support_rep_id INTEGER REFERENCES staff (id)",
    rows(30, (i) => [i + 1, email(i), ["NA", "DE", "FR"][i % 3], day(300 + i), 3 + (i % 3)]),
  ],
  depots: ["code TEXT PRIMARY KEY, docks INTEGER", DEPOTS.map((code, i) => [code, 2 + (i % 2)])],
  // Only its unique column is referred to.
  products: ["id INTEGER PRIMARY KEY, sku TEXT UNIQUE, price REAL", rows(20, (i) => [i + 1, sku(i), 1.5 + i])],
  // Two keys to one table, one of them often empty.
  orders: [
    "id INTEGER PRIMARY KEY, customer_id INTEGER REFERENCES customers (id), origin TEXT REFERENCES depots (code), dest TEXT REFERENCES depots (code), ordered_at DATE, due_date DATE, updated_at DATE, store_id INTEGER",
    rows(60, (i) => [
      ...[i + 1, 1 + pick(i, 30), DEPOTS[i % 3], i % 5 ? DEPOTS[i % 4] : null],
      ...[day(5 * i), day(5 * i + 14), day(5 * i + 20), 1 + (i % 4)],
    ]),
  ],
  order_lines: [
    "order_id INTEGER REFERENCES orders (id), line_no INTEGER, sku TEXT REFERENCES products (sku), quantity INTEGER, PRIMARY KEY (order_id, line_no)",
    rows(120, (i) => [1 + (i >> 1), 1 + (i % 2), sku(pick(i, 20)), 1]),
  ],
  // No primary key, equal rows, and a composite key.
  refunds: [
    "order_id INTEGER, line_no INTEGER, paid_at DATE, amount REAL, FOREIGN KEY (order_id, line_no) REFERENCES order_lines (order_id, line_no)",
    rows(12, (i) => [1 + 4 * (i >> 1), 1 + ((i >> 1) % 2), day(310 + (i >> 1)), 2.5]),
  ],
  // A key to a unique column of a table whose id is referred to as well.
  mails: [
    "customer_email TEXT REFERENCES customers (email), sent_at DATE",
    rows(25, (i) => [email(pick(i, 30)), day(3 * i)]),
  ],
  // Keys that are not declared, and dangle.
  visits: [
    "customer_id INTEGER, sku TEXT, seen_at DATE, seconds INTEGER",
    rows(80, (i) => [i === 7 ? 99 : 1 + pick(i, 30, 1), sku(i === 9 ? 77 : pick(i, 20, 2)), day(2 * i), i % 11]),
  ],
  // One that is both empty and dangling.
  calls: [
    "id INTEGER PRIMARY KEY, customer_id INTEGER, called_at DATE",
    rows(20, (i) => [i + 1, i === 3 ? 98 : i % 4 ? 1 + pick(i, 30, 3) : null, day(7 * i)]),
  ],
  tags: ["id INTEGER PRIMARY KEY, name TEXT", rows(5, (i) => [i + 1, word(i)])],
  product_tags: [
    "id INTEGER PRIMARY KEY, sku TEXT REFERENCES products (sku), tag_id INTEGER REFERENCES tags (id)",
    rows(30, (i) => [i + 1, sku(i % 20), 1 + (i % 3)]),
  ],
};

const literal = (cell) => (typeof cell === "string" ? `'${cell}'` : String(cell));

export const SHOP_SQL = Object.entries(SHOP).flatMap(([name, [columns, records]]) => [
  `CREATE TABLE ${name} (${columns})`,
  // DuckDB checks a self reference against the rows of earlier statements only.
  ...(name === "staff" ? records.map((record) => [record]) : [records]).map(
    (some) => `INSERT INTO ${name} VALUES ${some.map((record) => `(${record.map(literal)})`)}`,
  ),
]);

export const SHOP_FILES = Object.fromEntries(
  Object.entries(SHOP).map(([name, [columns, records]]) => [
    `${name}.csv`,
    csv(
      columns.match(/\w+(?= (?:INTEGER|TEXT|DATE|REAL))/g).join(),
      records.map((record) => record.map((cell) => cell ?? "")),
    ),
  ]),
);

/** The draft for some tables, and everything in the graph that it opens as. */
export async function draftedGraph(tables) {
  const root = folder({});
  const draft = await draftManifest(tables, { folder: root });
  writeFileSync(join(root, "graph.json"), JSON.stringify(draft.manifest));
  await using g = await openGraph(join(root, "graph.json"));
  const contents = {};
  for (const [start, types] of Object.entries({ V: g.schema.nodes, E: g.schema.edges }))
    for (const type of Object.keys(types))
      contents[type] = (await sample(g, `${start}("${type}").batch(100000).alias("x")`))[0].x;
  return { ...draft, contents, schema: JSON.parse(JSON.stringify(g.schema)), path: join(root, "graph.json") };
}
