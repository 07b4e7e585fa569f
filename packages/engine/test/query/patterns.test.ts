import fc from "fast-check";
import { expect, test } from "vitest";
import { randomTimedGraph, range, shop, timedGraph } from "../../../../test/support/graphs.ts";
import { between, degree, graph, gte, lt, neq, or, within } from "../../src/index.ts";
import { arcsOf, expectRows, inOrder } from "./brute-force.ts";

const inDegree = (shape, id) => arcsOf(shape, "in").filter(({ from }) => from === id).length;

/** The arguments of `has`, and what they mean. */
const vertexTest = fc.constantFrom(
  undefined,
  undefined,
  [["id", 1], (id) => id === 1],
  [["id", within([0, 2, 2, 99])], (id) => id === 0 || id === 2],
  [["id", gte(3)], (id) => id >= 3],
  [["odd", 1], (id) => id % 2 === 1],
  [["kind", or("k0", lt("k2"))], (id) => id % 3 < 2],
  [["kind", neq("k0")], (id) => id % 3 > 0],
  [[degree("e", "in"), between(1, 4)], (id, shape) => inDegree(shape, id) >= 1 && inDegree(shape, id) < 4],
);
const edgeTest = fc.constantFrom(
  undefined,
  undefined,
  [["time", lt(3)], ({ t }) => t < 3],
  [["n", gte(5)], ({ n }) => n >= 5],
);
const hop = fc.record({
  way: fc.constantFrom("out", "in"),
  onEdge: edgeTest,
  onVertex: vertexTest,
  isApart: fc.boolean(),
});
const narrowed = (chain, given) => (given ? chain.has(...given[0]) : chain);

async function withIndexes(g) {
  for (const field of ["odd", "kind"]) await g.createIndex("v", field);
  for (const field of ["time", "n"]) await g.createIndex("e", field);
}

test("paths are those of a brute-force search, under every plan, with and without indexes", async () => {
  const hops = fc.array(hop, { maxLength: 3 });
  const property = fc.asyncProperty(
    randomTimedGraph,
    vertexTest,
    hops,
    fc.boolean(),
    async (shape, first, steps, indexed) => {
      await using g = await timedGraph(shape.n, shape.edges.slice(0, 20), { directed: shape.directed });
      const small = { ...shape, edges: shape.edges.slice(0, 20) };
      if (indexed) await withIndexes(g);
      let chain = narrowed(g.V("v"), first).alias("v0");
      let rows = range(shape.n).flatMap((v0) => (first?.[1](v0, small) === false ? [] : [{ v0 }]));
      for (const [i, { way, onEdge, onVertex, isApart }] of steps.entries()) {
        const [near, far] = [`v${i}`, `v${i + 1}`];
        chain = narrowed(chain[`${way}E`]("e"), onEdge);
        chain = narrowed((isApart ? chain.filter("v0") : chain).inV(), onVertex).alias(far);
        rows = rows.flatMap((row) =>
          arcsOf(small, way)
            .filter(
              (arc) => arc.from === row[near] && onEdge?.[1](arc) !== false && onVertex?.[1](arc.to, small) !== false,
            )
            .filter(({ to }) => !isApart || to !== row.v0)
            .map(({ to }) => ({ ...row, [far]: to })),
        );
      }
      await expectRows(g, chain.paths(), rows);
    },
  );
  await fc.assert(property, { numRuns: 150 });
});

test("edges come once, pointing the way of travel, and branches multiply", async () => {
  const property = fc.asyncProperty(randomTimedGraph, edgeTest, async (shape, given) => {
    await using g = await timedGraph(shape.n, shape.edges, { directed: shape.directed });
    const stored = arcsOf({ ...shape, directed: true }).filter((arc) => given?.[1](arc) !== false);
    const rows = stored.map(({ from, to, w, t, n }) => ({ src: to, dst: from, weight: w, time: t, n }));
    await expectRows(
      g,
      narrowed(g.E("e", { reverse: true }), given)
        .select("n")
        .paths(),
      rows,
    );

    const around = (way, id) => arcsOf(shape, way).filter(({ from }) => from === id);
    const star = g.V("v", { ids: [0, 0] }).each((v) => [v.inE("e").alias("a"), v.outV("e").alias("b")]);
    const pairs = around("in", 0).flatMap((a) =>
      around("out", 0).map((b) => ({ "a.src": 0, "a.dst": a.to, "a.weight": a.w, "a.time": a.t, b: b.to })),
    );
    await expectRows(g, star.paths(), pairs);
  });
  await fc.assert(property, { numRuns: 40 });
});

const term = fc.oneof(fc.constantFrom("?a", "?b", "?c"), fc.constantFrom("?a", 0, 1, 2));
const triples = fc.array(
  fc.tuple(term, fc.constant("e"), term).filter((triple) => triple.some((part) => part[0] === "?")),
  { minLength: 1, maxLength: 4 },
);
const compression = fc.option(fc.record({ threshold: fc.integer({ min: 1, max: 5 }), neverAdds: fc.boolean() }));

