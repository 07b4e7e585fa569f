import Module from "node:module";
import { Rng } from "@hopgraph/engine/internal";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { tf } from "../../src/backend/tf.ts";
import { VectorIndex } from "../../src/search/vector-index.ts";

const METRICS = ["l2", "ip", "cosine"];

const vectorsOf = (rows, size = rows[0].length) => ({
  ids: rows.map((_, i) => BigInt(i)),
  size,
  values: Float32Array.from(rows.flat()),
});

function randomRows(seed, count, size, place = (value, _row) => value) {
  const rng = new Rng(seed);
  return Array.from({ length: count }, (_, row) =>
    Array.from({ length: size }, () => Math.fround(place(2 * rng.fraction() - 1, row))),
  );
}

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const SCORES = {
  l2: (a, b) => Math.sqrt(a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0)),
  ip: dot,
  cosine: (a, b) => Math.fround(dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))) || 0,
};

const sortAll = (metric, rows, query, k, skipped = []) =>
  rows
    .map((row, i) => ({ id: BigInt(i), score: SCORES[metric](query, row) }))
    .filter(({ id }) => !skipped.includes(Number(id)))
    .sort((a, b) => (metric === "l2" ? a.score - b.score : b.score - a.score))
    .slice(0, k);

const idsOf = (results) => results.map((row) => row.map(({ id }) => id));

describe.each(METRICS)("under %s", (metric) => {
  test("exact search equals sorting everything, with ties, zero vectors and skips", async () => {
    const row = fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 2, maxLength: 2 });
    const asked = fc.array(fc.tuple(row, fc.array(fc.nat(40))));
    const stored = fc.array(row, { maxLength: 40, size: "max" });
    await fc.assert(
      fc.asyncProperty(stored, asked, fc.integer({ min: 1, max: 20 }), async (rows, queries, k) => {
        const index = await VectorIndex.build(vectorsOf(rows, 2), { metric });
        expect(
          index.search(
            queries.flatMap(([query]) => query),
            k,
            { skip: (i) => queries[i][1] },
          ),
        ).toEqual(queries.map(([query, skipped]) => sortAll(metric, rows, query, k, skipped)));
      }),
    );
  });

  test.each([
    ["around the origin", 270, (value) => value],
    ["far from the origin", 10, (value) => 1e5 + value],
    ["in two distant clusters", 10, (value, row) => (row % 2 ? 1e5 : -1e5) + value],
    ["whose products overflow or vanish in 32 bits", 10, (value, row) => value * (row % 2 ? 1e30 : 1e-30)],
  ])("exact search is right across blocks for vectors %s, and keeps no tensor", async (_, count, place) => {
    const [rows, queries] = [randomRows(1, 2100, 7, place), randomRows(2, count, 7, place)];
    const before = tf.memory().numTensors;
    const index = await VectorIndex.build(vectorsOf(rows), { metric });
    expect(index.search(queries.flat(), 5)).toEqual(queries.map((query) => sortAll(metric, rows, query, 5)));
    expect(tf.memory().numTensors).toBe(before);
  });

  test("HNSW finds nearly all the true neighbours once the nearest are skipped, and the same each time", async () => {
    const [rows, queries] = [randomRows(3, 1000, 8), [...randomRows(4, 30, 8), Array(8).fill(0)]];
    const skips = queries.map((query) => sortAll(metric, rows, query, 100).map(({ id }) => Number(id)));
    const search = async () =>
      (await VectorIndex.build(vectorsOf(rows), { metric, method: "hnsw" })).search(queries.flat(), 10, {
        skip: (i) => skips[i],
      });
    const results = await search();
    let hits = 0;
    for (const [i, found] of results.entries()) {
      expect(found.filter(({ id }) => !skips[i].includes(Number(id)))).toHaveLength(10);
      const truth = sortAll(metric, rows, queries[i], 10, skips[i]);
      hits += truth.filter(({ id, score }) => found.some((one) => one.id === id && one.score === score)).length;
    }
    expect(hits / (10 * queries.length)).toBeGreaterThan(0.95);
    expect(await search()).toEqual(results);
  });

  test("HNSW meets k when a thin graph over duplicates cannot reach enough", async () => {
    const rows = randomRows(5, 400, 2, Math.round);
    const options = { metric, method: "hnsw", connectivity: 2, expansionAdd: 1, expansionSearch: 1 };
    const [found] = idsOf((await VectorIndex.build(vectorsOf(rows), options)).search([1, 1], 390));
    expect(new Set(found).size).toBe(390);
  });
});

describe.each(["exact", "hnsw"])("the %s method", (method) => {
  test("similarTo leaves out the vertex but not its twin, however the id is written", async () => {
    const vectors = { ids: [6n, 7n, 8n, 9n], size: 2, values: Float32Array.of(3, 3, 1, 1, 0, 0, -1, -1) };
    const index = await VectorIndex.build(vectors, { method });
    vectors.values.fill(5);
    const others = [
      { id: 6n, score: 1 },
      { id: 8n, score: 0 },
      { id: 9n, score: -1 },
    ];
    expect(index.similarTo([7, 7n, "7"], 9)).toEqual([others, others, others]);
    expect(index.search([1, 0], 1, { skip: () => new Set([6, "7", 8n, 9, "unknown"]) })).toEqual([[]]);
    expect(() => index.similarTo([5], 1)).toThrow(expect.objectContaining({ code: "UNKNOWN_ID" }));
  });

  test("an empty index finds nothing", async () => {
    expect((await VectorIndex.build(vectorsOf([], 2), { method })).search([1, 2], 3)).toEqual([[]]);
  });
});

test("says what to install when usearch is missing", async () => {
  const load = Module._load;
  const spy = vi
    .spyOn(Module, "_load")
    .mockImplementation((name, ...rest) => load(name === "usearch" ? "./absent" : name, ...rest));
  onTestFinished(() => spy.mockRestore());
  await expect(VectorIndex.build(vectorsOf([[1]]), { method: "hnsw" })).rejects.toThrow('Run "npm install usearch"');
});

const pair = vectorsOf([
  [1, 0],
  [0, 1],
]);

test.each([
  ["2 vectors of size 3 take 6 values, got 4", () => VectorIndex.build({ ...pair, size: 3 })],
  ['The id "1" has more than one vector', () => VectorIndex.build({ ...pair, ids: [1n, "1"] })],
  ["values[1] must be a number, got NaN", () => VectorIndex.build(vectorsOf([[0, Number.NaN]]))],
  ['Did you mean "cosine"?', () => VectorIndex.build(pair, { metric: "cosin" })],
  ['"connectivity" must be a whole number', () => VectorIndex.build(pair, { connectivity: 1 })],
  ["queries has 3 numbers", (index) => index.search([1, 2, 3], 1)],
  ["queries[0] is Infinity", (index) => index.search([Infinity, 2], 1)],
  ["queries[0] must be a number, got a list", (index) => index.search([[1, 2]], 1)],
  ["k must be a whole number of 1 or more", (index) => index.search([1, 2], 0)],
  ["skip(0) must be a list or a set", (index) => index.search([1, 2], 1, { skip: () => "10" })],
  ["ids must be an array", (index) => index.similarTo("10", 1)],
])("refuses with: %s", async (message, call) => {
  await expect(VectorIndex.build(pair).then(call)).rejects.toThrow(message);
});
