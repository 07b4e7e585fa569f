import { folder } from "../../../../test/support/files.ts";
import { pairsOf, verticesOf } from "../../../../test/support/loaded-rows.ts";
import { graph } from "../../src/index.ts";

// One set of tables, as SQL that SQLite, DuckDB and PostgreSQL all take, and as CSV.

export const SHOP_SQL = `
  CREATE TABLE users (id bigint PRIMARY KEY, mail text UNIQUE, born date, score double precision);
  CREATE TABLE "Order ""Lines""" (line int, "order" int, at_time timestamp, buyer bigint REFERENCES users,
    PRIMARY KEY ("order", line));
  CREATE TABLE visits (mail text REFERENCES users (mail), l int, o int, note text,
    FOREIGN KEY (o, l) REFERENCES "Order ""Lines""" ("order", line));
  CREATE INDEX visits_by_mail ON visits (mail);
  CREATE VIEW seen AS SELECT * FROM visits;
  INSERT INTO users VALUES (-3, 'zoë@x', '1950-02-03', 0.30000000000000004), (9007199254740993, 'a,"b"', NULL, NULL);
  INSERT INTO "Order ""Lines""" VALUES (1, 7, '2024-05-31 12:00:00.5', -3), (2, 7, '2024-01-01 00:00:00', 9007199254740993),
    (1, 8, '2024-06-01 00:00:00', NULL);
  INSERT INTO visits VALUES ('zoë@x', 2, 7, 'first'), (NULL, NULL, 7, NULL), ('a,"b"', 1, 8, 'last')`;

const FILES = {
  users: 'id,mail,born,score\n-3,zoë@x,1950-02-03,0.30000000000000004\n9007199254740993,"a,""b""",,\n',
  'Order "Lines"':
    "line,order,at_time,buyer\n1,7,2024-05-31 12:00:00.5,-3\n2,7,2024-01-01,9007199254740993\n1,8,2024-06-01,\n",
  visits: 'mail,l,o,note\nzoë@x,2,7,first\n,,7,\n"a,""b""",1,8,last\n',
};

/** All that the shop's graph holds, given the source of each table. */
export async function shopFrom(sourceOf) {
  const [users, lines, visits] = Object.keys(FILES).map(sourceOf);
  const key = { unknownNodes: "skip" };
  await using g = await graph()
    .node("user", { source: users, attrs: { mail: "string", born: "date", score: "float" } })
    .node("line", { source: lines, id: ["order", "line"], time: "at_time" })
    .node("visit", { source: visits, id: false, attrs: { note: "string" } })
    .edge("buyer", { source: lines, from: "line", to: "user", src: ["order", "line"], dst: "buyer", ...key })
    .edge("about", { source: visits, from: "visit", to: "line", src: false, dst: ["o", "l"], ...key })
    .edge("from", { source: visits, from: "visit", to: "mail", src: false, dst: "mail", ...key })
    .load();
  const contents = { schema: JSON.parse(JSON.stringify(g.schema)) };
  for (const type of Object.keys(g.schema.nodes)) contents[type] = await verticesOf(g, type);
  for (const type of Object.keys(g.schema.edges)) contents[type] = await pairsOf(g, type);
  return contents;
}

export const shopFromCsv = () => shopFrom((table) => folder({ "rows.csv": FILES[table] }));

/** What `readCatalog` says of the shop's keys, by table. */
export const SHOP_KEYS = {
  users: { primaryKey: ["id"], uniqueKeys: [["mail"]], foreignKeys: [] },
  'Order "Lines"': {
    primaryKey: ["order", "line"],
    uniqueKeys: [],
    foreignKeys: [{ columns: ["buyer"], table: "users", references: ["id"] }],
  },
  visits: {
    primaryKey: [],
    uniqueKeys: [],
    foreignKeys: [
      { columns: ["mail"], table: "users", references: ["mail"] },
      { columns: ["o", "l"], table: 'Order "Lines"', references: ["order", "line"] },
    ],
  },
};

export const keysOf = (catalog) =>
  Object.fromEntries(
    catalog.map(({ name, primaryKey, uniqueKeys, foreignKeys }) => [name, { primaryKey, uniqueKeys, foreignKeys }]),
  );
