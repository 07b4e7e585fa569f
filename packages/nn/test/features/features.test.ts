import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { firstBatch, range } from "../../../../test/support/graphs.ts";
import { Adagrad, Adam, Embedding, FeatureEncoder, gather, Layer, tf, toTensors } from "../../src/index.ts";
import { expectClose, ints, onEachBackend } from "../tensors.ts";

const load = (source, attrs) => graph().node("v", { source, attrs }).load();

async function rowsOf(g, ids) {
  return toTensors((await firstBatch(g, 'V("v").alias("v")', { ids })).egoGraph("v")).ego;
}

/** The encoded rows, after a training pass has met those of `met`. */
async function encoded(g, encoder, ids, met = ids) {
  const seen = await rowsOf(g, met);
  encoder.whileTraining(0, () => encoder.forward(seen));
  return encoder.forward(await rowsOf(g, ids)).arraySync();
}

onEachBackend(() => {
  test.each([Adam, Adagrad])(
    "%o moves the rows that a step read as it would a dense table, and no others",
    (Optimizer) => {
      using table = new Embedding(50, 4, { seed: 1 });
      const start = [...table.values];
      class Dense extends Layer {
        table = this.weight("table", [50, 4], start);
      }
      using dense = new Dense();
      const [first, second] = [Int32Array.of(3, 3, -1, 49), Int32Array.of(49, 0)];
      const loss = (read) => () => tf.add(tf.sum(tf.sin(read(first))), tf.sum(tf.square(read(second))));
      using sparse = new Optimizer(table, { learningRate: 0.1, clipNorm: 2 });
      using plain = new Optimizer(dense, { learningRate: 0.1, clipNorm: 2 });
      for (let step = 0; step < 4; step++) {
        sparse.minimize(loss((index) => table.forward(index)));
        plain.minimize(loss((index) => gather(dense.table, ints(index))));
      }
      expectClose(dense.table, [...table.values], 1e-4);

      const before = table.values.slice();
      sparse.minimize(() => tf.sum(table.forward(ints([7]))));
      expect(range(50).filter((row) => table.values[4 * row] !== before[4 * row])).toEqual([7]);
      expect(() => table.forward(Int32Array.of(50))).toThrow("no row 50");
    },
  );
});

test("id=123456, age=28, city=Beijing becomes a vector with no code of the user's", async () => {
  const source = [
    { key: 1, id: 123456, age: 28, city: "Beijing", tags: "a b", spend: 1 },
    { key: 2, id: 124456, age: 32, city: "Beijing", tags: "b a a b", spend: 1.01 },
    { key: 3, id: -544, age: null, city: "Lima", tags: "", spend: 90 },
    { key: 4, id: null, age: 30, city: null, tags: "a", spend: null },
  ];
  const attrs = {
    id: { type: "int", buckets: 1000, dim: 2 },
    age: "float",
    city: { type: "string", buckets: 100_000, dim: 3 },
    tags: { type: "tokens", dim: 2 },
    spend: { type: "float", buckets: 4, dim: 1 },
  };
  await using g = await load(source, attrs);
  using encoder = new FeatureEncoder(g.schema.nodes.v.attrs);
  const rows = await encoded(g, encoder, [1, 2, 3, 4]);
  const part = (from, to) =>
    rows.map((row) =>
      row
        .slice(from, to)
        .map((x) => x.toFixed(5))
        .join(),
    );
  const alike = (cells) => cells.map((cell) => (/[1-9]/.test(cell) ? cells.indexOf(cell) : "zeros"));
  expect(encoder.size).toBe(9);
  expect(alike(part(0, 2))).toEqual([0, 0, 0, "zeros"]);
  expect(part(2, 3).map(Number)).toEqual([-1.22474, 1.22474, 0, 0]);
  expect(alike(part(3, 6))).toEqual([0, 0, 2, "zeros"]);
  expect(alike(part(6, 8))).toEqual([0, 0, "zeros", 3]);
  expect(alike(part(8, 9))).toEqual([0, 0, 2, "zeros"]);
});

test("integers past 2^53 have embeddings of their own", async () => {
  await using g = await load(
    [0n, 1n, 0n].map((n, id) => ({ id, n: 2n ** 60n + n })),
    { n: { type: "int", dim: 2 } },
  );
  const [a, b, c] = await encoded(g, new FeatureEncoder(g.schema.nodes.v.attrs), [0, 1, 2]);
  expect(a).toEqual(c);
  expect(a).not.toEqual(b);
});

test("vocabularies grow in training only, keep their old rows, and follow ids and words to another graph", async () => {
  const vertices = (ids) => ids.map((id) => ({ id, words: `w${id} all` }));
  await using first = await load(vertices(range(6)), { words: { type: "tokens", dim: 2 } });
  await using second = await load(vertices(["new", ...range(8).reverse()].map(String)), { words: "tokens" });
  using encoder = new FeatureEncoder(first.schema.nodes.v.attrs, { idDim: 3, seed: 1 });
  const learned = await encoded(first, encoder, range(6));

  using restored = new FeatureEncoder(first.schema.nodes.v.attrs, { idDim: 3, seed: 2 });
  restored.restore(encoder.state());
  const [seven, fresh, ...old] = await encoded(second, restored, [7, "new", ...range(6)], [0]);
  expect(old).toEqual(learned);
  // Of their words only "all" is known.
  expect([seven, seven.slice(2)]).toEqual([fresh, [0, 0, 0]]);
  const [grown, ...kept] = await encoded(second, restored, [7, ...range(6)]);
  expect(kept).toEqual(learned);
  expect(grown.every((x, j) => x !== seven[j])).toBe(true);
});

test("hashing spreads words evenly, the same way on every graph", async () => {
  const source = range(4000).map((id) => ({ id, word: `word ${id}` }));
  const attrs = { word: { type: "string", buckets: 8, dim: 1 } };
  await using g = await load(source, attrs);
  await using other = await load(source.toReversed(), attrs);
  using encoder = new FeatureEncoder(g.schema.nodes.v.attrs);
  const values = (await encoded(g, encoder, range(512), [0])).flat();
  const counts = [...new Set(values)].map((value) => values.filter((x) => x === value).length);
  expect(counts).toHaveLength(8);
  // Chi-square with 7 degrees of freedom, at p = 0.001.
  expect(counts.reduce((sum, count) => sum + (count - 64) ** 2 / 64, 0)).toBeLessThan(24.3);
  expect((await encoded(other, encoder, range(512), [0])).flat()).toEqual(values);
});
