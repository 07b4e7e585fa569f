import { openGraph } from "@hopgraph/engine";
import { expect, inject, test } from "vitest";
import { communities } from "../../../../../test/support/communities.ts";
import { range } from "../../../../../test/support/graphs.ts";
import { clubs, facts, purchases } from "../../../../../test/support/link-graphs.ts";
import { Embedding, fit, Layer, NodeClassifier, tf } from "../../../src/index.ts";
import { distance, failure, launch, outcome, stateOf } from "./ranks.ts";

const { redis, redisCluster } = inject("servers");
const withWords = () => communities(120, { attrs: { words: "tokens", income: "float" } });
const labelled = (count) =>
  range(120)
    .filter((v) => v % 10 !== 1)
    .slice(0, count)
    .map((v) => `v${v}`);

test.concurrent.each([
  ["a short last batch", 2, 43, {}, {}],
  ["a last batch that one rank has no part in", 2, 33, { model: "gcn" }, { clipNorm: 0.05, weightDecay: 0.01 }],
  [
    "class weights and growing tables",
    3,
    52,
    { embedIds: "all" },
    { classWeights: { red: 9, blue: 0 }, clipNorm: 0.1 },
  ],
  ["a rank without seeds", 3, 2, { embedIds: "all" }, { optimizer: "adagrad" }],
])("ranks are equal after every step, and match one process, with %s", async (_, worldSize, count, network, own) => {
  await using g = await openGraph(withWords());
  async function steps(batch, distributed) {
    const query = g.V("v").batch(batch).subgraph("e", ["all", "all"]).alias("around").values();
    using model = new NodeClassifier(g, query, { hidden: 8, dropout: 0, workers: 0, seed: 3, ...network });
    const seen = [];
    const onStep = ({ loss }) => seen.push({ loss, state: stateOf(model.network) });
    const { history } = await model.fit({ train: labelled(count), epochs: 3, onStep, distributed, ...own });
    return { seen, losses: history.map(({ loss }) => loss) };
  }
  const [first, ...others] = await launch(redis.url, worldSize, (distributed) => steps(8, distributed));
  const alone = await steps(8 * worldSize);
  expect(first.seen).toHaveLength(3 * Math.ceil(count / (8 * worldSize)));
  for (const other of others) expect(other).toEqual(first);
  for (const [i, { state }] of alone.seen.entries()) expect(distance(first.seen[i].state, state)).toBeLessThan(1e-4);
  expect(first.losses).toEqual(alone.losses.map((loss) => expect.closeTo(loss, 4)));
});

test("batch norm's averages are equal on all ranks, though one runs out of batches", async () => {
  await using g = await openGraph(withWords());
  const query = g.V("v").batch(8).subgraph("e", [3, 3]).alias("around").values();
  const [first, second] = await launch(redis.url, 2, async (distributed) => {
    using model = new NodeClassifier(g, query, { hidden: 8, workers: 0, norm: "batch" });
    await model.fit({ train: labelled(33), epochs: 2, distributed });
    return stateOf(model.network);
  });
  expect(first["layers.0.norm.v.seen"].values[0]).toBe(6);
  expect(second).toEqual(first);
});

test.each([
  [withWords, { model: "gat", batchSize: 10, epochs: 30, patience: 3 }, "accuracy", 0.7],
  [withWords, { model: "node2vec", walkLength: 10, batchSize: 16, epochs: 20, learningRate: 0.02 }, "accuracy", 0.8],
  [clubs, { model: "sage", epochs: 5, fanouts: [5] }, "auc", 0.8],
  [clubs, { model: "deepwalk", walkLength: 10, batchSize: 33, epochs: 10, learningRate: 0.02 }, "auc", 0.8],
  [purchases, { model: "ultragcn", hidden: 64, epochs: 20 }, "auc", 0.8],
  [facts, { model: "transe", epochs: 10 }, "auc", 0.7],
])("two ranks on a cluster learn, and end alike: %o %j", async (manifest, own, score, least) => {
  await using g = await openGraph(manifest());
  const [first, second] = await launch(redisCluster.url, 2, (distributed) =>
    outcome(g, { hidden: 16, workers: 0, ...own, distributed }),
  );
  expect(first).toMatchObject({ scores: { [score]: expect.toSatisfy((value) => value > least) } });
  expect(second).toEqual(first);
});

