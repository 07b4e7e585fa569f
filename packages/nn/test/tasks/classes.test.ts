import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { describe, expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { NodeClassifier, nodeTask, randomSplit, train } from "../../src/index.ts";

const QUICK = { workers: 0, hidden: 16, embedIds: "none", fanouts: [3] };

/** A ring of vertices, each with the label and the attribute that `rowOf` gives it. */
function ring(count, rowOf, options = {}) {
  const rng = new Rng(7);
  const noise = () => (rng.below(2001) + rng.below(2001) + rng.below(2001) - 3000) / 1000;
  const source = range(count).map((id) => ({ id, ...rowOf(id, noise) }));
  return graph()
    .node("v", { source, label: "y", attrs: { x: "float" }, ...options })
    .edge("e", { source: range(count).map((id) => [id, (id + 97) % count]), from: "v", to: "v" })
    .load();
}

async function run(g, options) {
  const notes = [];
  const trained = await train(g, { ...QUICK, ...options, onNote: (note) => notes.push(note) });
  return { ...trained, said: notes.join("\n"), [Symbol.dispose]: () => trained.model.dispose() };
}

describe("label conventions", () => {
  test.each([[[1, 2]], [[0, 2]], [[-1, 1]], [["no", "yes"]]])("the labels %j are a binary task", async (names) => {
    await using g = await ring(200, (id, noise) => ({ y: names[id % 2], x: 5 * (id % 2) + noise() }));
    const checkpoint = folder();
    using first = await run(g, { epochs: 40, checkpoint });
    expect(first.model.classes).toEqual(names);
    expect(first.test.auc).toBeGreaterThan(0.95);
    using resumed = await run(g, { epochs: 42, checkpoint, resume: true });
    using loaded = await NodeClassifier.load(checkpoint, g);
    expect(await loaded.predict([0, 1])).toEqual(await resumed.model.predict([0, 1]));
  });

  test("random flags are targets of their own, on which a model scores no better than chance", async () => {
    const rng = new Rng(2);
    await using g = await ring(500, (_, noise) => ({ y: range(4).map(() => rng.below(2)), x: noise() }));
    using trained = await run(g, { epochs: 10 });
    expect(trained.model.classes).toEqual([0, 1, 2, 3]);
    expect(trained.test.accuracy).toBeLessThan(0.15);
    expect(trained.test).not.toHaveProperty("rankedMicroF1");
    expect(trained.said).toContain("no better than guessing");
  });

  test.each([
    ["any flags", (id) => [id % 2, (id >> 1) % 2, 1]],
    ["two flags", (id) => [id % 2, (id >> 1) % 2]],
    ["one flag a row", (id) => range(3).map((target) => Number(id % 3 === target))],
  ])("a run that read %s as sets says why it cannot resume, and how it can", async (_, flags) => {
    const rowOf = (id) => ({ y: flags(id), x: id });
    await using sets = await ring(60, rowOf, { label: { column: "y", flags: false } });
    await using targets = await ring(60, rowOf);
    const checkpoint = folder();
    const fit = async (g, options) => {
      using model = new NodeClassifier(g, g.parse('V("v").subgraph("e", [1]).alias("s")'), { workers: 0 });
      return await model.fit({ checkpoint, ...options });
    };
    await fit(sets, { epochs: 1 });
    await expect(fit(targets, { epochs: 2, resume: true })).rejects.toThrow(/as a set.*start afresh.*"flags" to false/);
    expect((await fit(sets, { epochs: 2, resume: true })).history).toHaveLength(2);
  });

  test("a row whose flags are all 0 is an example, and is predicted to have none", async () => {
    const flags = [
      [0, 0, 0],
      [1, 0, 0],
      [0, 1, 1],
    ];
    await using g = await ring(300, (id) => ({ y: flags[id % 3], x: `k${id % 3}` }), { attrs: { x: "string" } });
    using trained = await run(g, { epochs: 60, dropout: 0 });
    expect(trained.test).toMatchObject({ count: 60, accuracy: 1 });
    expect((await trained.model.predict([0, 1, 2])).map(({ labels }) => labels.toSorted())).toEqual([[], [0], [1, 2]]);
  });

  test.each([
    ["one class", () => 1, /has the class 1, so there is nothing to tell apart/],
    ["one word", () => "a", /has the class "a"/],
    ["amounts", (id) => (id % 40) + 0.25, /40 distinct labels, which look like amounts/],
    ["negative amounts", (id) => -(id % 40) - 0.25, /look like amounts/],
  ])("%s is refused", async (_, y, message) => {
    await using g = await ring(200, (id) => ({ y: y(id), x: id }));
    await expect(run(g)).rejects.toThrow(message);
    const fit = async () => {
      using model = new NodeClassifier(g, g.parse('V("v").subgraph("e", [1]).alias("s")'));
      await model.fit();
    };
    await expect(fit()).rejects.toThrow(message);
  });

  test.each([[(id) => id % 40], [(id) => (id % 10) / 2]])("numbers that may be amounts get a note: %#", async (y) => {
    await using g = await ring(400, (id) => ({ y: y(id), x: id }));
    using trained = await run(g, { epochs: 1 });
    expect(trained.said).toContain("If they are amounts or names");
  });

  test("too many classes are refused before anything is made of them", async () => {
    await using g = await ring(210_000, (id) => ({ y: id % 70_000, x: 0 }));
    await expect(run(g)).rejects.toThrow("70000 distinct labels, and a classifier takes at most 65,536");
  });

  test("a saved model matches another graph's classes by name", async () => {
    const names = ["b", "c", "d"];
    const rowOf = (id) => ({ y: names[id % 3], x: id % 3 });
    await using g = await ring(150, rowOf);
    const checkpoint = folder();
    using _trained = await run(g, { epochs: 80, dropout: 0, monitor: "loss", checkpoint });
    const scoresOn = async (own) => {
      await using other = await ring(150, own);
      using model = await NodeClassifier.load(checkpoint, other);
      return await model.evaluate(range(150));
    };
    const fewer = await scoresOn((id) => ({ ...rowOf(id), ...(id % 3 === 0 && { y: null }) }));
    expect(fewer).toMatchObject({ accuracy: 1, count: 100, "recall:c": 1, "recall:d": 1 });
    const more = await scoresOn((id) => ({ ...rowOf(id), ...(id < 15 && { y: "a" }) }));
    expect(more).toMatchObject({ accuracy: 0.9, "recall:a": 0, "recall:b": 1, "precision:b": 0.9 });
    await expect(scoresOn((id) => ({ y: `other${id % 2}`, x: 0 }))).rejects.toThrow("not the classes");
  });

  test.each([{}, { dropout: 0, form: "ego" }])(
    "large integers that are close together are told apart: %j",
    async (options) => {
      await using g = await ring(200, (id) => ({ y: id % 2, x: 1_700_000_000 + 30 * (id % 2) }), {
        attrs: { x: "int" },
      });
      using trained = await run(g, { epochs: 10, ...options });
      expect(trained.test.auc).toBe(1);
    },
  );

  test("floats that 32 bits cannot tell apart get a note", async () => {
    await using g = await ring(50, (id) => ({ y: id % 2, x: 1_700_000_000.5 + 30 * (id % 2) }));
    expect((await nodeTask(g)).notes.join()).toContain('"x" in "v" are large and close together');
  });
});

describe("rare classes", () => {
  const isRare = (id) => id % 50 === 7;

  test.each([[[0, 1]], [["ok", "fraud"]], [[1, 0]]])(
    "with the labels %j, the defaults find the 2%% that are the second",
    async (names) => {
      await using g = await ring(2000, (id, noise) => ({ y: names[Number(isRare(id))], x: 2 * isRare(id) + noise() }));
      const checkpoint = folder();
      // The ring says nothing of the labels, so the baseline without it may rightly win.
      using trained = await run(g, { checkpoint, baselines: false });
      const { test: scores, model, best, warnings } = trained;
      expect(warnings).toEqual([]);
      expect(scores.recall).toBeGreaterThan(0.2);
      expect(scores).toMatchObject({ recall: scores[`recall:${names[1]}`], threshold: best.validation.threshold });
      // That of the common class would be over 0.99.
      expect(scores.averagePrecision).toBeLessThan(0.9);
      using loaded = await NodeClassifier.load(checkpoint, g);
      const { test: ids } = await nodeTask(g);
      const predictions = await loaded.predict(ids);
      const flagged = predictions.filter(({ label }) => label === names[1]);
      const code = model.classes.indexOf(names[1]);
      expect(flagged).toEqual(predictions.filter(({ probabilities }) => probabilities[code] >= scores.threshold));
      const right = flagged.filter(({ id }) => isRare(Number(id))).length;
      expect(scores).toMatchObject({ precision: right / flagged.length, recall: right / 8 });
    },
  );

  test("rare classes beside a dominant one are found too", async () => {
    const classOf = (id) => (id % 50 < 2 ? 1 + (id % 50) : 0);
    await using g = await ring(2000, (id, noise) => ({ y: classOf(id), x: [0, 2.2, -2.2][classOf(id)] + noise() }));
    using trained = await run(g);
    expect(Math.min(trained.test["recall:1"], trained.test["recall:2"])).toBeGreaterThan(0);
    expect(trained.said).toContain("The class 1 or 2 is predicted from a probability");
  });

  test("a model that finds nothing says so", async () => {
    await using g = await ring(2000, (id, noise) => ({ y: Number(isRare(id)), x: noise() }));
    using trained = await run(g);
    expect(trained.warnings[0]).toContain("no better than guessing");
    expect(trained.said).toContain(trained.warnings[0]);
  });

  test("a threshold and a positive class can be given, and last through saving and catching up", async () => {
    await using g = await ring(300, (id, noise) => ({ y: id % 2 ? "cat" : "dog", x: (id % 2) + noise() }));
    using trained = await run(g, { epochs: 5, threshold: 0.01, positiveClass: "cat" });
    const saved = folder();
    await trained.model.save(saved);
    using model = await NodeClassifier.load(saved, g);
    await g.update({ nodes: { v: [{ id: 300, y: "dog", x: 0 }] } });
    await model.catchUp();
    expect(await model.evaluate(range(300))).toMatchObject({ threshold: 0.01, recall: 1, precision: 0.5 });
    await expect(run(g, { positiveClass: "cow" })).rejects.toThrow('Unknown class "cow"');
  });

  test("calibration and a wanted recall leave the epochs alone, are saved, and are the same after resuming", async () => {
    await using g = await ring(1000, (id, noise) => ({ y: Number(id % 8 === 0), x: (id % 8 === 0) + noise() }));
    const options = { epochs: 6, classWeights: "balanced", minRecall: 0.8 };
    using whole = await run(g, options);
    using plain = await run(g, { ...options, calibrate: false });
    const epochsOf = ({ history, best }) => [best.epoch, history.map(({ loss, validation }) => [loss, validation])];
    expect(epochsOf(whole)).toEqual(epochsOf(plain));
    expect(whole.test).toMatchObject({ auc: plain.test.auc, recall: plain.test.recall });
    expect(whole.test.calibrationError).toBeLessThan(plain.test.calibrationError / 2);
    expect(whole.best.validation.recall).toBeGreaterThanOrEqual(0.8);
    expect(await whole.model.evaluate((await nodeTask(g)).validation)).toMatchObject(whole.best.validation);

    const checkpoint = folder();
    (await run(g, { ...options, epochs: 3, checkpoint })).model.dispose();
    (await run(g, { epochs: 6, checkpoint, resume: true })).model.dispose();
    using model = await NodeClassifier.load(checkpoint, g);
    expect(await model.predict(range(50))).toEqual(await whole.model.predict(range(50)));
    await g.update({ nodes: { v: [{ id: 1000, y: 0, x: 0 }] } });
    await model.catchUp({ threshold: 0.3 });
    expect(await model.evaluate(range(300))).toMatchObject({ threshold: 0.3 });
  });

  test("five positives in 200 are in every part, whatever the seed", async () => {
    await using g = await ring(200, (id) => ({ y: Number(id % 40 === 3), x: id }));
    const tested = new Set();
    for (const seed of range(20)) {
      const parts = Object.values(await randomSplit(g, "v", { a: 0.6, b: 0.2, c: 0.2 }, { seed }));
      const positives = parts.map((ids) => ids.filter((id) => Number(id) % 40 === 3));
      expect([parts, positives].map((own) => own.map(({ length }) => length))).toEqual([
        [120, 40, 40],
        [3, 1, 1],
      ]);
      tested.add(positives[2][0]);
    }
    expect(tested.size).toBeGreaterThan(3);
  });

  test("a validation set with one class is named as the reason that there is no AUC", async () => {
    const part = (id) => (id >= 180 ? "val" : id < 20 ? "test" : "train");
    await using g = await ring(200, (id) => ({ y: Number(id % 10 === 0 && id < 180), x: id % 10, part: part(id) }), {
      split: "part",
    });
    await expect(run(g, { monitor: "auc" })).rejects.toThrow("the validation set has only one class, 0");
    using trained = await run(g, { epochs: 3 });
    expect(trained.said).toContain("The validation set has no example of 1.");
    expect(trained.said).toContain("no validation example could set a threshold");
  });
});
