import { readFileSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import pg from "pg";
import { describe, expect, inject, it } from "vitest";
import { expectContents } from "../folder/fixture-contents.ts";
import { expectAmounts } from "./conformance/amounts.ts";
import { expectWhole } from "./expect-whole.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { postgres } = inject("servers");
const neo4j = neo4jDatabase();

// make-fixtures.mjs wrote these.
describe.each([
  ["format-1", expectWhole, expectContents],
  ["amounts", expectAmounts, expectAmounts],
])("the stored graph %s", (format, expectWhole, expectContents) => {
  const dump = (name) => readFileSync(new URL(`fixtures/${format}/${name}`, import.meta.url), "utf8");
  const name = format.replace("-", "_");

  it("opens whole from PostgreSQL", async () => {
    const client = new pg.Client(postgres.url);
    await client.connect();
    await client.query(`drop schema if exists ${name} cascade; ${dump("postgres.sql")}`).finally(() => client.end());
    await using g = await openGraph(`${postgres.url}?graph=${name}`);
    await expectWhole(g);
  });

  it("opens whole from Neo4j, and is replaced", async () => {
    await neo4j.clear();
    for (const statement of dump("neo4j.cypher").split(";\n").filter(Boolean)) await neo4j.run(statement);
    const url = `${neo4j.url}?graph=${name}`;
    await using g = await openGraph(url);
    await expectWhole(g);

    await g.save(url, { replace: true });
    await expect(g.exists(Object.keys(g.schema.nodes)[0], [7])).rejects.toThrow(/has been replaced/);
    await using replaced = await openGraph(url);
    await expectContents(replaced);
    expect(await neo4j.cypher("MATCH (n) RETURN count(n)")).toEqual([format === "amounts" ? 6 : 9]);
  });
});
