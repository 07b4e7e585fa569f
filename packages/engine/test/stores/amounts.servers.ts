import { openGraph } from "@hopgraph/engine";
import { expect, inject, test } from "vitest";
import { amountsGraph, expectAmounts, keepsAmounts } from "./conformance/amounts.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { postgres, redis } = inject("servers");
const neo4j = neo4jDatabase();

keepsAmounts("PostgreSQL", () => `${postgres.url}?graph=amounts`);
keepsAmounts("Redis", () => `${redis.url}?graph=amounts`);
keepsAmounts("Neo4j", () => neo4j.url);

test("an import into Neo4j keeps its labels of numbers when it is discovered afresh", async () => {
  await neo4j.clear();
  await using loaded = await amountsGraph();
  await loaded.save(neo4j.url);
  await using g = await openGraph(`${neo4j.url}?id=id`);
  await expectAmounts(g);
});

test("labelType makes numbers of a property in Neo4j", async () => {
  await neo4j.clear();
  await neo4j.run("CREATE (:Home {id: 1, price: 2.5, town: 'A'})-[:NEAR]->(:Home {id: 2, price: 3}), (:Home {id: 3})");
  await using g = await openGraph(`${neo4j.url}?label=price&labelType=number`);
  expect(g.schema.nodes.Home.numberLabel).toEqual({ columns: ["price"], count: 2 });
  expect(Object.keys(g.schema.nodes.Home.attrs)).toEqual(["town"]);
  expect((await g.lookup("Home", [1, 2, 3])).toJSON().label).toEqual([2.5, 3, null]);
  await expect(openGraph(`${neo4j.url}?label=town&labelType=number`)).rejects.toThrow(/not numbers/);
});
