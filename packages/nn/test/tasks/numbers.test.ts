import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { train } from "../../src/index.ts";

const QUICK = { workers: 0, embedIds: "none", fanouts: [2], dropout: 0, learningRate: 0.1, epochs: 60 };

/** A ring of vertices with the labels that `labelsOf` makes of an attribute between 0 and 1. Every fifth is tested. */
function ring(labelsOf) {
  const rng = new Rng(3);
  const source = range(400).map((id) => {
    const x = rng.below(1000) / 1000;
    return { id, x, part: ["test", "val"][id % 5] ?? "train", ...labelsOf(x, id) };
  });
  const columns = Object.keys(labelsOf(0, 0));
  return graph()
    .node("v", {
      source,
      label: { ...(columns.length > 1 ? { columns } : { column: columns[0] }), type: "number" },
      split: "part",
      attrs: { x: "float" },
    })
    .edge("e", { source: range(400).map((id) => [id, (id + 97) % 400]), from: "v", to: "v" })
    .load();
}

test("targets of any scale are learned together, in the scales of training, which a catch-up keeps", async () => {
  await using g = await ring((x, id) => ({ huge: 1e15 + 1e9 * x, tiny: id % 3 ? -1e-9 * x : null, fixed: 7 }));
  const checkpoint = folder();
  const first = await train(g, { ...QUICK, checkpoint });
  using model = first.model;
  expect(Math.min(first.test["r2:huge"], first.test["r2:tiny"])).toBeGreaterThan(0.9);
  expect(first.test).toMatchObject({ count: 80, "rmse:fixed": 0 });
  await g.update({ nodes: { v: [{ id: 400, x: 1, part: "train", huge: 1e15 + 2e9, tiny: null, fixed: 7 }] } });
  const later = await train(g, { workers: 0, checkpoint, resume: true });
  using caughtUp = later.model;
  expect(later.caughtUp.seeds).toBe(1);
  expect(caughtUp.description().numbers).toEqual(model.description().numbers);
});

test("held-out targets do not move the scale", async () => {
  await using g = await ring((_, id) => ({ y: id % 5 < 2 ? 1e6 + id : 1 + 2 * (id % 2) }));
  using model = (await train(g, { ...QUICK, epochs: 1 })).model;
  expect(model.description().numbers).toEqual([{ name: "y", mean: expect.closeTo(2, 9), scale: expect.closeTo(1, 9) }]);
});

test.each(["absolute", "huber"])("the %s loss learns in spite of wild training values", async (regressionLoss) => {
  await using g = await ring((x, id) => ({ y: id % 100 === 2 ? 1e9 : 10 * x }));
  const trained = await train(g, { ...QUICK, regressionLoss });
  trained.model.dispose();
  expect(trained.test.r2).toBeGreaterThan(0.9);
});

test.each(["absolute", "huber"])("under the %s loss, a baseline that wins is named", async (regressionLoss) => {
  await using g = await ring((x) => ({ y: 10 * x }));
  const { model, test, baselines, warnings } = await train(g, {
    ...QUICK,
    regressionLoss,
    epochs: 1,
    learningRate: 1e-6,
  });
  model.dispose();
  expect(baselines.noGraph.d2).toBeGreaterThan(Math.max(0.8, test.d2));
  expect(warnings.join()).toMatch(/"noGraph" beats the model: its test d2/);
});
