import { connect, createServer } from "node:net";
import { inspect } from "node:util";
import { afterEach, expect, inject, onTestFinished, test } from "vitest";
import { postgresSchema } from "../../../../test/support/postgres-schema.ts";
import { graph } from "../../src/index.ts";

const { password } = inject("servers").postgres;
const { url, sql, others } = await postgresSchema();
await sql("CREATE TABLE users AS SELECT 1 AS id; CREATE SEQUENCE counter");

/** More than the network's buffers hold. */
const ENDLESS = "SELECT generate_series(1, 100000000)";

const load = (source, options = {}, loadOptions = {}) =>
  graph()
    .node("v", { source, ...options })
    .load(loadOptions);

async function failure(loading) {
  const error = await loading.catch((thrown) => thrown);
  expect(error.name).toBe("HopgraphError");
  expect(inspect(error)).not.toContain(password.slice(0, 18));
  return `${error.code} ${error.message}`;
}

/** A way to the server, which can fall silent or be cut as a network can. */
async function relay() {
  const [target, sockets] = [new URL(url), []];
  let isSilent = false;
  const server = createServer((near) => {
    const far = connect(Number(target.port), target.hostname);
    sockets.push(near, far);
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on("error", () => {}).on("close", () => to.destroy());
      if (!isSilent) from.pipe(to);
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const cut = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  const silence = () => {
    isSilent = true;
    for (const socket of sockets) socket.unpipe().resume();
  };
  onTestFinished(cut);
  return { url: `${Object.assign(new URL(url), { port: server.address().port })}&timeout=1500`, cut, silence };
}

afterEach(() => expect.poll(() => sql(`SELECT query ${others}`), { timeout: 10_000 }).toEqual([]));

test.each([
  [{ table: "usres" }, {}, /the table "usres": postgres:\S+ has no such table or view. Did you mean "users"/],
  [{ table: "users; DROP TABLE users" }, {}, /invalid name syntax. Check "table"/],
  [{ table: "users" }, { id: "idd" }, /the table "users": there is no column "idd". Did you mean "id"/],
  [{ query: "SELECT nope FROM users" }, {}, /the query of v cannot be read: column "nope" does not exist/],
  [{ query: "SELECT i / (9000 - i) + 9 * i FROM generate_series(1, 9000) i" }, {}, /query of v .*division by zero/],
  [
    { query: "SELECT nullif(i, 5000) AS n FROM generate_series(1, 6000) i" },
    {},
    /v, row 5000, column "n": the id is empty/,
  ],
  [{ query: "SELECT 1, timestamptz 'infinity' AS t" }, { time: "t" }, /row 1, column "t": "infinity" is neither/],
  [
    { query: "SELECT 1, '{1,NULL}'::real[] x" },
    { attrs: { x: { type: "vector", size: 2 } } },
    /"x": number 1 .* missing/,
  ],
  [
    { query: "SELECT 1, '{1}'::real[] x" },
    { attrs: { x: { type: "vector", size: 2 } } },
    /"x": the vector has 1 numbers/,
  ],
])("a mistake is named: %j", async (source, options, message) => {
  expect(await failure(load({ url, ...source }, options))).toMatch(message);
});

test.each([
  "DELETE FROM users RETURNING id",
  "WITH gone AS (DELETE FROM users RETURNING id) SELECT * FROM gone",
  "SELECT 1; COMMIT; DELETE FROM users",
  "SELECT 1) AS a) TO STDOUT; COMMIT; DELETE FROM users; COPY (SELECT 1 FROM (SELECT 1",
  "SELECT nextval('counter')",
])("a query changes nothing: %s", async (query) => {
  expect(await failure(load({ url, query }))).toContain("must be one SELECT that changes nothing");
  expect(await sql("SELECT id, is_called FROM users, counter")).toEqual([{ id: 1, is_called: false }]);
});

test("the tables of one load are seen as of one moment", async () => {
  await sql("CREATE TABLE follows AS SELECT 1 AS a, 1 AS b");
  // The first query waits for this lock, which is let go after the insert.
  const key = process.pid;
  await sql("SELECT pg_advisory_lock($1)", [key]);
  const loading = graph()
    .node("v", { source: { url, query: `SELECT id FROM users, pg_advisory_xact_lock(${key})` } })
    .edge("e", { source: { url, table: "follows" }, from: "v", to: "v" })
    .load();
  await expect.poll(() => sql(`SELECT 1 ${others} AND wait_event = 'advisory'`), { timeout: 10_000 }).toHaveLength(1);
  await sql("INSERT INTO follows VALUES (1, 1)");
  await sql("SELECT pg_advisory_unlock($1)", [key]);
  await using g = await loading;
  expect(g.schema.edges.e.count).toBe(1);
});

test("a wrong password is refused", async () => {
  const wrong = Object.assign(new URL(url), { password: `${encodeURIComponent(password)}x` });
  expect(await failure(load({ url: wrong, table: "users" }))).toMatch(/^STORE_FAILED .*password authentication failed/);
});

test.each([
  ["cut", "before"],
  ["silence", "before"],
  ["cut", "during"],
  ["silence", "during"],
])("a server that is lost (%s, %s the load) is reported within the time-out", async (fault, when) => {
  const way = await relay();
  let lostAt: number | undefined;
  const lose = () => {
    lostAt ??= performance.now();
    way[fault]();
  };
  if (when === "before") lose();
  const message = await failure(load({ url: way.url, query: ENDLESS }, {}, { onProgress: lose }));
  expect(message).toMatch(/^STORE_UNREACHABLE postgres:\/\/127.0.0.1:\d+\/hopgraph: the server cannot be reached/);
  expect(performance.now() - lostAt).toBeLessThan(5000);
  way.cut();
});

test("a session that the server ends gives an error, and not part of a graph", async () => {
  let ending: Promise<unknown> | undefined;
  const onProgress = () => {
    ending ??= sql(`SELECT pg_terminate_backend(pid) ${others}`);
  };
  expect(await failure(load({ url, query: ENDLESS }, {}, { onProgress }))).toMatch(/^STORE_UNREACHABLE/);
  await ending;
});

test("a query may be slower than the time-out", async () => {
  await using g = await load({ url: `${url}&timeout=2000`, query: "SELECT 1 FROM pg_sleep(3)" });
  expect(g.schema.nodes.v.count).toBe(1);
});

test("a signal stops a load that is waiting, and its query", async () => {
  const signal = AbortSignal.timeout(700);
  const error = await load({ url, query: "SELECT 1 FROM pg_sleep(600)" }, {}, { signal }).catch((thrown) => thrown);
  expect(error).toBe(signal.reason);
});
