import { randomBytes } from "node:crypto";
import pg from "pg";
import { afterAll, inject } from "vitest";

/** A schema of its own on the shared server, for one test file. It is first in the search path of `sql` and of `url`. */
export async function postgresSchema() {
  const schema = `test_${randomBytes(6).toString("hex")}`;
  const urlWith = (settings = "") =>
    `${inject("servers").postgres.url}?application_name=${schema}&options=${encodeURIComponent(`-c search_path=${schema} ${settings}`)}`;
  const client = new pg.Client({ connectionString: urlWith() });
  await client.connect();
  await client.query(`CREATE SCHEMA ${schema}`);
  afterAll(async () => {
    await client.query(`DROP SCHEMA ${schema} CASCADE`);
    await client.end();
  });
  const sql = async (text, values) => (await client.query(text, values)).rows;
  /** The other sessions that were opened with `url`. */
  const others = `FROM pg_stat_activity WHERE application_name = '${schema}' AND pid <> pg_backend_pid()`;
  return { schema, url: urlWith(), urlWith, sql, others };
}
