import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { attributeVectors } from "../../src/search/vectors.ts";

const load = (source, size) =>
  graph()
    .node("item", { source, attrs: { x: { type: "vector", size }, price: "float" } })
    .load();

test("reads the vertices that have the attribute, over several batches", async () => {
  const size = 1000;
  const rows = Array.from({ length: 600 }, (_, id) => ({ id, x: id % 7 ? Array(size).fill(id) : null, price: 1 }));
  await using g = await load(rows, size);
  const vectors = await attributeVectors(g, "item", "x");
  const kept = rows.filter(({ x }) => x);
  expect(vectors.ids).toEqual(kept.map(({ id }) => BigInt(id)));
  expect([vectors.size, vectors.values.length]).toEqual([size, kept.length * size]);
  expect(vectors.values.every((value, at) => value === kept[Math.floor(at / size)].id)).toBe(true);
});

test("keeps text ids and zero vectors, and refuses other attributes and types", async () => {
  await using g = await load([{ id: "a", x: [0, 0], price: 1 }], 2);
  expect(await attributeVectors(g, "item", "x")).toEqual({ ids: ["a"], size: 2, values: Float32Array.of(0, 0) });
  await expect(attributeVectors(g, "item", "price")).rejects.toThrow('no vector attribute "price". Choose from "x"');
  await expect(attributeVectors(g, "itme", "x")).rejects.toThrow('Did you mean "item"?');
});
