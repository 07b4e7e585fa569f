import { readFileSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import { Redis } from "ioredis";
import { afterAll, expect, inject, it } from "vitest";
import { expectContents } from "../../folder/fixture-contents.ts";
import { expectAmounts } from "../conformance/amounts.ts";
import { expectWhole } from "../expect-whole.ts";
import { LOSS } from "./ring.ts";

const url = `${inject("servers").redis.url}/9`;
const client = new Redis(url);
afterAll(() => client.disconnect());

async function restored(format, ...files) {
  await client.flushdb();
  for (const file of files) {
    const dump = JSON.parse(readFileSync(new URL(`../fixtures/${format}/${file}`, import.meta.url), "utf8"));
    for (const [key, bytes] of Object.entries(dump))
      await client.restore(key, 0, Buffer.from(bytes, "base64"), "REPLACE");
  }
  return openGraph(`${url}?graph=${format.replace("-", "_")}`);
}

const edges = { buy: [{ user: 7, sku: "D", amount: 4, at: 6, via: "shop" }] };

// make-fixtures.mjs wrote each redis.json.
it.each(["format-1", "format-2"])("a graph in %s opens whole, knows its keys, and takes updates", async (format) => {
  await using g = await restored(format, "redis.json");
  await expectWhole(g);
  const before = g.pin();
  expect(await g.update({ key: "added", edges })).toMatchObject({ version: 6, applied: false });
  expect(await g.update({ edges })).toMatchObject({ version: 8, edges: { buy: { added: 1 } } });
  await expectContents(before);
  await g.update({ removeEdges: { buy: [{ user: 7, sku: "D" }] } });
  await expectContents(g);
});

it("a graph in format 3 opens whole", async () => {
  await using g = await restored("amounts", "redis.json");
  await expectAmounts(g);
});

// redis-pending.json has the keys that a writer of format 1 changed before it died, with one partition of two written.
// Its update added the user 99, and edges to "D" from 7 and 99.
it("an update that a writer of format 1 left half written is hidden, and then finished once", async () => {
  await using g = await restored("format-1", "redis.json", "redis-pending.json");
  await expectContents(g);
  const [degree] = await g.degrees("buy", [7]);
  expect(await g.update({ edges })).toMatchObject({ version: 9 });
  expect([...(await g.degrees("buy", [7, 99]))]).toEqual([degree + 2, 1]);
});

it("a hash of ids that is evicted from a graph in format 1 is named, though empty ones were never stored", async () => {
  await using g = await restored("format-1", "redis.json");
  await client.del(await client.keys("hopgraph:*:0d0"));
  await expect(g.exists("user", [7])).rejects.toMatchObject(LOSS);
  await expect(g.update({ nodes: { user: [{ id: 7 }] } })).rejects.toMatchObject(LOSS);
});
