import { graph } from "@hopgraph/engine";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { NodeClassifier } from "../../src/index.ts";
import { weightsOf } from "../incremental/growing.ts";

const OPTIONS = { hidden: 4, dropout: 0, workers: 0 };

/** Vertices 0 and 1 are twins: each has an edge to the same vertex at every time from 1 to 40. */
const twins = (late = 1) =>
  graph()
    .node("v", {
      source: range(42).map((id) => ({ id, y: id < 2 ? "a" : "b", x: id < 2 ? 0 : id > 10 ? late * id : id })),
      label: "y",
      attrs: { x: "float" },
    })
    .edge("e", {
      source: [0, 1].flatMap((src) => range(40).map((i) => ({ src, dst: i + 2, time: i + 1 }))),
      from: "v",
      to: "v",
      time: "time",
    })
    .load();

const classifier = (g, ids, times, options = {}) =>
  new NodeClassifier(g, g.V("v", { ids, times }).batch(3).temporal().subgraph("e", ["all"]).alias("s").values(), {
    ...OPTIONS,
    normalise: false,
    ...options,
  });

test.each(["sage", "tgat"])("under %s, a vertex listed at two times trains as two vertices would", async (model) => {
  await using g = await twins();
  const times = [3, 39, 20, 7, 12];
  using repeated = classifier(g, [0, 0, 5, 0, 0], times, { model });
  using distinct = classifier(g, [0, 1, 5, 1, 0], times, { model });
  using allLate = classifier(g, [0, 0, 5, 0, 0], [12, 12, 20, 12, 12], { model });
  for (const own of [repeated, distinct, allLate]) await own.fit({ epochs: 3 });
  expect(weightsOf(repeated)).toEqual(weightsOf(distinct));
  expect(weightsOf(repeated)).not.toEqual(weightsOf(allLate));
});

test("an id selects each of its times, and each example is scored on its own past", async () => {
  await using g = await twins();
  using model = classifier(g, [0, 0], [3, 39]);
  const predictions = await model.predict([0, 0], { times: [3, 39] });
  const [early, late] = predictions.map(({ probabilities }) => -Math.log(probabilities[0]));
  expect(Math.abs(early - late)).toBeGreaterThan(0.01);
  for (const ids of [[0], [0, 0]])
    expect(await model.evaluate(ids)).toMatchObject({ count: 2, loss: expect.closeTo((early + late) / 2, 4) });
  expect(await model.evaluate([0, 0, 0])).toMatchObject({ count: 3, loss: expect.closeTo((2 * early + late) / 3, 4) });
});

test("what comes after an example's time does not reach its loss, though a later example of its vertex sees it", async () => {
  const losses = async (late) => {
    await using g = await twins(late);
    using model = new NodeClassifier(
      g,
      g
        .V("v", { ids: [0, 0], times: [3, 39] })
        .batch(1)
        .temporal()
        .subgraph("e", ["all"])
        .alias("s")
        .values(),
      { ...OPTIONS, normalise: false },
    );
    const found = [];
    await model.fit({ epochs: 1, learningRate: 1e-30, onStep: ({ loss }) => found.push(loss) });
    return found;
  };
  const before = await losses(1);
  const after = await losses(-1);
  expect(before.map((loss, step) => Math.abs(loss - after[step]) < 1e-6).toSorted()).toEqual([false, true]);
});

test("catching up keeps each example's time", async () => {
  const weights = async (ids) => {
    await using g = await twins();
    using model = classifier(g, ids, [3, 39]);
    await g.update({ nodes: { v: [0, 1].map((id) => ({ id, x: 1 })) } });
    expect(await model.catchUp()).toMatchObject({ seeds: 2 });
    return weightsOf(model);
  };
  expect(await weights([0, 0])).toEqual(await weights([0, 1]));
});

test("one vertex trains at one time and validates at another, with a target of its own each time", async () => {
  await using g = await twins();
  using model = classifier(g, [0], [3]);
  const rows = [
    { entity: 0, time: 3, target: ["a"], split: "train" },
    { entity: 0, time: 20, target: ["b"], split: "train" },
    { entity: 0, time: 39, target: ["b"], split: "validation" },
  ];
  await model.fitExamples(g.pin(), rows.slice(0, 2), { epochs: 100, learningRate: 0.05 });
  expect((await model.predict([0, 0], { times: [3, 20] })).map(({ label }) => label)).toEqual(["a", "b"]);
  const { best } = await model.fitExamples(g.pin(), rows, { epochs: 1 });
  const [late] = await model.predict([0], { times: 39 });
  expect(best.validation.loss).toBeCloseTo(-Math.log(late.probabilities[1]), 4);
});
