import { beforeAll } from "vitest";
import { Neo4jSession } from "../../src/stores/neo4j/neo4j-session.ts";
import { conformsOnLists } from "./conformance/on-lists.ts";
import { conforms } from "./conformance/suite.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { url, clear } = neo4jDatabase();

beforeAll(clear);
conforms("Neo4j", () => url);
conformsOnLists("Neo4j", Neo4jSession.prototype, () => url);
