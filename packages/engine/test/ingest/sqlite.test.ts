import { copyFileSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { verticesOf } from "../../../../test/support/loaded-rows.ts";
import { graph } from "../../src/index.ts";
import { readCatalog } from "../../src/ingest/sources/catalog.ts";
import { sqliteFile } from "./database-files.ts";
import { keysOf } from "./shop-tables.ts";

async function read(sqlite, options = {}, loading = {}) {
  await using g = await graph()
    .node("v", { source: { sqlite, table: "t" }, ...options })
    .load(loading);
  return await verticesOf(g, "v");
}

test("each value is read by its own type", async () => {
  const path = sqliteFile(`PRAGMA encoding = 'UTF-16le'; CREATE TABLE t (id PRIMARY KEY, n, s) WITHOUT ROWID;
    INSERT INTO t VALUES (1, -9223372036854775808, 0.30000000000000004), (2.0, '7', 'é'), ('3', 1e3, x'6162'), ('4', '', x'00ff')`);
  expect(await read(path, { attrs: { n: "int", s: "string" } })).toMatchObject({
    ids: [1, 2, 3, 4],
    attrs: { n: ["-9223372036854775808", 7, 1000, null], s: ["0.30000000000000004", "é", "ab", "\\x00ff"] },
  });
});

test.each([
  ["zeroblob(100)", "binary value"],
  ["CAST(x'e9' AS text)", "not UTF-8"],
])("%s is refused, if it is read", async (value, message) => {
  const path = sqliteFile(`CREATE TABLE t (id, s); INSERT INTO t VALUES (1, 'a'), (2, ${value})`);
  await expect(read(path, { attrs: { s: "string" } })).rejects.toThrow(new RegExp(`row 2, column "s": .*${message}`));
  expect((await read(path)).ids).toEqual([1, 2]);
});

test("dates may be text, Julian days or seconds", async () => {
  const dates = ["1950-02-03T12:00:00Z", "2024-05-31T01:02:03Z"];
  const rows = dates.map((date, id) => `(${id}, datetime('${date}'), julianday('${date}'), unixepoch('${date}'))`);
  const path = sqliteFile(`CREATE TABLE t (id, a text, b datetime, c timestamp); INSERT INTO t VALUES ${rows}`);
  const times = dates.map(Date.parse);
  const { attrs } = await read(path, { attrs: { a: "date", b: "date", c: { type: "date", timeUnit: "s" } } });
  expect(attrs).toEqual({ a: times, b: times, c: times });
});

/** A copy of a database as a writer left it; see write.py beside it. */
function unpacked(...names) {
  const packed = (name) => readFileSync(new URL(`fixtures/sqlite/${name}.gz`, import.meta.url));
  return folder(Object.fromEntries(names.map((name) => [name, gunzipSync(packed(name))])));
}

test("the commits in a write-ahead log are read, through a link too, and nothing is made beside it", async () => {
  const place = unpacked("logged.db", "logged.db-wal");
  const link = join(folder(), "link.db");
  symlinkSync(join(place, "logged.db"), link);
  expect((await read(link)).ids).toEqual([2, 3]);
  expect(readdirSync(place).sort()).toEqual(["logged.db", "logged.db-wal"]);
  expect((await read(join(unpacked("logged.db"), "logged.db"))).ids).toEqual([1, 2]);
});

test("a write that was interrupted is refused", async () => {
  const path = join(unpacked("torn.db", "torn.db-journal"), "torn.db");
  await expect(read(path)).rejects.toThrow("torn.db-journal shows");
});

test("a write during a load starts it again, a few times", async () => {
  const numbers = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 5000)";
  const versionOf = (n) =>
    sqliteFile(`CREATE TABLE t AS ${numbers} SELECT i + ${n} AS id FROM n; PRAGMA user_version = ${n}`);
  const path = versionOf(0);
  let writes = 0;
  const once = () => writes++ === 0 && copyFileSync(versionOf(10_000), path);
  const { ids } = await read(path, {}, { onProgress: once });
  expect([ids[0], ids.at(-1), ids.length]).toEqual([10_001, 15_000, 5000]);
  const always = () => writeFileSync(path, readFileSync(versionOf(++writes)));
  await expect(read(path, {}, { onProgress: always })).rejects.toThrow("was written to each time");
});

test("the catalog has names as their tables spell them, and no key that leads nowhere", async () => {
  const path = sqliteFile(`
    CREATE TABLE Pair (A, B, c AS (A + B), PRIMARY KEY (b, a));
    CREATE UNIQUE INDEX partly ON Pair (A) WHERE B > 0;
    CREATE UNIQUE INDEX computed ON Pair (A + 1);
    CREATE TABLE Staff (Id INTEGER PRIMARY KEY AUTOINCREMENT, Boss REFERENCES STAFF (ID), x REFERENCES gone, y, z,
      FOREIGN KEY (Y, Z) REFERENCES pair, FOREIGN KEY (y, z) REFERENCES pair (a, b), FOREIGN KEY (y) REFERENCES pair);
    CREATE VIRTUAL TABLE search USING fts5 (body);
    CREATE VIEW broken AS SELECT * FROM gone`);
  const references = ["B", "A"];
  expect(keysOf(await readCatalog(path))).toEqual({
    Pair: { primaryKey: ["B", "A"], uniqueKeys: [], foreignKeys: [] },
    Staff: {
      primaryKey: ["Id"],
      uniqueKeys: [],
      foreignKeys: [
        { columns: ["Boss"], table: "Staff", references: ["Id"] },
        { columns: ["y", "z"], table: "Pair", references },
        { columns: ["z", "y"], table: "Pair", references },
      ],
    },
  });
});
