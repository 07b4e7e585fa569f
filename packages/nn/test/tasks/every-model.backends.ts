import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { backendName, tf, train } from "../../src/index.ts";
import { MODELS } from "../../src/models/registry.ts";
import { TASK_NAMES } from "../../src/tasks/registry.ts";
import { LEAK_CASES, modelsOf } from "../leaks/leak-cases.ts";

test.each(TASK_NAMES.flatMap((task) => modelsOf(task).map((model, seed) => [task, model, seed])))(
  "%s with %s learns, predicts the same once saved and loaded, and leaves no tensor",
  async (task, name, seed) => {
    const world = LEAK_CASES[task];
    const tables = world.tables(seed);
    const { reads, readsTime } = MODELS[name];
    const isTimed = Boolean(["link", "edge"].includes(task) && readsTime);
    await using g = await world.load(tables, isTimed);
    const ids = reads === "neighbourhoods" && { embedIds: "featureless" };
    const options = { task, model: name, hidden: 8, workers: 0, learningRate: 0.03, epochs: 6, ...ids };
    const before = tf.memory().numTensors;
    {
      const trained = await train(g, { ...options, ...world.options(name, tables, isTimed) });
      using model = trained.model;
      expect(trained.test.auc).toBeGreaterThan(0.7);
      const run = folder();
      await model.save(run);
      using loaded = await model.constructor.load(run, g);
      expect(await world.predict(loaded, tables, isTimed)).toEqual(await world.predict(model, tables, isTimed));
    }
    expect(tf.memory().numTensors).toBe(before);
    expect(backendName()).toBe(process.env.HOPGRAPH_TEST_BACKEND);
  },
);
