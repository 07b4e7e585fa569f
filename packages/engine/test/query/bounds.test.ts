import { expect, test } from "vitest";
import { range, shop } from "../../../../test/support/graphs.ts";
import { graph } from "../../src/index.ts";

const star = () =>
  graph()
    .edge("e", { source: range(20_000).map((leaf) => [0, leaf + 1]), from: "v", to: "v", directed: false })
    .load();

/** Eight million million rows. */
const EXPLODES = 'g.V("v").outV("e").outV("e").outV("e").outV("e").alias("end")';

test("a query that explodes around a hub honours its limit, and otherwise ends with a clear error", async () => {
  await using g = await star();
  expect(await g.query(`${EXPLODES}.limit(10000)`).rows()).toHaveLength(10_000);
  expect(await g.query(`${EXPLODES}.limit(7).count()`).rows()).toEqual([{ count: 7 }]);
  expect(await g.query(`${EXPLODES}.limit(0)`).rows()).toEqual([]);
  const failure = (text, options) =>
    g
      .query(text, options)
      .rows()
      .catch((error) => error);
  await expect(g.query(EXPLODES, { maxRows: 5000 }).explain({ analyze: true })).rejects.toThrow("more than 5,000 rows");
  expect(await failure(EXPLODES, { maxRows: 5000 })).toMatchObject({
    code: "LIMIT_EXCEEDED",
    message: expect.stringMatching(/5,000 rows.*limit/),
  });
  expect((await failure(`${EXPLODES}.count()`, { maxEdges: 1e5 })).message).toMatch(/100,000 edges/);
  expect((await failure(`${EXPLODES}.count()`, { timeout: 20 })).code).toBe("TIMED_OUT");
  expect((await failure(`${EXPLODES}.count()`, { signal: AbortSignal.timeout(20) })).name).toBe("TimeoutError");
});

test("shortest paths stream too, though there are 2^40", async () => {
  const source = range(41).flatMap((level) =>
    [0, 1].flatMap((a) => [0, 1].map((b) => [2 * level + a, 2 * level + 2 + b])),
  );
  await using g = await graph().edge("e", { source, from: "v", to: "v" }).load();
  const text = 'g.V("v", {ids: [0]}).reach("e", 50, has("id", 82))';
  expect(new Set((await g.query(`${text}.limit(5000)`).rows()).map(({ path }) => path.join())).size).toBe(5000);
  await expect(g.query(`${text}.count()`, { timeout: 20 }).rows()).rejects.toMatchObject({ code: "TIMED_OUT" });
});

test("a running query keeps its version, and stops when the graph is closed", async () => {
  const g = await star();
  let rows = 0;
  for await (const table of g.query('g.V("v").outV("e")')) {
    rows += table.numRows;
    await g.update({ edges: { e: [[1, 2 + g.version]] } });
  }
  expect(rows).toBe(40_000);
  const running = expect(g.query(`${EXPLODES}.count()`).rows()).rejects.toMatchObject({ code: "GRAPH_CLOSED" });
  await g.close();
  await running;
});

test("an empty result still has its columns", async () => {
  await using g = await shop();
  const none = 'g.V("user").has("age", 1)';
  const columns = {
    [`${none}.select("city")`]: "id city",
    [`${none}.bfs("follows", 1)`]: "root id depth parent",
    [`${none}.ppr("buy")`]: "root id type score",
    [`${none}.reach("follows", 1, [])`]: "path",
  };
  for (const [text, names] of Object.entries(columns)) {
    const tables = [];
    for await (const { schema, numRows } of g.query(text)) tables.push([schema.names.join(" "), numRows]);
    expect(tables).toEqual([[names, 0]]);
  }
});

test.each([
  ['g.V("user").outV("buy").sample(2).paths()', /takes no sample\(\)/],
  ['g.V("user").outNeg("buy").count()', /Negatives cannot be part/],
  ['g.V("user").outV("follows").bfs("follows", 1)', /starts from V\(\)/],
  ['g.V("item").bfs("buy", 1)', /Follow it inwards/],
  ['g.V("user").bfs("follows")', /depth must be a whole number/],
  ['g.V("user").reach("follows", 2, 9)', /has\("id", 9\)/],
  ['g.V("user").reach("follows", 2, has("agee", 9))', /Did you mean "age"/],
  ['g.V("user").ppr("follows", {restart: 2})', /probability/],
  ['g.V("user").count().limit(1)', /Put limit\(\) before/],
  ['g.V("user").limit(-1)', /whole number/],
  ['g.V("user").paths().alias("a")', /"limit", "count"/],
  ['g.E("buy").has(degree("buy"), 1)', /tests vertices/],
  ['g.match([["?a", "buy", "?a"]])', /two types, "user" and "item"/],
  ['g.V("user").pahts()', /Did you mean "paths"/],
  ['g.match([["s", "buy", "?a"]])', /starts with "\?"/],
  ['g.match([[40, "buy", "A"]])', /needs a variable/],
  ['g.match(["?a", "buy", "A"])', /list of triples/],
])("%s is refused", async (text, message) => {
  await using g = await shop();
  expect(() => g.query(text)).toThrow(message);
});

test("what only an exact query can do is refused in sampling", async () => {
  await using g = await shop();
  expect(() => g.parse('g.V("user").alias("u").count()')).toThrow(/hopgraph query/);
  expect(() => g.parse('g.V("user").has(degree("buy"), 1).alias("u")')).toThrow(/Only an exact query/);
  expect(() => g.parse('g.V("user").outE("buy").sample(1).by("ppr").alias("u")')).toThrow(/Use outV/);
  expect(() => g.dataset(g.V("user").paths())).toThrow(/no batches/);
});
