import { readFileSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import { Redis } from "ioredis";
import pg from "pg";
import { describe, expect, inject, it, onTestFinished } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { expectContents } from "../folder/fixture-contents.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { postgres, redis } = inject("servers");
const neo4j = neo4jDatabase();

/** Where it is, and in a copy that is taken from there. */
async function expectWhole(g) {
  expect(g.schema.nodes.user.attrs.city).toMatchObject({ type: "string", buckets: 10, dim: 4 });
  await expectContents(g);
  const dir = folder();
  await g.save(dir);
  await using copy = await openGraph(dir);
  await expectContents(copy);
}

// make-fixtures.mjs wrote these.
describe.each(["format-1"])("a graph that was stored in %s", (format) => {
  const dump = (name) => readFileSync(new URL(`fixtures/${format}/${name}`, import.meta.url), "utf8");
  const name = format.replace("-", "_");

  it("opens whole from PostgreSQL", async () => {
    const client = new pg.Client(postgres.url);
    await client.connect();
    await client.query(`drop schema if exists ${name} cascade; ${dump("postgres.sql")}`).finally(() => client.end());
    await using g = await openGraph(`${postgres.url}?graph=${name}`);
    await expectWhole(g);
  });

  it("opens whole from Neo4j", async () => {
    await neo4j.clear();
    for (const statement of dump("neo4j.cypher").split(";\n").filter(Boolean)) await neo4j.run(statement);
    await using g = await openGraph(`${neo4j.url}?graph=${name}`);
    await expectWhole(g);
  });

  it("opens whole from Redis, knows its keys, and takes updates", async () => {
    const client = new Redis(`${redis.url}/9`);
    onTestFinished(() => client.disconnect());
    await client.flushdb();
    for (const [key, bytes] of Object.entries(JSON.parse(dump("redis.json"))))
      await client.restore(key, 0, Buffer.from(bytes, "base64"));
    await using g = await openGraph(`${redis.url}/9?graph=${name}`);
    await expectWhole(g);

    const edges = { buy: [{ user: 7, sku: "D", amount: 4, at: 6, via: "shop" }] };
    expect(await g.update({ key: "added", edges })).toMatchObject({ version: 6, applied: false });
    expect(await g.update({ edges })).toMatchObject({ version: 8, edges: { buy: { added: 1 } } });
    await g.update({ removeEdges: { buy: [{ user: 7, sku: "D" }] } });
    await expectContents(g);
  });
});
