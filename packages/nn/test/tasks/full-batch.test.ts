import { graph, openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { Gnn, NodeClassifier, nodeTask, SageConv, tf } from "../../src/index.ts";
import { stateOf } from "../train/distributed/ranks.ts";

const withWords = () => communities(200, { attrs: { words: "tokens", income: "float" } });
const SPLITS = { train: "train", validation: "valid" };
const around = (g, fanouts, batch = 200) => g.V("v").batch(batch).subgraph("e", fanouts).alias("around").values();
const hop = (g, k, by) => g.V("v").batch(200).alias("v").outV("e").sample(k).by(by).alias("hop").values();

/** A model that records the distinct inputs and blocks that it is given. */
function recording(g, query) {
  const seen = { inputs: new Set(), blocks: new Set() };
  class RecordingConv extends SageConv {
    pass(messages) {
      seen.blocks.add(messages.block);
      return super.pass(messages);
    }
  }
  class Recording extends Gnn {
    constructor(input, outputSize, options) {
      super(input, outputSize, options, { conv: (site) => new RecordingConv(site.inputSize, site.outputSize, site) });
    }
    forward(input) {
      seen.inputs.add(input);
      return super.forward(input);
    }
  }
  return { seen, model: new NodeClassifier(g, query, { model: Recording, hidden: 8, workers: 0 }) };
}

test.each([
  ["all neighbours", (g) => around(g, ["all", "all"]), 2, 4],
  ["a hop to all neighbours", (g) => hop(g, "all", "full"), 2, 2],
  ["the first neighbours", (g) => hop(g, 3, "full"), 2, 2],
  // Calibration passes over the validation set once more.
  ["one random hop", (g) => around(g, ["all", 3]), 7, 14],
  ["a random hop", (g) => hop(g, 3, "random"), 7, 7],
  ["two training batches, and one for validation", (g) => around(g, ["all"], 40), 7, 7],
])("three epochs share their tensors only if they are one fixed batch: %s", async (_, query, inputs, blocks) => {
  await using g = await openGraph(withWords());
  const { seen, model } = recording(g, query(g));
  using _model = model;
  await model.fit({ ...SPLITS, epochs: 3 });
  expect([seen.inputs.size, seen.blocks.size]).toEqual([inputs, blocks]);
});

test.each(["sage", "gcn", "gat", "rgcn"])("%s learns from a kept batch as from one sampled anew", async (name) => {
  await using g = await openGraph(withWords());
  async function trained(fanout) {
    const options = { model: name, hidden: 8, dropout: 0, embedIds: "all", workers: 0 };
    using model = new NodeClassifier(g, around(g, [fanout, fanout]), options);
    const { history } = await model.fit({ ...SPLITS, epochs: 4, optimizer: "adagrad", learningRate: 0.01 });
    return history.flatMap(({ loss, validation }) => [loss, validation.loss]);
  }
  // No vertex has so many neighbours, but a number may draw at random.
  const anew = await trained(200);
  expect(await trained("all")).toEqual(anew.map((loss) => expect.closeTo(loss, 4)));
});

test("the kept tensors are freed when training ends, fails or is aborted", async () => {
  await using g = await openGraph(withWords());
  using model = new NodeClassifier(g, around(g, ["all", "all"]), { model: "gcn", hidden: 8, workers: 0 });
  const before = tf.memory().numTensors;
  await model.fit({ ...SPLITS, epochs: 2 });
  await expect(model.fit({ ...SPLITS, onEpoch: () => Promise.reject("failed") })).rejects.toBe("failed");
  const stop = new AbortController();
  const aborted = model.fit({ ...SPLITS, signal: stop.signal, onEpoch: () => stop.abort("stopped") });
  await expect(aborted).rejects.toBe("stopped");
  expect(tf.memory().numTensors).toBe(before);
});

test("a run keeps to its version of the graph, and the next samples the new one", async () => {
  await using g = await openGraph(withWords());
  const { seen, model } = recording(g, around(g, ["all"]));
  using _model = model;
  const addEdge = ({ epoch }) => epoch === 1 && g.update({ edges: { e: [{ a: "v0", b: "v2" }] } });
  await model.fit({ train: "train", epochs: 2, onEpoch: addEdge });
  await model.fit({ train: "train", epochs: 2 });
  const [first, ...later] = [...seen.blocks].map(({ numEdges }) => numEdges);
  expect(later).toEqual([first + 1]);
});

test("a full-batch run that is resumed equals an unbroken one", async () => {
  await using g = await openGraph(withWords());
  async function trained(options) {
    using model = new NodeClassifier(g, around(g, ["all", "all"]), { hidden: 8, workers: 0 });
    await model.fit({ ...SPLITS, ...options });
    return stateOf(model.network);
  }
  const checkpoint = folder();
  await trained({ checkpoint, epochs: 2 });
  expect(await trained({ checkpoint, resume: true, epochs: 5 })).toEqual(await trained({ epochs: 5 }));
});

/** Each of 30 labelled vertices has `degree` neighbours of its own. */
function stars(degree) {
  const vertices = range(30 * (degree + 1)).map((id) => ({ id, x: id % 5, kind: id < 30 ? id % 2 : null }));
  const edges = range(30 * degree).map((i) => ({ src: i % 30, dst: 30 + i }));
  return graph()
    .node("v", { source: vertices, attrs: { x: "float" }, label: "kind" })
    .edge("e", { source: edges, from: "v", to: "v", directed: false })
    .load();
}

test.each([
  [30, {}, ["all", "all"]],
  [50, {}, [25, 10]],
  [30, { batchSize: 8 }, [25, 10]],
  [30, { strategy: "labor" }, [25, 10]],
  [30, { fanouts: [5, 5] }, [5, 5]],
])("with %i neighbours and %j, the default query has the fan-outs %j", async (degree, options, fanouts) => {
  await using g = await stars(degree);
  const { query } = await nodeTask(g, options);
  expect(query.plan.steps[1].relations[0].fanouts).toEqual(fanouts);
});
