import { describe, expect, test } from "vitest";
import { train } from "../../src/index.ts";
import { MODELS } from "../../src/models/registry.ts";
import { TASK_NAMES } from "../../src/tasks/registry.ts";
import { LEAK_CASES, modelsOf, shuffled } from "./leak-cases.ts";

test("every task has a case, and every model a task", () => {
  expect(Object.keys(LEAK_CASES)).toEqual(TASK_NAMES);
  expect(new Set(TASK_NAMES.flatMap(modelsOf))).toEqual(new Set(Object.keys(MODELS)));
});

test("the comparison does see the future, when a model is allowed to", async () => {
  const world = LEAK_CASES.node;
  const tables = world.tables(0);
  const predictions = [];
  for (const own of [tables, world.withOtherFuture(tables)]) {
    await using g = await world.load(own);
    using model = (await train(g, { temporal: false, epochs: 1, hidden: 8, workers: 0, embedIds: "none" })).model;
    predictions.push(await world.predict(model, tables));
  }
  expect(predictions[1]).not.toEqual(predictions[0]);
});

describe.each(TASK_NAMES.flatMap((task) => modelsOf(task).map((model, seed) => [task, model, seed])))(
  "%s with %s",
  (task, name, seed) => {
    const world = LEAK_CASES[task];
    const tables = world.tables(seed);
    const { reads, readsTime } = MODELS[name];
    const needsTimes = ["link", "edge"].includes(task) && readsTime;

    /** Trains from the start, with the defaults for the query, the split and the statistics. */
    async function outcome(own, isTimed, epochs) {
      await using g = await world.load(own, isTimed);
      const ids = reads === "neighbourhoods" && { embedIds: "featureless" };
      const options = { task, model: name, hidden: 8, workers: 0, learningRate: 0.03, epochs, ...ids };
      const trained = await train(g, { ...options, ...world.options(name, own, isTimed) });
      using model = trained.model;
      return { auc: trained.test.auc, predictions: await world.predict(model, isTimed ? own : tables, isTimed) };
    }

    test("changing or deleting what comes after an example's time changes no prediction", async () => {
      const { predictions } = await outcome(tables, true, 1);
      expect(predictions.length).toBeGreaterThan(30);
      expect((await outcome(world.withOtherFuture(tables), true, 1)).predictions).toEqual(predictions);
    });

    test.skipIf(needsTimes)("changing held-out targets changes no prediction", async () => {
      const { predictions } = await outcome(tables, false, 1);
      expect((await outcome(world.withOtherTargets(tables), false, 1)).predictions).toEqual(predictions);
    });

    test("the score is chance with shuffled targets, and the same with the tables' rows shuffled", async () => {
      const epochs = 6;
      const { auc } = await outcome(tables, needsTimes, epochs);
      const reordered = Object.fromEntries(Object.entries(tables).map(([table, rows]) => [table, shuffled(rows, 1)]));
      const again = await outcome(reordered, needsTimes, epochs);
      const chance = await outcome(world.withoutSignal(tables, seed), needsTimes, epochs);
      expect(auc).toBeGreaterThan(0.7);
      expect(Math.abs(again.auc - auc)).toBeLessThan(0.08);
      // Three standard errors, for 130 examples.
      expect(Math.abs(chance.auc - 0.5)).toBeLessThan(0.15);
    });
  },
);
