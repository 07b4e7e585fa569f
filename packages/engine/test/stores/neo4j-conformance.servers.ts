import { inject } from "vitest";
import { conforms } from "./conformance/suite.ts";

conforms("Neo4j", () => inject("servers").neo4j.url);
