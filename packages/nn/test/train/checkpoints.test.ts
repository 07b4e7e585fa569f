import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { folder } from "../../../../test/support/files.ts";
import { clubs, facts, messages, purchases } from "../../../../test/support/link-graphs.ts";
import { fit, NodeClassifier, tf, train } from "../../src/index.ts";
import { Bare } from "../tensors.ts";

const withWords = () => communities(200, { attrs: { words: "tokens", income: "float" } });
const SMALL = { hidden: 8, epochs: 3, workers: 0 };

async function outcome(g, options) {
  const { model, history, test: scores } = await train(g, options);
  const state = Object.fromEntries([...model.network.state()].filter(([name]) => !/^memory\.[a-z]+$/.test(name)));
  model.dispose();
  return { state, scores, history: history.map(({ seconds: _, ...rest }) => rest) };
}

/** Trains until a step of an epoch, and aborts there. */
async function interrupted(g, options, epoch, step) {
  const stop = new AbortController();
  const onStep = (report) => report.epoch === epoch && report.step === step && stop.abort("stopped");
  await expect(train(g, { ...options, signal: stop.signal, onStep })).rejects.toBe("stopped");
}

test.each([
  [withWords, { model: "gat", embedIds: "all", batchSize: 20, clipNorm: 0.5 }],
  [withWords, { model: "sage", form: "ego", batchSize: 20, optimizer: "adagrad", classWeights: "balanced" }],
  [withWords, { model: "node2vec", walkLength: 5, batchSize: 50 }],
  [withWords, { model: "gcnii", layers: 2, norm: "batch", embedIds: "all", batchSize: 20, averageEpochs: 5 }],
  [messages, { model: "tgn", averageEpochs: 5 }],
  [purchases, { model: "sage", top: 5 }],
  [purchases, { model: "ultragcn" }],
  [clubs, { model: "seal", batchSize: 200, validation: 0 }],
  [facts, { model: "transe" }],
  [messages, { model: "tgn" }],
])("a run that is resumed twice equals an unbroken one: %o %j", async (manifest, own) => {
  await using g = await openGraph(manifest());
  const options = { ...SMALL, ...own };
  const checkpoint = folder();
  await interrupted(g, { ...options, checkpoint }, 1, 2);
  await interrupted(g, { checkpoint, resume: true, workers: 1 }, 2, 3);
  expect(await outcome(g, { checkpoint, resume: true, workers: 0 })).toEqual(await outcome(g, options));
});

test("a finished run goes on for more epochs, into another folder, and loads as its best model", async () => {
  await using g = await openGraph(withWords());
  const [first, second] = [folder(), folder()];
  await outcome(g, { ...SMALL, checkpoint: first });
  const longer = await outcome(g, { resume: first, checkpoint: second, epochs: 6, workers: 0 });
  expect(longer).toEqual(await outcome(g, { ...SMALL, epochs: 6 }));
  using loaded = await NodeClassifier.load(second, g);
  expect(await loaded.evaluate("test")).toEqual(longer.scores);
  await expect(train(g, { resume: first, hidden: 9 })).rejects.toThrow('its "hidden" differs');
  await expect(train(g, { resume: first, optimizer: "adagrad" })).rejects.toThrow('its "optimizer" differs');
});

test("a save that stops before its last step leaves the earlier model, and the next one tidies up", async () => {
  await using g = await openGraph(withWords());
  const [old, next] = [folder({ "notes.txt": "mine" }), folder()];
  const { scores } = await outcome(g, { ...SMALL, checkpoint: old });
  await outcome(g, { ...SMALL, seed: 1, checkpoint: next });
  for (const name of readdirSync(next)) if (name !== "model.json") cpSync(join(next, name), join(old, name));
  using loaded = await NodeClassifier.load(old, g);
  expect(await loaded.evaluate("test")).toEqual(scores);
  await loaded.save(old);
  expect(readdirSync(old).sort()).toEqual(["model.json", "notes.txt", expect.stringMatching(/^weights-/)]);
  await expect(train(g, { resume: old })).rejects.toThrow("no run to resume");
});

test("damaged, newer and foreign files are refused by name", async () => {
  await using g = await openGraph(withWords());
  const run = folder();
  await outcome(g, { ...SMALL, checkpoint: run });
  async function expectRefusal(start, change, message) {
    const path = join(
      run,
      readdirSync(run).find((name) => name.startsWith(start)),
    );
    const bytes = readFileSync(path);
    writeFileSync(path, change(Buffer.from(bytes)));
    await expect(train(g, { resume: run })).rejects.toThrow(`${path} cannot be loaded: ${message}`);
    writeFileSync(path, bytes);
  }
  await expectRefusal("training", (bytes) => bytes.fill(7, bytes.length - 1), "it is damaged");
  await expectRefusal(
    "model",
    (bytes) => String(bytes).replace('"version":2', '"version":3'),
    "its format version is 3",
  );
  await expectRefusal("model", (bytes) => String(bytes).replace('"hidden":8', '"hidden":9'), "it is damaged");
  const foreign = folder({ "model.json": { modelTopology: {} } });
  await expect(train(g, { checkpoint: foreign })).rejects.toThrow("is not Hopgraph's");
});

test("the trainer takes any model, calls back, and stops on NaN with the last checkpoint whole", async () => {
  using model = new Bare([3]);
  let poison = 0;
  const course = {
    model,
    stepsPerEpoch: 2,
    async *losses({ batch }) {
      for (let step = batch; step < 2; step++) yield { loss: () => tf.add(tf.sum(tf.square(model.values)), poison) };
    },
    validate: async () => ({ loss: Math.abs(model.values.dataSync()[0] - 2) }),
  };
  const steps = [];
  const checkpoint = folder();
  const onStep = ({ epoch, step }) => steps.push(`${epoch}.${step}`);
  const options = { checkpoint, learningRate: 0.25, onStep };
  const { history, best } = await fit(course, { ...options, onEpoch: ({ epoch }) => epoch === 3 && "stop" });
  expect([steps.join(" "), history.length, best.epoch]).toEqual(["1.1 1.2 2.1 2.2 3.1 3.2", 3, 2]);
  expect(model.values.dataSync()[0]).toBeCloseTo(2, 1);

  const saved = readFileSync(join(checkpoint, "model.json"), "utf8");
  poison = Number.NaN;
  await expect(fit(course, { ...options, resume: true })).rejects.toThrow("NaN at step 1 of epoch 4");
  expect(readFileSync(join(checkpoint, "model.json"), "utf8")).toBe(saved);
});

test("a new run replaces the model in its folder only when it is over", async () => {
  await using g = await openGraph(withWords());
  const checkpoint = folder();
  const { scores } = await outcome(g, { ...SMALL, checkpoint });
  const next = { ...SMALL, model: "gcn", batchSize: 20 };
  await interrupted(g, { ...next, checkpoint }, 1, 2);
  await interrupted(g, { checkpoint, resume: true }, 2, 1);
  using loaded = await NodeClassifier.load(checkpoint, g);
  expect(await loaded.evaluate("test")).toEqual(scores);
  expect(await outcome(g, { checkpoint, resume: true })).toEqual(await outcome(g, next));
  expect(readdirSync(checkpoint)).toHaveLength(3);
});
