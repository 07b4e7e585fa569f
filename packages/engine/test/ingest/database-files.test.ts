import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { pairsOf, verticesOf } from "../../../../test/support/loaded-rows.ts";
import { graph, openGraph } from "../../src/index.ts";
import { readCatalog } from "../../src/ingest/sources/catalog.ts";
import { DATABASE_FILES, duckDbFile } from "./database-files.ts";
import { keysOf, SHOP_KEYS, SHOP_SQL, shopFrom, shopFromCsv } from "./shop-tables.ts";

const load = (source, options = {}) =>
  graph()
    .node("v", { source, ...options })
    .load();

describe.each(["sqlite", "duckdb"])("%s", async (kind) => {
  const path = await DATABASE_FILES[kind](SHOP_SQL);
  const bytes = readFileSync(path);

  test("gives the graph that CSV gives, and leaves its file alone", async () => {
    const expected = await shopFromCsv();
    expect(expected.about.flat()).toEqual([0, "7|2", 2, "8|1"]);
    expect(await shopFrom((table) => ({ [kind]: path, table }))).toEqual(expected);
    const query = (table) => `SELECT * FROM "${table.replaceAll('"', '""')}"; -- all`;
    expect(await shopFrom((table) => ({ [kind]: path, query: query(table) }))).toEqual(expected);
    expect(readdirSync(dirname(path))).toEqual(["shop.data"]);
    expect(readFileSync(path).equals(bytes)).toBe(true);
  });

  test("has a catalog of its keys, whose sources load", async () => {
    const catalog = await readCatalog(path);
    expect(keysOf(catalog)).toEqual(SHOP_KEYS);
    const sourceOf = (table) => catalog.find(({ name }) => name === table).source;
    expect(await shopFrom(sourceOf)).toEqual(await shopFromCsv());
    const { columns } = catalog.find(({ name }) => name === "users");
    expect(columns[2]).toEqual({ name: "born", type: expect.stringMatching(/^date$/i) });
  });

  test("is found from the manifest's folder, and serves updates", async () => {
    const manifest = { nodes: { v: { source: { [kind]: "a b?.db", table: "SEEN" }, id: false } } };
    await using g = await openGraph(join(folder({ "g.json": manifest, "a b?.db": bytes }), "g.json"));
    await g.update({ nodes: { v: { [kind]: path, query: "SELECT 9 AS _row" } } });
    expect((await verticesOf(g, "v")).ids).toEqual([0, 1, 2, 9]);
  });

  test("numbers the rows of a query alike for vertices and edges", async () => {
    const query = `WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 99)
      SELECT a.i * 100 + b.i AS k, count(*) AS c FROM n AS a, n AS b GROUP BY 1`;
    const source = { [kind]: path, query };
    await using g = await graph()
      .node("v", { source, id: false, attrs: { k: "int", c: "int" } })
      .edge("e", { source, from: "v", to: "k", src: false, dst: "k" })
      .load();
    expect(await pairsOf(g, "e")).toEqual([...(await verticesOf(g, "v")).attrs.k.entries()]);
  });

  const other = kind === "sqlite" ? "duckdb" : "sqlite";
  test.each([
    [() => path, "Give one of its tables as"],
    [() => ({ [kind]: path, table: "user" }), 'Did you mean "users"'],
    [() => ({ [kind]: path }), 'Give either "table" or "query"'],
    [() => ({ [kind]: 3, table: "users" }), "must be the path of one file"],
    [() => ({ [kind]: path, [other]: path, table: "users" }), 'one of "sqlite" and "duckdb"'],
    [() => ({ [other]: path, table: "users" }), `Give it as "${kind}"`],
    [() => ({ [kind]: `${path}2`, table: "users" }), "no such file"],
    [() => ({ [kind]: file("id\n1\n"), table: "users" }), "this is not a"],
    [() => ({ [kind]: file(bytes.subarray(0, 5000), "cut.db"), table: "users" }), /cut\.db.* cannot be (read|opened)/],
    [() => ({ [kind]: path, query: "SELECT nope FROM users" }), /the query of v in .* cannot be read.*nope/],
    [() => ({ [kind]: path, query: "DELETE FROM visits" }), "one SELECT"],
    [() => ({ [kind]: path, query: "SELECT 1; SELECT 2" }), "one SELECT"],
    [() => ({ [kind]: path, query: "SELECT error('it ran'); SELECT 2" }), /^(?!.*it ran).*one SELECT/],
    [() => ({ [kind]: path, query: "SELECT 1); SELECT (2" }), "one SELECT"],
    [() => ({ [kind]: path, query: "SELECT mail, note FROM visits" }), 'row 2, column "mail": the id is empty'],
  ])("refuses a mistaken source: %#", async (source, message) => {
    const loading = load(source());
    await expect(loading).rejects.toThrow(message);
    await expect(loading).rejects.toMatchObject({ name: "HopgraphError" });
    expect(existsSync(`${path}2`)).toBe(false);
  });
});

test("a DuckDB query reaches no other file, no extension and no setting", async () => {
  const duckdb = await duckDbFile("CREATE TABLE t (id int)");
  const reading = load({ duckdb, query: `SELECT * FROM read_csv('${file("id\n1\n")}')` });
  await expect(reading).rejects.toThrow("no other file");
  const settings = "autoinstall_known_extensions autoload_known_extensions enable_external_access lock_configuration";
  const query = `SELECT name || '=' || value FROM duckdb_settings() WHERE contains('${settings}', name) ORDER BY 1`;
  await using g = await load({ duckdb, query });
  const expected = settings.split(" ").map((name) => `${name}=${name === "lock_configuration"}`);
  expect((await verticesOf(g, "v")).ids).toEqual(expect.arrayContaining(expected));
});

test("DuckDB's schemas, lists and zones are read", async () => {
  const path = await duckDbFile(
    `CREATE SCHEMA shop; CREATE TABLE t (id int); CREATE TABLE "a.b" (id int);
    CREATE TABLE shop.t (id int PRIMARY KEY, x float[2], seen timestamptz, more struct(a int));
    CREATE TABLE shop.u (t int REFERENCES shop.T (ID));
    INSERT INTO shop.t VALUES (1, [1, 2], '2024-05-31 14:00:00+02', NULL)`,
    join(folder(), "all.db"),
  );
  const catalog = await readCatalog(path);
  expect(catalog.map(({ name }) => name)).toEqual(["a.b", "t", "shop.t", "u"]);
  expect(catalog[3].foreignKeys).toEqual([{ columns: ["t"], table: "shop.t", references: ["id"] }]);
  await (await load(catalog[0].source)).close();
  await using g = await load(catalog[2].source, { attrs: { x: { type: "vector", size: 2 }, seen: "date" } });
  expect((await verticesOf(g, "v")).attrs).toEqual({ x: [1, 2], seen: [Date.parse("2024-05-31T12:00Z")] });
  await expect(load(catalog[2].source, { attrs: { more: "string" } })).rejects.toThrow("is nested");
});
