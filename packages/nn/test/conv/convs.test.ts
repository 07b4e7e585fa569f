import fc from "fast-check";
import { expect, test } from "vitest";
import {
  featuresOf,
  firstBatch,
  naiveNeighbours,
  randomGraph,
  range,
  shop,
  simpleGraph,
} from "../../../../test/support/graphs.ts";
import {
  Gat,
  Gcn,
  GcnConv,
  Gin,
  GraphSage,
  Rgcn,
  SageConv,
  SparseMatrix,
  Tgat,
  tf,
  toTensors,
} from "../../src/index.ts";
import {
  expectClose,
  expectGradients,
  ints,
  matrix,
  onEachBackend,
  plainMatMul,
  randomise,
  randomRows,
} from "../tensors.ts";

const times = (rows, w) => plainMatMul(rows, w, w[0].length);
const plus = (a, b) => a.map((row, i) => row.map((x, j) => x + b[i][j]));
const relu = (rows) => rows.map((row) => row.map((x) => Math.max(x, 0)));

/** The whole graph's propagation matrices, dense. */
function propagation(neighbours) {
  const counts = (lists) => lists.map((list) => range(lists.length).map((j) => list.filter((u) => u === j).length));
  const looped = neighbours.map((list, v) => [...list.filter((u) => u !== v), v]);
  return {
    mean: counts(neighbours).map((row, v) => row.map((count) => count / (neighbours[v].length || 1))),
    gcn: counts(looped).map((row, v) => row.map((count, u) => count / Math.sqrt(looped[v].length * looped[u].length))),
  };
}

/** The weight of a layer whose name has the given end. */
const of = (weights, layer, end) =>
  Object.entries(weights).find(([name]) => name.startsWith(`layers.${layer}.`) && name.endsWith(end))[1];

const PLAIN = {
  gcn: (h, { gcn }, w, at) =>
    plus(
      times(times(gcn, h), of(w, at, "linear.weight")),
      h.map(() => of(w, at, "bias")),
    ),
  sage: (h, { mean }, w, at) =>
    plus(
      plus(times(h, of(w, at, "self.weight")), times(times(mean, h), of(w, at, "neighbours.weight"))),
      h.map(() => of(w, at, "bias")),
    ),
};

const QUERIES = {
  subgraph: '.subgraph("e", ["all", "all"]).alias("s")',
  ragged: '.alias("v").outV("e").sample("all").alias("a").outV("e").sample("all").alias("b")',
  masked:
    '.alias("v").outV("e").sample(40).by("random_without_replacement").alias("a").outV("e").sample(40).by("random_without_replacement").alias("b")',
  aggregated: '.alias("v").outV("e").sample("all").alias("a").outV("e").sample("all").aggregate("mean").alias("b")',
};
const inputOf = (batch) => toTensors(batch.aliases.includes("s") ? batch.subGraph("s") : batch.egoGraph("v"));

