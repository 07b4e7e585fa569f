import { inject, test } from "vitest";
import { neo4jDatabase } from "../stores/neo4j-database.ts";
import { expectSameTables } from "./same-tables.ts";

const { postgres, redis } = inject("servers");
const neo4j = neo4jDatabase();

test("PostgreSQL has the tables that were loaded", () => expectSameTables(`${postgres.url}?graph=questions`));
test("Redis has the tables that were loaded", () => expectSameTables(`${redis.url}?graph=questions`));
test("Neo4j has the tables that were loaded", async () => {
  await neo4j.clear();
  await expectSameTables(neo4j.url);
});
