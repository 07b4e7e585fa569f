import { graph, openGraph } from "@hopgraph/engine";
import { describe, expect, it } from "vitest";
import { folder } from "../../../../../test/support/files.ts";
import { sample } from "../../../../../test/support/graphs.ts";

const encoders = { length: (texts: string[]) => texts.map(({ length }) => [length, 0.5]) };

/** Labels of one number and of two, with gaps, and embedded text. */
export const amountsGraph = () =>
  graph()
    .node("v", {
      source: [123456789.12, null, -1, 0, 7].map((y, id) => ({ id, y, bio: "x".repeat(id) })),
      label: { column: "y", type: "number" },
      attrs: { bio: { type: "text", model: "length" } },
    })
    .edge("e", {
      source: [
        { s: 0, d: 1, a: 0.1, b: 2 },
        { s: 1, d: 2, a: null, b: -3 },
        { s: 2, d: 0, a: null, b: null },
      ],
      from: "v",
      to: "v",
      label: { columns: ["a", "b"], type: "number" },
    })
    .load({ encoders });

const byId = (ids, values) => Object.fromEntries(ids.map((id, row) => [id, values[row]]));

async function labelsOf(g) {
  const [{ v }] = await sample(g, 'V("v").batch(99).alias("v")');
  const [{ e }] = await sample(g, 'E("e").batch(99).alias("e")');
  return { v: byId(v.ids, v.label), e: byId(e.src, e.label) };
}

const LABELS = { v: { 0: 123456789.12, 1: null, 2: -1, 3: 0, 4: 7 }, e: { 0: [0.1, 2], 1: [null, -3], 2: null } };

export async function expectAmounts(g) {
  const { nodes, edges } = g.schema;
  expect([nodes.v.label, edges.e.label, Object.keys(nodes.v.attrs), edges.e.attrs]).toEqual([
    undefined,
    undefined,
    ["bio"],
    {},
  ]);
  expect(nodes.v.numberLabel).toEqual({ columns: ["y"], count: 4 });
  expect(edges.e.numberLabel).toEqual({ columns: ["a", "b"], count: 2 });
  expect(nodes.v.attrs.bio).toMatchObject({ type: "vector", size: 2, encoder: "length" });
  expect(await labelsOf(g)).toEqual(LABELS);
  expect((await g.lookup("v", [0, 3])).toJSON().attrs.bio).toEqual([null, null, 3, 0.5]);

  const hop = g.parse('V("v").outE("e").sample(1).by("random").alias("e").inV().alias("n")');
  const batch = await g.sample(hop, { ids: [1, 4] });
  expect([...batch.get("e").numberLabel.values]).toEqual([Number.NaN, -3, Number.NaN, Number.NaN]);
  expect([...batch.get("n").numberLabel.values]).toEqual([-1, Number.NaN]);
  for (const [test, ids] of [
    ["gte(0)", [0, 3, 4]],
    ["-1", [2]],
    ["neq(7)", [0, 2, 3]],
    ["123456789.12", [0]],
  ]) {
    const [{ v }] = await sample(g, `V("v").has("label", ${test}).batch(99).alias("v")`);
    expect(v.ids.sort()).toEqual(ids);
    expect(await g.query(`g.V("v").has("label", ${test}).count()`).rows()).toEqual([{ count: ids.length }]);
  }
}

async function expectUpdates(g, reopen) {
  await expect(g.update({ nodes: { v: [{ id: 1, y: "high" }] } })).rejects.toThrow(
    /row 1, column "y": "high" is not a number/,
  );
  await expect(g.update({ setEdges: { e: [{ s: 0, d: 1, label: [1, 2, 3] }] } })).rejects.toThrow(/3 numbers here/);
  await expect(g.update({ setEdges: { e: [{ s: 0, d: 1, a: 1 }] } })).rejects.toThrow(/"b"/);
  await g.update({
    nodes: { v: [{ id: 1, y: 2.5 }, { id: 2, y: null }, { id: 4, bio: "ab" }, { id: 5 }, { id: 6, y: -8 }] },
    setEdges: { e: [{ s: 2, d: 0, label: [4, null] }] },
    edges: { e: [{ s: 3, d: 4 }] },
  });
  const expected = { v: { ...LABELS.v, 1: 2.5, 2: null, 5: null, 6: -8 }, e: { ...LABELS.e, 2: [4, null], 3: null } };
  for (const step of [() => {}, () => g.compact()]) {
    await step();
    await using again = await reopen();
    for (const own of [g, again]) {
      expect(await labelsOf(own)).toEqual(expected);
      expect([own.schema.nodes.v.numberLabel.count, own.schema.edges.e.numberLabel.count]).toEqual([5, 3]);
      expect([...(await own.lookup("v", [4])).attrs.bio.values]).toEqual([2, 0.5]);
    }
  }
}

/** That a store keeps labels of numbers and embedded text. */
export function keepsAmounts(title, location, options = {}) {
  describe(`${title}, with labels of numbers and text,`, () => {
    it("keeps them, gives them to a copy, and takes updates if it takes any", async () => {
      const place = location();
      await using loaded = await amountsGraph();
      await loaded.save(place, { replace: true, order: "degree" });
      await using g = await openGraph(place, { ...options, encoders });
      await expectAmounts(g);
      const copied = folder();
      await g.save(copied);
      await using copy = await openGraph(copied, { encoders });
      await expectAmounts(copy);
      await expectUpdates(copy, () => openGraph(copied));
      if (g.schema.store === "redis") await expectUpdates(g, () => openGraph(place));
    });
  });
}
