import { test } from "vitest";
import { neo4jDatabase } from "../stores/neo4j-database.ts";
import { expectSameTables } from "./same-tables.ts";

const neo4j = neo4jDatabase();

test("Neo4j has the tables that were loaded", async () => {
  await neo4j.clear();
  await expectSameTables(neo4j.url);
});
