import { expect, test } from "vitest";
import { fit, Linear, tf } from "../../src/index.ts";

async function keptEpoch(name, options) {
  using model = new Linear(1, 1);
  const values = [5, 2, 9, 4];
  const spec = {
    model,
    stepsPerEpoch: 1,
    async *losses() {
      yield { loss: () => tf.sum(model.forward(tf.ones([1, 1]))) };
    },
    validate: async () => ({ [name]: values.shift() }),
  };
  return (await fit(spec, { epochs: 4, ...options })).best.epoch;
}

test("errors are minimised, other scores maximised, and mode decides", async () => {
  for (const name of [
    "loss",
    "rmse",
    "RMSE",
    "mae",
    "val_mse",
    "meanAbsoluteError",
    "logLoss",
    "mape",
    "meanRank",
    "perplexity",
  ])
    expect([name, await keptEpoch(name)]).toEqual([name, 2]);
  for (const name of ["r2", "auc", "mrr", "map", "hits", "recall:error", "terrorRecall", "regret"])
    expect([name, await keptEpoch(name)]).toEqual([name, 3]);
  expect(await keptEpoch("regret", { mode: "min" })).toBe(2);
  expect(await keptEpoch("rmse", { mode: "max" })).toBe(3);
  await expect(keptEpoch("rmse", { mode: "low" })).rejects.toThrow(/mode.*low/);
});
