import { cpSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { sample } from "../../../../test/support/graphs.ts";
import { expectContents } from "./fixture-contents.ts";

async function expectContentsAndChanges(g) {
  await expectContents(g);
  expect((await sample(g, 'g.E("buy", {since: 0}).batch(9).alias("a")'))[0].a.time).toEqual([5, 10, 50]);
}

test.each(["format-1"])("a graph stored in %s opens, knows its keys, and takes updates", async (name) => {
  const dir = folder();
  cpSync(new URL(`fixtures/${name}`, import.meta.url), dir, { recursive: true });
  const g = await openGraph(dir);
  expect(g.version).toBe(5);
  expect(g.schema.nodes.user.attrs.city).toMatchObject({ type: "string", buckets: 10, dim: 4 });
  await expectContentsAndChanges(g);

  const bought = { user: 7, sku: "A", amount: 4, at: 5, via: "shop" };
  const retry = { key: "compacted", removeNodes: { user: [8] }, edges: { buy: [bought] } };
  expect(await g.update(retry)).toMatchObject({ version: 1, applied: false });
  await expect(g.update({ ...retry, key: "logged" })).rejects.toThrow("gave version 2");

  await g.update({ edges: { buy: [{ ...bought, sku: "D" }] } });
  await g.compact();
  await g.update({ removeEdges: { buy: [{ user: 7, sku: "D" }] } });
  await g.close();
  await using again = await openGraph(dir);
  expect(again.version).toBe(7);
  await expectContentsAndChanges(again);
});
