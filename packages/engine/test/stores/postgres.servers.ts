import { graph, openGraph } from "@hopgraph/engine";
import pg from "pg";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { startPostgres } from "../../../../test/servers/postgres.ts";
import { range, shop, simpleGraph, timedGraph } from "../../../../test/support/graphs.ts";
import { importsSafely } from "./named-graphs.ts";
import { expectToRideOut } from "./outage.ts";
import { behavesOnTheWire } from "./wire.ts";

const { postgres } = inject("servers");

async function sql(text, values) {
  const client = new pg.Client(postgres.url);
  await client.connect();
  return client
    .query(text, values)
    .then(({ rows }) => rows)
    .finally(() => client.end());
}

behavesOnTheWire("PostgreSQL", postgres);
importsSafely(
  "PostgreSQL",
  postgres.url,
  async () => (await sql("select (select count(*) from pg_class) + (select count(*) from pg_proc) as n"))[0].n,
);

describe("PostgreSQL", () => {
  const name = `own_${process.pid}`;
  const url = `${postgres.url}?graph=${name}`;

  it("is restarted in the middle of an epoch at no cost", async () => {
    const server = await startPostgres();
    onTestFinished(() => server.stop());
    await expectToRideOut(server.url, () => server.restart());
  });

  it("has a graph scan that SQL can call, and rows that lie in the order asked for", async () => {
    const ring = range(900).map((i) => [(i * 7) % 900, ((i + 1) * 7) % 900]);
    await (await simpleGraph(900, ring, { directed: false })).save(url, { order: "partition", replace: true });
    const tables = Object.fromEntries(
      (await sql(`select holds, name from ${name}.hopgraph_tables`)).map((row) => [row.holds, `${name}.${row.name}`]),
    );
    const found =
      await sql(`select n.id::int, depth from ${tables.nodes} as root, ${name}.graph_scan('e', 'both', root.vertex, 2) as s
      join ${tables.nodes} as n using (vertex) where root.id = 70 order by 1`);
    expect(found.map(Object.values)).toEqual([
      [56, 2],
      [63, 1],
      [70, 0],
      [77, 1],
      [84, 2],
    ]);
    const [{ share }] =
      await sql(`select avg(((a.ctid::text::point)[0] = (b.ctid::text::point)[0])::int)::float8 as share
      from ${tables.lists} as a join ${tables.lists} as b on b.vertex = any(a.targets)`);
    await using g = await openGraph(url);
    expect(share).toBeGreaterThan(0.9);
    expect(g.summary.locality.e.edgesInBlock).toBeCloseTo(share, 1);
    expect(await g.query(g.V("v", { ids: [70] }).bfs("e", 2)).explain()).toMatch(/graph scan in the store/);
  });

  it("keeps a user's own tables and views in the graph's schema", async () => {
    const small = await shop();
    await small.save(url, { replace: true });
    const [nodes] = await sql(`select name from ${name}.hopgraph_tables where type = 'user'`);
    await sql(
      `create table ${name}.mine as select 7 as n; create view ${name}.people as select id from ${name}.${nodes.name}`,
    );
    await expect(small.save(url, { replace: true })).rejects.toThrow(/other objects depend on it/);
    await sql(`drop view ${name}.people`);
    await small.save(url, { replace: true });
    expect(await sql(`select n from ${name}.mine`)).toEqual([{ n: 7 }]);
  });

  it("keeps readers' grants and readers going through a replacement, and gives up on a table that stays held", async () => {
    const small = await shop();
    await small.save(url, { replace: true });
    await sql(`grant select on all tables in schema ${name} to public`);
    await small.save(url, { replace: true });
    const tables = await sql(
      `select name, has_table_privilege('public', $1 || name, 'select') as may from ${name}.hopgraph_tables`,
      [`${name}.`],
    );
    expect(new Set(tables.map(({ may }) => may))).toEqual(new Set([true]));

    const holder = new pg.Client(postgres.url);
    await holder.connect();
    onTestFinished(() => holder.end());
    await holder.query(`begin; select from ${name}.${tables[0].name}`);
    await using g = await openGraph(url);
    const refused = expect(small.save(url, { replace: true, timeout: 2000 })).rejects.toThrow(
      /another transaction holds/,
    );
    await Promise.all([refused, expect(g.exists("user", [40])).resolves.toEqual([true])]);
    await expect(small.save(url, { replace: true, signal: AbortSignal.timeout(500) })).rejects.toThrow(/timeout/);
  });

  it("reads floats whole, whatever the role's settings", async () => {
    await (await timedGraph(2, [[0, 1, 4 / 3, 1 / 3]])).save(url, { replace: true });
    await using g = await openGraph(`${url}&options=-c%20extra_float_digits%3D-5`);
    const [{ weight, time }] = await g.query(g.E("e").paths()).rows();
    expect([Math.fround(weight), time]).toEqual([Math.fround(4 / 3), 1 / 3]);
  });

  it("refuses an id that it cannot hold, and a later format", async () => {
    const g = await graph()
      .edge("e", { source: [{ src: "a\0b", dst: "c" }], from: "v", to: "v" })
      .load();
    await expect(g.save(url, { replace: true })).rejects.toThrow(/NUL/);
    await (await shop()).save(url, { replace: true });
    await sql(`update ${name}.hopgraph_catalog set catalog = '{"formatVersion": 3}'`);
    await expect(openGraph(url)).rejects.toThrow(/format version 3.*Upgrade/);
  });
});
