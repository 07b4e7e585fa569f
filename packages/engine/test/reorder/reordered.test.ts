import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { idText } from "../../src/columns/text-column.ts";
import { DerivedIndexes } from "../../src/indexes/derived-indexes.ts";
import { csrIndex } from "../../src/indexes/recipes.ts";
import { bare, grid, idsOf, inOrder, loaded, range } from "./graphs.ts";

const STEPS = ["given", "random", "attribute:city", "attribute:age", "degree", "cluster", "partition", "auto"];

function cell(column, row) {
  if (column.layout === "dense")
    return [column.valid?.[row] ?? 1, ...column.values.subarray(row * column.size, (row + 1) * column.size)];
  return [column.values, column.weights].map((part) =>
    part?.slice(column.offsets[row], column.offsets[row + 1]).join(),
  );
}

/** All that a graph holds, with each vertex named by its id. */
function contents(derived) {
  const idOf = (type, vertex) => idText(derived.nodes(type).columns.get("id"), vertex);
  const byId = (type, read) =>
    Object.fromEntries(range(derived.nodes(type).count).map((vertex) => [idOf(type, vertex), read(vertex)]));
  const nodes = [...derived.tables.nodes].map(([type, { columns, count, ids }]) =>
    byId(type, (vertex) => ({
      isFound: ids.locate(idOf(type, vertex), count) === vertex,
      cells: [...columns].map(([name, column]) => [name, cell(column, vertex)]),
    })),
  );
  const edges = [...derived.tables.edges].flatMap(([edge, { from, to, columns }]) =>
    [
      { edge, direction: "out", from, to },
      { edge, direction: "in", from: to, to: from },
    ].map((route) => {
      const { offsets, targets, edges } = derived.get(csrIndex(route));
      return byId(route.from, (vertex) =>
        range(offsets[vertex + 1] - offsets[vertex])
          .map((i) => offsets[vertex] + i)
          .map((at) => [idOf(route.to, targets[at]), edges[at], columns.get("time")?.values[edges[at]]]),
      );
    }),
  );
  return { nodes, edges };
}

const maybe = (value) => fc.option(value, { nil: null });
const city = maybe(fc.constantFrom("Oslo", "Lima", "Pune"));
const users = fc.array(
  fc.record({ city, age: maybe(fc.integer({ min: -3, max: 3 })), tags: fc.subarray(["a", "b"]) }),
  {
    minLength: 1,
    maxLength: 120,
    size: "max",
  },
);
const items = fc.array(fc.record({ city, x: fc.tuple(fc.nat(9), fc.nat(9)) }), { minLength: 1, maxLength: 30 });
const pairs = fc.array(fc.tuple(fc.nat(), fc.nat(), fc.nat(5)), { minLength: 1, maxLength: 200, size: "max" });
const orders = fc.array(fc.constantFrom(...STEPS), { minLength: 1, maxLength: 3 });

test("every order keeps each vertex's attributes and each neighbourhood, and leaves its input alone", async () => {
  const property = fc.asyncProperty(users, items, pairs, pairs, orders, async (people, goods, knows, buys, order) => {
    const rows = (list, dst) => list.map(([a, b, t]) => ({ src: a % people.length, dst: dst(b), t }));
    const before = await loaded({
      nodes: {
        user: {
          source: people.map((row, id) => ({ id, ...row })),
          attrs: { city: "string", age: "int", tags: "tokens" },
        },
        item: {
          source: goods.map((row, i) => ({ id: `item ${i}`, ...row })),
          attrs: { city: "string", x: { type: "vector", size: 2 } },
        },
      },
      edges: {
        knows: { source: rows(knows, (b) => b % people.length), from: "user", to: "user", directed: false },
        buys: { source: rows(buys, (b) => `item ${b % goods.length}`), from: "user", to: "item", time: "t" },
      },
    });
    const expected = contents(before);
    expect(contents(inOrder(before, order))).toEqual(expected);
    expect(contents(new DerivedIndexes(before.tables, new Map()))).toEqual(expected);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

const AWKWARD = {
  "no vertices": bare({ v: 0 }, { e: ["v", "v", []] }),
  "no edge types": bare({ v: 100 }, {}),
  "an empty type": bare({ w: 0, v: 70 }, { e: ["v", "v", range(69).map((i) => [i, i + 1])], f: ["v", "w", []] }),
  "only self loops": bare({ v: 70 }, { e: ["v", "v", range(70).map((i) => [i, i])] }),
  "a star": bare({ v: 1500 }, { e: ["v", "v", range(1499).map((i) => [0, i + 1])] }),
  "many pairs": bare({ v: 1000 }, { e: ["v", "v", range(400).map((i) => [2 * i, 2 * i + 1])] }),
  "parallel edges": bare({ v: 60 }, { e: ["v", "v", range(2000).map((i) => [i % 3, i % 7]), true] }),
  "a clique": bare({ v: 60 }, { e: ["v", "v", range(60).flatMap((a) => range(a).map((b) => [a, b]))] }),
};

test.each(Object.keys(AWKWARD))("a graph with %s survives every order", (name) => {
  const expected = contents(AWKWARD[name]);
  for (const order of ["random", "cluster", "partition", "degree,cluster,partition", "auto"])
    expect(isDeepStrictEqual(contents(inOrder(AWKWARD[name], order)), expected), order).toBe(true);
});

test("the version, and the version at which each vertex last lost an edge, are kept", () => {
  const plain = grid(8);
  const lostEdgeAt = Float64Array.from(idsOf(plain), (id) => id % 5);
  const nodes = new Map([["v", { ...plain.nodes("v"), lostEdgeAt }]]);
  const after = inOrder(
    new DerivedIndexes({ ...plain.tables, version: 5, compactedAt: 5, nodes }, new Map()),
    "partition",
  );
  expect(after.tables).toMatchObject({ version: 5, compactedAt: 5 });
  expect([...after.nodes("v").lostEdgeAt]).toEqual(idsOf(after).map((id) => id % 5));
});

test.each(["random", "cluster", "partition", "auto"])("%s moves the vertices, and always alike", (order) => {
  const ids = idsOf(inOrder(grid(20), order));
  expect(ids).not.toEqual(idsOf(grid(20)));
  expect(ids).toEqual(idsOf(inOrder(grid(20), order)));
});

test("given changes nothing", () => {
  const before = grid(4);
  expect(inOrder(before, "given").tables).toBe(before.tables);
});
