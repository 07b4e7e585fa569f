import fc from "fast-check";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { and, between, eq, graph, gt, gte, lt, lte, neq, not, openGraph, or, within } from "../../src/index.ts";
import { inOrder } from "./brute-force.ts";

const BIG = 2n ** 60n;
const VALUES = {
  x: (i) => (i - 20) / 10,
  big: (i) => BIG + BigInt(i),
  name: (i) => `n${i}`,
  tags: (i) => `n${i}`,
};

/** Some rows have no value, and each has two tags. */
const rowOf = (id, i) => ({
  id,
  x: i % 7 === 0 ? null : VALUES.x(i),
  big: VALUES.big(i),
  name: i % 9 === 0 ? null : VALUES.name(i),
  tags: [VALUES.tags(i), VALUES.tags((3 * i) % 60)],
});

function load(index) {
  const types = { x: "float", big: "int", name: "string", tags: "tokens" };
  const attrs = Object.fromEntries(Object.entries(types).map(([name, type]) => [name, { type, index }]));
  const rows = range(300).map((id) => rowOf(id, (id * 13) % 60));
  const edges = rows.map(({ id, ...row }) => ({ src: id, dst: (id * 7) % 300, t: (id * 11) % 50, ...row }));
  return graph()
    .node("v", { source: rows, attrs })
    .edge("e", { source: edges, from: "v", to: "v", time: "t", attrs })
    .load();
}

const tests = fc.constantFrom(...Object.keys(VALUES)).chain((field) => {
  const value = fc.nat(62).map(VALUES[field]);
  const simple = fc.oneof(
    fc.tuple(fc.constantFrom(eq, neq, gt, gte, lt, lte), value).map(([op, operand]) => op(operand)),
    fc.tuple(value, value).map(([a, b]) => between(a, b)),
    fc.array(value, { maxLength: 3 }).map((values) => within(values)),
  );
  const joined = fc.tuple(fc.constantFrom(and, or), simple, fc.oneof(simple, simple.map(not)));
  return fc.tuple(
    fc.constant(field),
    fc.oneof(
      simple,
      joined.map(([op, a, b]) => op(a, b)),
    ),
  );
});

test("an index changes no row and no seed, through updates and a compaction", async () => {
  await using plain = await load(undefined);
  await using indexed = await load(true);
  const property = fc.asyncProperty(
    fc.array(tests, { minLength: 1, maxLength: 2 }),
    fc.boolean(),
    async (given, onEdges) => {
      const [expected, got] = await Promise.all(
        [plain, indexed].map(async (g) => {
          const chain = given.reduce((last, one) => last.has(...one), onEdges ? g.E("e") : g.V("v"));
          return [inOrder(await g.query(chain.paths()).rows()), await sample(g, chain.select().alias("s").values())];
        }),
      );
      expect(got).toEqual(expected);
    },
  );
  const changed = range(12).map((i) => rowOf(27 * i, 5 * i + 4));
  const stages = [
    () => undefined,
    (g) =>
      g.update({
        nodes: { v: changed },
        edges: { e: changed.map(({ id, ...row }) => ({ src: id, dst: 1, t: id % 50, ...row })) },
      }),
    (g) => g.update({ removeNodes: { v: range(20).map((i) => ({ id: 9 * i })) } }),
    (g) => g.compact(),
  ];
  for (const stage of stages) {
    await Promise.all([plain, indexed].map(stage));
    await fc.assert(property, { numRuns: 60 });
  }
});

test("an index from a call outlasts updates and compaction, and one from a manifest is stored", async () => {
  const how = async (g) => /list v, by (\w+)/.exec(await g.query('g.V("v").has("name", "n13")').explain())[1];
  await using g = await load(undefined);
  expect(await how(g)).toBe("scan");
  await Promise.all([g.update({ nodes: { v: [rowOf(300, 13)] } }), g.createIndex("v", "name"), g.compact()]);
  expect(await how(g)).toBe("index");

  const place = `${folder()}/stored`;
  await using declared = await load(true);
  await declared.save(place);
  await using stored = await openGraph(place);
  expect(await how(stored)).toBe("index");
  await expect(g.createIndex("v", "nam")).rejects.toThrow('Did you mean "name"?');
});

test("one comparison passes the rows that JavaScript's own does, at the edges of each kind of number", async () => {
  const integers = [2n ** 63n - 1n, 2n ** 53n + 1n, 2n ** 53n - 1n, 2n ** 32n, 2n ** 31n, 1n, 0n].flatMap((n) => [
    n,
    -n,
  ]);
  const numbers = { int: integers, float: [-1e30, -0.1, 0, 0.1, 0.5, 2 ** 24 + 1, 1e30] };
  const comparisons = [
    [eq, (x, a) => x === a],
    [gt, (x, a) => x > a],
    [gte, (x, a) => x >= a],
    [lt, (x, a) => x < a],
    [lte, (x, a) => x <= a],
    [(a) => between(a, 1), (x, a) => x >= a && x < 1],
  ];
  for (const [type, values] of Object.entries(numbers)) {
    const source = [...values, null].map((x, id) => ({ id, x }));
    await using g = await graph()
      .node("v", { source, attrs: { x: type } })
      .load();
    const stored = type === "float" ? Math.fround : BigInt;
    for (const operand of values) {
      for (const [op, holds] of comparisons) {
        const expected = values.flatMap((x, id) => (holds(stored(x), stored(operand)) ? [{ id }] : []));
        expect(await g.query(g.V("v").has("x", op(operand)).paths()).rows()).toEqual(expected);
      }
    }
  }
});
