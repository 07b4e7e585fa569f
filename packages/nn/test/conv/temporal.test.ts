import { expect, test } from "vitest";
import { firstBatch, timedGraph } from "../../../../test/support/graphs.ts";
import { GraphSage, SageConv, TgatConv, TimeEncoder, tf, toTensors } from "../../src/index.ts";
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

const EDGES = [
  [0, 1, 1, 2],
  [0, 2, 1, 6],
  [0, 1, 1, 9],
  [1, 2, 1, 4],
];
const SEEDS = 'V("v", {ids: [0, 0, 2], times: [10, 7, 10]})';
const EGO = `${SEEDS}.alias("v").outE("e").sample(4).by("latest").alias("e").otherV().alias("n")`;

onEachBackend(() => {
  test("each edge's age is counted from its own seed, in both forms", async () => {
    await using g = await timedGraph(3, EDGES);
    const batch = await firstBatch(g, `${EGO}.outE("e").sample(1).alias("f").otherV().alias("m")`);
    using ego = toTensors(batch.egoGraph("v"));
    expect(ego.hops.map(({ block }) => [...block.ages])).toEqual([
      [1, 4, 8, 1, 5],
      [6, 6, 3],
    ]);
    const subgraph = (await firstBatch(g, `${SEEDS}.subgraph("e", [4]).by("latest").alias("s")`)).subGraph("s");
    using input = toTensors(subgraph, { times: [10, 7, 10] });
    expect([...input.block(0).ages]).toEqual([1, 4, 8, 1, 5]);
    expect(() => toTensors(subgraph, { times: [1] })).toThrow("needs 3 moments");
  });

  test("the time encoder is the cosine that it says, with its gradient", () => {
    using encoder = new TimeEncoder(7, { unit: 2 });
    const { frequencies, phases } = encoder.weights();
    const ages = [0, 1, 50, 3e9];
    const angles = ages.map((age) =>
      frequencies.arraySync()[0].map((w, j) => w * Math.log1p(age / 2) + phases.arraySync()[j]),
    );
    expectClose(
      encoder.forward(ages),
      angles.map((row) => row.map(Math.cos)),
      2e-5,
    );
    const { grads } = tf.variableGrads(() => tf.sum(encoder.forward(ages)), [phases]);
    expectClose(
      grads[phases.name],
      angles[0].map((_, j) => angles.reduce((sum, row) => sum - Math.sin(row[j]), 0)),
      5e-5,
    );
  });

  test("TGAT equals attention worked out row by row, and has the right gradient", async () => {
    await using g = await timedGraph(3, EDGES);
    using input = toTensors((await firstBatch(g, EGO)).egoGraph("v"));
    using conv = new TgatConv([2, 3], 2, { heads: 2, hidden: 4, edgeSize: 1 });
    const w = randomise(conv);
    const [self, slots, features] = [randomRows(3, 2), randomRows(12, 3), randomRows(12, 1)];
    const apply = (name, row) =>
      plainMatMul([row], w[`${name}.weight`], w[`${name}.weight`][0].length)[0].map(
        (x, j) => x + (w[`${name}.bias`]?.[j] ?? 0),
      );
    const add = (a, b) => a.map((x, j) => x + b[j]);
    const expected = [[1, 4, 8], [1, 5], []].map((ages, row) => {
      const query = apply("query", self[row]);
      const edges = ages.map((age, i) => {
        const slot = 4 * row + i;
        const z = [
          ...w["time.phases"].map((phase, j) => Math.cos(w["time.frequencies"][0][j] * Math.log1p(age) + phase)),
          ...features[slot],
        ];
        return {
          key: add(apply("key", slots[slot]), apply("edgeKey", z)),
          value: add(apply("value", slots[slot]), apply("edgeValue", z)),
        };
      });
      const attended = [0, 1, 2, 3].map((j) => {
        const head = j - (j % 2);
        const weights = edges.map(({ key }) =>
          Math.exp((query[head] * key[head] + query[head + 1] * key[head + 1]) / Math.SQRT2),
        );
        return edges.reduce((sum, { value }, i) => sum + (value[j] * weights[i]) / weights.reduce((a, b) => a + b), 0);
      });
      return apply(
        "out",
        add(apply("self", self[row]), apply("attended", attended)).map((x) => Math.max(x, 0)),
      );
    });
    const forward = (a, b, e) => conv.forward([a, b], input.hops[0].block, e);
    const inputs = [self, slots, features].map((rows) => matrix(rows));
    expectClose(forward(...inputs), expected, 1e-4);
    expectGradients(forward, inputs, 3e-3);
  });

  test("the gcn aggregator is the mean of a vertex and its filled slots", async () => {
    await using g = await timedGraph(3, EDGES);
    using input = toTensors((await firstBatch(g, EGO)).egoGraph("v"));
    using conv = new SageConv(1, 1, { aggregator: "gcn" });
    conv.weights()["neighbours.weight"].assign(matrix([[2]]));
    const slots = tf.reshape(tf.cast(ints([1, 2, 3, 99, 4, 5, 99, 99, 99, 99, 99, 99]), "float32"), [12, 1]);
    expectClose(conv.forward([matrix([[10], [21], [7]]), slots], input.hops[0].block), [8, 20, 14]);
  });
});

test("hops that cross an edge type the same way share weights, unless told not to", async () => {
  await using g = await timedGraph(3, EDGES);
  const convs = (text, options) => {
    using model = new GraphSage(
      g.parse(`V("v").alias("v").outV("e").sample(1).alias("a").${text}("e").sample(1).alias("b")`),
      2,
      options,
    );
    return Object.keys(model.weights()).filter((name) => name.endsWith("bias")).length;
  };
  expect([convs("outV"), convs("outV", { shared: false }), convs("inV")]).toEqual([2, 3, 3]);
});