test("match gives each binding once, under every plan, with and without compression", async () => {
  const property = fc.asyncProperty(randomTimedGraph, triples, compression, async (shape, pattern, options) => {
    await using g = await timedGraph(shape.n, shape.edges, { directed: shape.directed });
    if (options) await g.compress("e", options);
    const arcs = new Set(arcsOf(shape).map(({ from, to }) => `${from} ${to}`));
    const names = [...new Set(pattern.flat().filter((part) => part[0] === "?"))].map((name) => name.slice(1));
    const all = names.reduce(
      (rows, name) => rows.flatMap((row) => range(shape.n).map((id) => ({ ...row, [name]: id }))),
      [{}],
    );
    const at = (row, part) => (typeof part === "string" ? row[part.slice(1)] : part);
    const rows = all.filter((row) => pattern.every(([a, , b]) => arcs.has(`${at(row, a)} ${at(row, b)}`)));
    await expectRows(g, g.match(pattern), rows);
  });
  await fc.assert(property, { numRuns: 250 });
});

test("queries follow updates, and a compressed form is not used once it is out of date", async () => {
  await using g = await shop();
  await g.compress("buy", { threshold: 1, neverAdds: false });
  const buyers = g.match([["?u", "buy", "B"]]);
  await expectRows(g, buyers, [{ u: 40 }, { u: 70 }]);
  await g.update({ edges: { buy: [{ src: 10, dst: "B", weight: 1 }] }, removeNodes: { user: [{ id: 70 }] } });
  for (let round = 0; round < 2; round++) {
    await expectRows(g, buyers, [{ u: 40 }, { u: 10 }]);
    await expectRows(g, g.V("user").paths(), [{ id: 40 }, { id: 10 }]);
    await g.compact();
  }
});

test("rows hold the attributes that are named, of every kind", async () => {
  await using g = await shop();
  expect(await g.query('g.V("user").has("city", "Lima").select("age", "tags", "visits")').rows()).toEqual([
    { id: 70, age: null, tags: ["b"], visits: "9007199254740993" },
  ]);
  const text =
    'g.V("user").alias("u").outE("buy").has("weight", lt(1)).alias("e").inV().select("x", "words").alias("i").paths()';
  const words = [
    [0, 0.5],
    [3, 2],
  ];
  expect(await g.query(text).rows()).toEqual([
    { u: 40, "e.src": 40, "e.dst": "A", "e.weight": 0.1, i: "A", "i.x": [1, 2], "i.words": words },
  ]);
});

test("a hub's row that is longer than a piece is neither cut short nor repeated", async () => {
  const source = range(20_000).map((leaf) => [leaf + 1, 0]);
  await using g = await graph().edge("e", { source, from: "v", to: "v" }).load();
  const rows = await g.query('g.V("v", {ids: [1]}).outV("e").inV("e").has("id", gt(5)).alias("b")').rows();
  expect(inOrder(rows)).toEqual(inOrder(range(19_995).map((i) => ({ b: i + 6 }))));
});

test("the planner starts at whichever end, or the middle, is narrow", async () => {
  const source = range(30_000).map((i) => [i % 3000, (i * 7919) % 2999]);
  await using g = await graph().edge("e", { source, from: "v", to: "v" }).load();
  for (const narrow of ["a", "b", "c"]) {
    const step = (name) => `${name === narrow ? '.has("id", 5)' : ""}.alias("${name}")`;
    const result = g.query(`g.V("v")${step("a")}.outV("e")${step("b")}.outV("e")${step("c")}`);
    const explained = await result.explain({ analyze: true });
    expect(explained).toContain(`Chosen: start at ${narrow}`);
    expect(explained).toMatch(new RegExp(` ${(await result.rows()).length}\\n\\nIt ran in`));
  }
});

const likes = () =>
  graph()
    .edge("likes", {
      source: [
        { src: 1, dst: "lamp" },
        { src: 2, dst: "desk" },
      ],
      from: "user",
      to: "item",
      directed: false,
    })
    .edge("in", { source: [{ src: "lamp", dst: 7 }], from: "item", to: "shelf" })
    .load();

test("an undirected edge between two types is read the way that fits, in any order of triples", async () => {
  await using g = await likes();
  const triples = [
    ["?i", "likes", "?u"],
    ["?i", "in", "?s"],
  ];
  for (const order of [triples, triples.toReversed()])
    expect(await g.query(g.match(order)).rows()).toEqual([{ i: "lamp", u: 1, s: 7 }]);
  expect(await g.query(g.match([["desk", "likes", "?u"]])).rows()).toEqual([{ u: 2 }]);
  expect(await g.query(g.match([[2, "likes", "?i"]])).rows()).toEqual([{ i: "desk" }]);
  expect(() =>
    g.match([
      ["?a", "in", "?b"],
      ["?b", "in", "?c"],
    ]),
  ).toThrow('two types, "shelf" and "item"');
});

test("explain calls an unaliased step by its type, numbered only where that comes twice", async () => {
  await using g = await likes();
  const explained = await g
    .query('g.V("user").outV("likes").inV("likes").outV("likes").alias("a").outV("in")')
    .explain();
  const starts = [...explained.matchAll(/\d: start at (.+?) {2}/g)].map(([, name]) => name);
  expect(starts).toEqual(["1st user", "1st item", "2nd user", "a", "shelf"]);
});

test("an alias that could hide another's column is refused", async () => {
  await using g = await likes();
  expect(() => g.V("user").outE("likes").alias("e").inV().alias("e.src").paths()).toThrow('a column of "e"');
});
