import { beforeAll } from "vitest";
import { conforms } from "./conformance/suite.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { url, clear } = neo4jDatabase();

beforeAll(clear);
conforms("Neo4j", () => url);
