import { inspect } from "node:util";
import { expect, inject, test } from "vitest";
import { pairsOf, verticesOf } from "../../../../test/support/loaded-rows.ts";
import { postgresSchema } from "../../../../test/support/postgres-schema.ts";
import { graph, openGraph } from "../../src/index.ts";
import { readCatalog } from "../../src/ingest/sources/catalog.ts";
import { keysOf, SHOP_KEYS, SHOP_SQL, shopFrom, shopFromCsv } from "./shop-tables.ts";

const server = inject("servers").postgres;
const shop = await postgresSchema();
const other = await postgresSchema();
await shop.sql(SHOP_SQL);

test("the catalog has the declared keys, and its sources give the graph that CSV gives", async () => {
  const catalog = await readCatalog(shop.url);
  expect(keysOf(catalog)).toEqual(SHOP_KEYS);
  expect(await shopFrom((table) => catalog.find(({ name }) => name === table).source)).toEqual(await shopFromCsv());
});

test("a partitioned table counts once, and keys lead from one schema to another", async () => {
  await other.sql(`
    CREATE TABLE parts (id int, n int, PRIMARY KEY (id) INCLUDE (n)) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF parts FOR VALUES FROM (0) TO (9);
    CREATE TABLE high PARTITION OF parts DEFAULT;
    CREATE TABLE users (part int REFERENCES parts, twin bigint REFERENCES ${shop.schema}.users)`);
  const catalog = await readCatalog(other.urlWith(`-c search_path=${other.schema},${shop.schema}`));
  const keys = keysOf(catalog);
  expect(catalog).toHaveLength(5);
  expect(keys.parts.primaryKey).toEqual(["id"]);
  expect(keys[`${other.schema}.users`].foreignKeys).toEqual([
    { columns: ["part"], table: "parts", references: ["id"] },
    { columns: ["twin"], table: `${shop.schema}.users`, references: ["id"] },
  ]);
});

test("without a search path it has every schema, but no graph that Hopgraph stores there", async () => {
  const before = (await readCatalog(server.url)).map(({ source }) => source.table);
  expect(before).toContain(`${shop.schema}.visits`);
  await using g = await graph()
    .edge("e", { source: [[1, 2]], from: "v", to: "v" })
    .load();
  await g.save(`${server.url}?graph=${shop.schema}`);
  expect((await readCatalog(server.url)).map(({ source }) => source.table)).toEqual(before);
});

test("rows have the same numbers in every read, though an index or workers could give another order", async () => {
  await other.sql(`CREATE TABLE wide AS SELECT i * 7919 % 20011 AS k, repeat('x', 99) AS pad FROM generate_series(1, 20000) i;
    CREATE INDEX ON wide (k)`);
  await other.sql("VACUUM ANALYZE wide");
  const url = other.urlWith(
    "-c random_page_cost=0.1 -c parallel_setup_cost=0 -c parallel_tuple_cost=0 -c min_parallel_table_scan_size=0",
  );
  for (const rows of [{ table: "wide" }, { query: "SELECT * FROM wide ORDER BY random()" }]) {
    const source = { url, ...rows };
    await using g = await graph()
      .node("v", { source, id: false, attrs: { k: "int", pad: "string" } })
      .edge("e", { source, from: "v", to: "k", src: false, dst: "k" })
      .load();
    expect(await pairsOf(g, "e")).toEqual([...(await verticesOf(g, "v")).attrs.k.entries()]);
  }
});

test.each(["postgres", "redis"])("%s keeps which attributes are dates, and the name of their table", async (store) => {
  await using loaded = await graph()
    .node("v", { source: { url: shop.url, table: `${shop.schema}.users` }, attrs: { born: "date" } })
    .load();
  const place = `${inject("servers")[store].url}?graph=${other.schema}`;
  await loaded.save(place);
  await using g = await openGraph(place);
  expect(g.schema.nodes.v.attrs.born).toMatchObject({ type: "int", isDate: true });
  expect(g.newestStore().readings.nodes.v.table).toBe("users");
});

test("a catalog that cannot be read does not give the password away", async () => {
  const url = new URL(server.url);
  url.password = "s3cret";
  const error = await readCatalog(url).catch((thrown) => thrown);
  expect(error.name).toBe("HopgraphError");
  expect(inspect(error)).not.toContain("s3cret");
});
