import neo4j from "neo4j-driver";
import { afterAll, inject } from "vitest";

/** The server, and a client of the test's own. A file that uses it leaves the database empty for the next. */
export function neo4jDatabase() {
  const server = inject("servers").neo4j;
  const client = neo4j.driver(`bolt://${new URL(server.url).host}`, neo4j.auth.basic("neo4j", server.password), {
    disableLosslessIntegers: true,
  });
  const run = (text, values) => client.executeQuery(text, values);
  /** The first column. */
  const cypher = async (text, values = {}) => (await run(text, values)).records.map((record) => record.get(0));
  async function clear() {
    await cypher("MATCH (n) DETACH DELETE n");
    for (const name of await cypher("SHOW RANGE INDEXES YIELD name")) await cypher(`DROP INDEX \`${name}\``);
  }
  afterAll(() => clear().finally(() => client.close()));
  return { ...server, run, cypher, clear };
}