onEachBackend(() => {
  test.each([["gcn", "subgraph"], ...Object.keys(QUERIES).map((form) => ["sage", form])])(
    "a %s mini-batch with full fan-outs (%s) equals the full-graph result",
    (name, form) =>
      fc.assert(
        fc.asyncProperty(randomGraph, async (spec) => {
          await using g = await simpleGraph(spec.n, spec.edges, { directed: spec.directed });
          const seeds = [spec.n - 1, 0, spec.n >> 1];
          const query = g.parse(`V("v", {ids: [${seeds}]})${QUERIES[form]}`);
          using model = new { gcn: Gcn, sage: GraphSage }[name](query, 3, { hidden: 5 });
          const weights = randomise(model);
          const { mean, deviation } = g.schema.nodes.v.attrs.x.moments;

          const x = range(spec.n).map((v) => featuresOf(v).map((value, j) => (value - mean[j]) / (deviation[j] || 1)));
          const matrices = propagation(naiveNeighbours(spec));
          const whole = PLAIN[name](relu(PLAIN[name](x, matrices, weights, 0)), matrices, weights, 1);
          using input = inputOf(await firstBatch(g, query));
          expectClose(
            model.forward(input),
            seeds.map((v) => whole[v]),
            1e-4,
          );
        }),
        { numRuns: 12 },
      ),
  );

  test.each([SageConv, GcnConv])(
    "%o computes only the rows needed, takes sparse rows, and has the right gradient",
    async (Conv) => {
      await using g = await simpleGraph(
        6,
        [
          [0, 1],
          [0, 2],
          [1, 1],
          [1, 3],
          [3, 4],
          [4, 5],
        ],
        { directed: false },
      );
      using input = inputOf(await firstBatch(g, 'V("v", {ids: [0]}).subgraph("e", [5, 5, 5]).alias("s")'));
      expect(range(4).map((depth) => input.block(depth).adjacency.shape)).toEqual([
        [1, 3],
        [3, 4],
        [4, 5],
        [5, 5],
      ]);
      using conv = new Conv(3, 2);
      randomise(conv);
      const x = randomRows(5, 3);
      const sparse = new SparseMatrix(
        ints([0, 3, 6, 9, 12, 15]),
        ints(range(15).map((i) => i % 3)),
        tf.tensor1d(x.flat()),
        [5, 3],
      );
      expectClose(conv.forward(sparse, input.block(1)), conv.forward(matrix(x), input.block(1)).arraySync());
      expectGradients((rows) => conv.forward(rows, input.block(1)), [matrix(x)]);
    },
  );

  test.each(Object.keys(QUERIES))("isolated vertices give one finite row for each seed (%s)", async (form) => {
    for (const edges of [[], [[0, 1]]]) {
      await using g = await simpleGraph(3, edges);
      const query = g.parse(`V("v", {ids: [0, 1, 2]})${QUERIES[form]}`);
      for (const Model of form === "aggregated" ? [GraphSage] : [GraphSage, Gcn, Gat, Gin, Rgcn, Tgat]) {
        using model = new Model(query, 4);
        using input = inputOf(await firstBatch(g, query));
        const { value, grads } = tf.variableGrads(
          () => model.whileTraining(0, () => tf.sum(model.forward(input))),
          Object.values(model.weights()),
        );
        expect(model.forward(input).shape).toEqual([3, 4]);
        expect(
          [value, ...Object.values(grads)].flatMap((tensor) => [...tensor.dataSync()]).every(Number.isFinite),
        ).toBe(true);
      }
    }
  });

  test("tensors own their data, and are all disposed of together", async () => {
    await using g = await shop();
    const batch = await firstBatch(
      g,
      'V("user").alias("u").each(u => [u.outV("buy").sample(2).by("random_without_replacement").alias("i"), u.subgraph("follows", [2]).alias("s"), u.subgraph("buy", [2]).alias("h")])',
    );
    const before = tf.memory().numTensors;
    const [ego, sub, mixed] = [
      toTensors(batch.egoGraph("u")),
      toTensors(batch.subGraph("s")),
      toTensors(batch.subGraph("h")),
    ];
    new Uint8Array(batch.get("u").index.buffer).fill(255);
    batch.release();
    expect(ego.hops[0].attrs.x.arraySync().slice(0, 4)).toEqual([
      [1, 2],
      [3, 4],
      [3, 4],
      [0, 0],
    ]);
    expect(ego.hops[0].mask.arraySync()).toEqual([1, 1, 1, 0, 0, 0]);
    expect(ego.ego.labels.arraySync()).toEqual([1, 0, -1]);
    expect(sub.edges.rev_follows.edgeIndex.arraySync()).toEqual([
      [1, 0],
      [0, 2],
    ]);
    expect(mixed.nodes.item.count).toBe(2);
    for (const input of [ego, sub, mixed]) input.dispose();
    expect(tf.memory().numTensors).toBe(before);
  });
});

test("a three-layer model on a two-hop EgoGraph is refused, naming both counts", async () => {
  await using g = await simpleGraph(3, [[0, 1]]);
  const twoHops = g.parse(`V("v")${QUERIES.masked}`);
  expect(() => new GraphSage(twoHops, 2, { layers: 3 })).toThrow(/3 layers, but the EgoGraph has 2 hops/);
  using model = new GraphSage(g.parse(`V("v")${QUERIES.masked}.outV("e").sample(1).alias("c")`), 2);
  using input = inputOf(await firstBatch(g, twoHops));
  expect(() => model.forward(input)).toThrow(/3 layers, but the EgoGraph has 2 hops/);
  expect(() => new Gat(g.parse(`V("v")${QUERIES.aggregated}`), 2)).toThrow(/Only GraphSAGE/);
});
