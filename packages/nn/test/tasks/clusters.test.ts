import { graph } from "@hopgraph/engine";
import { permutation, Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { folder as newFolder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { NodeClassifier, train } from "../../src/index.ts";
import { withSeeds } from "../../src/infer/node-batches.ts";
import { ClusterBatches } from "../../src/tasks/vertex/cluster-batches.ts";

const COUNT = 1200;

/** A ring of 24 villages under shuffled ids. A vertex's attribute is a weak hint of its village's class. */
function villages() {
  const rng = new Rng(1);
  const idOf = permutation(COUNT, rng);
  const nodes = range(COUNT).map((i) => {
    const y = Math.floor(i / 50) % 2;
    return { id: idOf(i), y, x: y + 3 * rng.fraction() };
  });
  const edges = range(4 * COUNT).map((e) => {
    const i = e % COUNT;
    return { src: idOf(i), dst: idOf(e % 97 === 0 ? (i + 50) % COUNT : i - (i % 50) + rng.below(50)) };
  });
  return graph()
    .node("v", { source: nodes.toSorted((a, b) => a.id - b.id), label: "y", attrs: { x: "float" } })
    .edge("e", { source: edges, from: "v", to: "v", directed: false })
    .load();
}

const deepQuery = (g) => g.V("v").subgraph("e", ["all", "all", "all"]).alias("around").values();

test("an epoch has each example once, among all ranks, and keeps most edges", async () => {
  await using g = await villages();
  const clusters = await ClusterBatches.of(g, withSeeds(deepQuery(g), false), 400);
  const examples = range(COUNT / 3).map((i) => ({ entity: BigInt(3 * i), target: 3 * i, split: "train" as const }));
  const seen = [];
  let edges = 0;
  for (const rank of [0, 1]) {
    const options = { seed: 0, workers: 0, resume: { epoch: 0, batch: 0 } };
    for await (const { input, rows, targets } of clusters.epoch(examples, options, { rank, worldSize: 2 })) {
      expect(Array.from(rows, (row) => Number(input.vertices.ids.textAt(row)))).toEqual(targets);
      expect(input.vertices.count).toBeLessThanOrEqual(400);
      seen.push(...targets);
      edges += input.block(0).numEdges;
    }
  }
  expect(seen.sort((a, b) => a - b)).toEqual(examples.map(({ target }) => target));
  // Random batches of this size would keep under a third.
  expect(edges / (2 * g.schema.edges.e.count)).toBeGreaterThan(0.75);
});

test("a model on clusters learns, predicts with every neighbour, and resumes to the same weights", async () => {
  await using g = await villages();
  const options = {
    layers: 3,
    hidden: 16,
    clusterBatch: 400,
    epochs: 12,
    patience: 12,
    workers: 0,
    embedIds: "none",
  } as const;
  const checkpoint = newFolder();
  const trained = await train(g, { task: "node", ...options, checkpoint });
  using model = trained.model;
  expect(trained.test.accuracy).toBeGreaterThan(0.9);
  using loaded = await NodeClassifier.load(checkpoint, g);
  expect(await loaded.predict([5, 6])).toEqual(await model.predict([5, 6], { exact: true }));

  const stop = new AbortController();
  const other = newFolder();
  const onStep = ({ epoch, step }) => epoch === 3 && step === 2 && stop.abort();
  await expect(
    train(g, { task: "node", ...options, checkpoint: other, signal: stop.signal, onStep }),
  ).rejects.toThrow();
  using resumed = (await train(g, { task: "node", checkpoint: other, resume: true, workers: 0 })).model;
  expect(resumed.network.state()).toEqual(model.network.state());
});

test("on a small graph a deep model reads as many hops as it has layers, in one batch", async () => {
  await using g = await villages();
  const steps = [];
  const onStep = ({ step }) => steps.push(step);
  using model = (await train(g, { task: "node", layers: 4, hidden: 8, epochs: 2, embedIds: "none", onStep })).model;
  expect(model.userQuery.plan.steps[1].relations[0].fanouts).toEqual(["all", "all", "all", "all"]);
  expect(steps).toEqual([1, 1]);
});

test("clusters are refused where they would change what the model reads", async () => {
  await using g = await villages();
  const ego = g.V("v").alias("seeds").outV("e").sample(3).alias("hop").values();
  expect(() => new NodeClassifier(g, ego, { clusterBatch: 100 })).toThrow(
    /cannot train on clusters: it reads no SubGraph/,
  );
});
