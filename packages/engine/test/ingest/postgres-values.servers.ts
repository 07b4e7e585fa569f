import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, inject, test, vi } from "vitest";
import { csv, file, folder } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { postgresSchema } from "../../../../test/support/postgres-schema.ts";
import { graph, openGraph } from "../../src/index.ts";

const server = inject("servers").postgres;
const { schema, url, urlWith, sql } = await postgresSchema();

const verticesOf = async (g) => (await sample(g, 'V("v").batch(100000).alias("v")'))[0]?.v;

async function read(source, options = {}) {
  await using g = await graph()
    .node("v", { source, ...options })
    .load();
  return await verticesOf(g);
}

await sql(`
  CREATE TYPE mood AS ENUM ('sad', 'so so');
  CREATE DOMAIN embedding AS real[];
  CREATE TABLE typed (id bigint, gone int, n bigint, price numeric, cost money, key uuid, ok boolean, mood mood,
    zoned timestamptz, plain timestamp, day date, x embedding, y float8[], z text, w numeric[], hot int[], shares real[],
    tags text[], classes text[], city varchar(9));
  ALTER TABLE typed DROP gone;
  INSERT INTO typed VALUES
    (9007199254740993, -9223372036854775808, 12345678901234567890.50, 1234.5, 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', true,
     'so so', '2024-05-31 14:00:00.123+02', '2024-02-01 12:00', '2024-02-01', '{0.1,3.4028235e38}', '{{1e-7},{-2}}', '[1,2.5]',
     '{1.25,7}', '{3,8}', '{0.12345679,2}', '{"New York","a,b",NULL,"q\\"{}","NULL"}', '{b,a}', 'NULL'),
    (2, NULL, 'NaN', NULL, NULL, false, NULL, '1880-01-01 00:00Z', '1969-12-31 23:59:59.5', '0099-12-31', NULL, '{}', NULL,
     NULL, '{}', '{}', '{}', NULL, '')`);

const TYPED = `id,n,price,cost,key,ok,mood,zoned,plain,day,x,y,z,w,hot,shares,tags,classes,city
9007199254740993,-9223372036854775808,12345678901234567890.50,1234.5,a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11,true,so so,\
2024-05-31T12:00:00.123Z,2024-02-01T12:00:00Z,2024-02-01,0.1 3.4028235e38,1e-7 -2,1 2.5,1.25 7,3 8,0.12345679 2,\
"New York|a,b|q""{}|NULL",b|a,NULL
2,,NaN,,,false,,1880-01-01T00:00:00Z,1969-12-31T23:59:59.5Z,0099-12-31,,,,,,,,,
`;

const vector = { type: "vector", size: 2 };
const ATTRS = {
  ...{ n: "int", price: "float", digits: { type: "string", column: "price" }, cost: "float", key: "string" },
  ...{ ok: "int", said: { type: "string", column: "ok" }, mood: "string", x: vector, y: vector, z: vector, w: vector },
  ...{ hot: { type: "multihot", size: 9, values: "shares" }, tags: "tokens", city: "string" },
};

test.each(["zoned", "plain", "day"])("every type loads as its CSV does, with %s times", async (time) => {
  const options = { label: "classes", time, attrs: ATTRS };
  const expected = await read(file(TYPED), options);
  expect(expected).toMatchObject({ ids: ["9007199254740993", 2], attrs: { city: ["NULL", null], ok: [1, 0] } });
  expect(await read({ url, table: "typed" }, options)).toEqual(expected);
  const unusual = urlWith("-c DateStyle=SQL,DMY -c TimeZone=Europe/Berlin -c extra_float_digits=-3");
  expect(await read({ url: unusual, query: "SELECT * FROM typed" }, options)).toEqual(expected);
});

test("booleans in an array are numbers too", async () => {
  const { attrs } = await read({ url, query: "SELECT 1, ARRAY[true, false] AS x" }, { attrs: { x: vector } });
  expect(attrs.x).toEqual([1, 0]);
});

test("a vector does not close up around a null", async () => {
  const source = { url, query: "SELECT 1, ARRAY[1, NULL, 2] AS x" };
  await expect(read(source, { attrs: { x: vector } })).rejects.toThrow(/has 3 numbers/);
});

test("arrays of times and of money, and bytes, do not depend on a role's settings", async () => {
  const query = `SELECT 1, ARRAY[timestamptz '2024-05-31 12:00Z', NULL] AS t, ARRAY[1234.5, -2]::money[] AS m, 'é'::bytea AS b`;
  const source = { url: urlWith("-c TimeZone=Asia/Tehran -c bytea_output=escape"), query };
  const { attrs } = await read(source, { attrs: { t: "tokens", m: vector, b: "string" } });
  expect(attrs).toEqual({ t: [["2024-05-31 12:00:00+00"]], m: [1234.5, -2], b: ["\\xc3a9"] });
});

test("a query keeps the time zone of its role", async () => {
  const query = "SELECT 1, timestamptz '2024-01-01 09:00'";
  const { time } = await read({ url: urlWith("-c TimeZone=Asia/Tokyo"), query }, { time: 1 });
  expect(time).toEqual([Date.UTC(2024, 0, 1)]);
});

test("text arrives as it is", async () => {
  const random = fc.sample(fc.string({ unit: "grapheme", minLength: 1 }), 200);
  const awkward = ["\\N", " a ", "a\tb\r\nc", "\\.", '"', "'", "{1}", "\\\\x", "é".repeat(1_500_000)];
  const texts = [...new Set([...awkward, ...random])];
  await sql("CREATE TABLE texts AS SELECT unnest($1::text[]) AS t", [texts]);
  const { ids, attrs } = await read({ url, table: "texts" }, { attrs: { t: "string" } });
  expect([ids, attrs.t]).toEqual([texts, texts]);
});