class Probe extends Layer {
  w = this.weight("w", [64], 1);
  noisy = () => this.dropout(this.w, 0.5);
}

const courseOf = (model, loss, stepsPerEpoch = 1) => ({
  model,
  stepsPerEpoch,
  async *losses({ batch }) {
    for (let step = batch; step < stepsPerEpoch; step++) yield { loss: () => loss(step) };
  },
});

test.concurrent("no two ranks or steps drop the same values", async () => {
  const masks = await launch(redis.url, 2, async (distributed) => {
    using model = new Probe({ seed: 1 });
    const own = [];
    const loss = () => {
      const kept = model.noisy();
      own.push(kept.arraySync().map(Boolean).join());
      return tf.sum(kept);
    };
    await fit(courseOf(model, loss, 3), { epochs: 1, distributed });
    return own;
  });
  expect(new Set(masks.flat()).size).toBe(6);
});

test.concurrent("a gradient of several megabytes crosses whole, over TLS, and moves only its rows", async () => {
  const rows = (rank) => Int32Array.from(range(10_000), (i) => i + 5000 * rank);
  const moves = await launch(redisCluster.tlsUrl, 2, async (distributed, rank) => {
    using table = new Embedding(20_000, 64, { seed: 1, bound: 0 });
    const loss = () => tf.mul(tf.sum(table.forward(rows(rank))), rank === 0 ? 1 : -1);
    await fit(courseOf(table, loss), { epochs: 1, distributed });
    return range(4).map((part) => [...new Set(table.values.subarray(part * 320_000, (part + 1) * 320_000))]);
  });
  const expected = [[expect.closeTo(-0.01, 6)], [0], [expect.closeTo(0.01, 6)], [0]];
  expect(moves).toEqual([expected, expected]);
});

test.concurrent("a loss that is not finite on one rank stops all, at that step and with no weight changed", async () => {
  const ends = await launch(redis.url, 2, async (distributed, rank) => {
    using model = new Probe({ seed: 1 });
    let last: unknown;
    const loss = (step) => tf.mul(tf.sum(model.w), rank === 1 && step === 2 ? Number.NaN : 1);
    const onStep = () => {
      last = stateOf(model);
    };
    const error = await fit(courseOf(model, loss, 5), { onStep, distributed }).catch((own) => own);
    expect(stateOf(model)).toEqual(last);
    return error;
  });
  expect(ends).toEqual(Array(2).fill(failure("TRAINING_DIVERGED", /^The loss .* step 3 of epoch 1/)));
});

test.concurrent("rank 0's validation picks the epoch, and any rank can stop all", async () => {
  const results = await launch(redis.url, 2, async (distributed, rank) => {
    using model = new Probe({ seed: 1 });
    const scores = rank === 0 ? [1, 3, 2, 2] : [9, 0, 0, 0];
    const course = { ...courseOf(model, () => tf.sum(model.w)), validate: async () => ({ score: scores.shift() }) };
    const onEpoch = ({ epoch }) => rank === 1 && epoch === 3 && "stop";
    return { ...(await fit(course, { onEpoch, distributed })), state: stateOf(model) };
  });
  expect(results[0]).toMatchObject({ best: { epoch: 2 }, history: { length: 3 } });
  expect(results[1]).toEqual(results[0]);
});

test.concurrent("weights that change on one rank alone are found out", async () => {
  const ends = await launch(redis.url, 2, async (distributed, rank) => {
    using model = new Probe({ seed: 1 });
    const onStep = () => rank === 1 && tf.tidy(() => model.w.assign(tf.zeros([64])));
    return await fit(
      courseOf(model, () => tf.sum(model.w)),
      { onStep, distributed },
    );
  });
  expect(ends).toEqual(Array(2).fill(failure("MODEL_MISMATCH", /weights of rank 1 are no longer those of rank 0/)));
});