test("many rows, whose last id is text, give the graph that CSV gives", async () => {
  const id = (i) => (i === 30_000 ? "last" : i);
  await sql(`
    CREATE TABLE many AS SELECT coalesce(nullif(i, 30000)::text, 'last') AS id, ARRAY[i, i / 4.0]::real[] AS x
      FROM generate_series(0, 30000) i;
    CREATE VIEW links AS SELECT i % 29999 AS a, i * 7 % 30000 AS b, i / 8.0 AS w FROM generate_series(0, 99999) i`);
  const contents = async (nodes, edges) => {
    await using g = await graph()
      .node("v", { source: nodes, attrs: { x: vector } })
      .edge("e", { source: edges, from: "v", to: "v", weight: "w" })
      .load();
    return JSON.stringify([g.schema, await verticesOf(g), await sample(g, 'E("e").batch(100000).alias("e")')]);
  };
  const nodes = range(30_001).map((i) => [id(i), `${i} ${i / 4}`]);
  const edges = range(100_000).map((i) => [i % 29_999, (i * 7) % 30_000, i / 8]);
  const expected = await contents(file(csv("id,x", nodes)), file(csv("a,b,w", edges)));
  expect((await contents({ url, table: "many" }, { url, table: "links" })) === expected).toBe(true);
});

test("a name is a name, however it is spelt", async () => {
  const odd = `x"; DROP TABLE typed; --`;
  await sql(`CREATE TABLE "Users" AS SELECT 1; CREATE TABLE users AS SELECT 2; CREATE TABLE date AS SELECT 3;
    CREATE TABLE "x""; DROP TABLE typed; --" AS SELECT 0 AS a, 4 AS "b""); --"`);
  const names = { Users: 1, '"Users"': 1, [`"${schema}"."Users"`]: 1, USERS: 2, [`${schema}.users`]: 2, date: 3 };
  for (const [table, id] of Object.entries(names)) expect((await read({ url, table })).ids).toEqual([id]);
  expect((await read({ url, table: odd }, { id: 'b"); --' })).ids).toEqual([4]);
});

test("only the columns that are read need a grant", async () => {
  await sql(`CREATE TABLE guarded AS SELECT 1 AS id, 'x' AS secret;
    REVOKE ALL ON guarded FROM CURRENT_USER; GRANT SELECT (id) ON guarded TO CURRENT_USER`);
  expect((await read({ url, table: "guarded" })).ids).toEqual([1]);
  await expect(read({ url, table: "guarded" }, { label: "secret" })).rejects.toThrow(/permission denied.*Grant/);
});

test.each([
  ["SELECT 1;\n", [1]],
  ["SELECT 1 -- one", [1]],
  ["SELECT 1; -- one\n", [1]],
  ["SELECT 'a; -- b'", ["a; -- b"]],
  ["WITH t AS (VALUES (1), (2)) SELECT *, * FROM t ORDER BY 1 DESC", [2, 1]],
  ["SELECT 1 WHERE false", undefined],
])("the query %j is read", async (query, ids) => {
  expect((await read({ url, query }))?.ids).toEqual(ids);
});

test("a manifest takes its URL from the environment, and nothing keeps the password", async () => {
  vi.stubEnv("SHOP_URL", server.tlsUrl);
  const query = "SELECT ssl::int, 0 FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
  const nodes = { v: { source: { url, table: "typed" } } };
  const edges = { e: { source: { urlFrom: "SHOP_URL", query }, from: "a", to: "b" } };
  const [path, progress] = [folder({ "g.json": { nodes, edges } }), []];
  await using g = await openGraph(join(path, "g.json"), { onProgress: (step) => progress.push(step) });
  expect(await g.exists("a", [1])).toEqual([true]);
  expect(progress.map(({ source }) => source)).toEqual(['the table "typed"', "the query of e"]);
  await g.save(join(path, "saved"));
  const files = readdirSync(join(path, "saved"), { recursive: true, withFileTypes: true }).filter((f) => f.isFile());
  const stored = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "latin1")).join("");
  expect(stored).toContain("price");
  expect(stored + JSON.stringify([g.summary, g.schema])).not.toContain(server.password.slice(0, 18));
});

test("an update reads tables and queries, whatever decimal mark the files had", async () => {
  const source = file("id;age\n1;1,5\n2;2,5\n3;3,5\n");
  await using g = await graph()
    .node("v", { source, format: { decimal: "," }, attrs: { age: "float" } })
    .edge("e", { source: [[1, 2]], from: "v", to: "v" })
    .load();
  await sql("CREATE TABLE changes AS SELECT * FROM (VALUES (4.500, 4), (NULL, 1)) t (age, id)");
  const { edges } = await g.update({
    removeNodes: { v: { url, query: "SELECT 3 AS id" } },
    nodes: { v: { url, table: "changes" } },
    edges: { e: { source: { url, query: "SELECT 4 AS src, 1 AS dst FROM generate_series(1, 2000)" } } },
  });
  expect(edges.e.added).toBe(2000);
  const { ids, attrs } = await verticesOf(g);
  expect(Object.fromEntries(ids.map((id, i) => [id, attrs.age[i]]))).toEqual({ 1: null, 2: 2.5, 4: 4.5 });
  await expect(g.update({ edges: { e: { url, query: "SELECT 1 AS src, 99 AS dst" } } })).rejects.toThrow(
    'the query of e, row 1, column "dst"',
  );
});
