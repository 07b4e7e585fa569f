import { expect, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { train } from "../../src/index.ts";
import { VertexReadout } from "../../src/tasks/vertex/vertex-readout.ts";
import { edgesAmong, load, person, SMALL, weightsOf } from "../incremental/growing.ts";

async function outcome(g, options) {
  const { model, history, best: _, ...rest } = await train(g, { workers: 0, ...options });
  using _model = model;
  return { ...rest, epochs: history.length, weights: weightsOf(model) };
}

const FIRST = { ...SMALL, embedIds: "none", epochs: 1 };

test.each([
  ["at random", {}, 4 + 2 + 2],
  ["by a column", { split: "part" }, 10 + 5 + 5],
])("vertices that are split %s are never scored once they have been trained on", async (_, options, count) => {
  const people = (first, n) =>
    range(n).map((i) => person(first + i, options.split && { part: i % 2 ? "test" : "train" }));
  await using g = await load(people(0, 20), undefined, options);
  const [batches, oneBatch, scoring] = ["batches", "oneBatch", "scored"].map((name) =>
    vi.spyOn(VertexReadout.prototype, name),
  );
  const checkpoint = folder();
  let result = await outcome(g, { ...FIRST, checkpoint });
  for (const first of [20, 30]) {
    await g.update({ nodes: { v: [...people(first, 10), person(2, options.split && { part: "test" })] } });
    result = await outcome(g, { checkpoint, resume: true, replay: 100 });
  }
  // Of sampled batches, only training says where in an epoch it is. A batch that is kept is trained on unless it is scored.
  const keptForScores = scoring.mock.calls.map(([kept]) => kept.examples);
  const uses = [
    ...batches.mock.calls.map(([, examples, { resume }]) => ({ examples, isTraining: resume !== undefined })),
    ...oneBatch.mock.calls.map(([, examples]) => ({ examples, isTraining: !keptForScores.includes(examples) })),
  ];
  const idsOf = (some) => new Set(some.flatMap(({ examples }) => examples.map(({ entity }) => Number(entity))));
  const trained = idsOf(uses.filter(({ isTraining }) => isTraining));
  const scored = idsOf(uses.filter(({ isTraining }) => !isTraining));
  vi.restoreAllMocks();
  expect([...scored].filter((id) => trained.has(id))).toEqual([]);
  expect([trained.size + scored.size, result.test.count]).toEqual([40, count]);
});

test("links are held out among the new edges only, also when the run is stopped on the way", async () => {
  await using g = await load();
  const [base, whole, stopped, overtaken] = range(4).map(() => folder());
  await outcome(g, { ...FIRST, task: "link", model: "tgat", batchSize: 50, checkpoint: base });
  await g.update({ edges: { e: edgesAmong(20, 50, 100) } });
  const unbroken = await outcome(g, { resume: base, checkpoint: whole });
  expect(unbroken).toMatchObject({ caughtUp: { since: 0, version: 1, seeds: 45 }, test: { count: 5 } });
  expect(await outcome(g, { resume: whole })).toEqual({
    ...unbroken,
    caughtUp: { since: 1, version: 1, seeds: 0 },
    epochs: 0,
  });

  for (const checkpoint of [stopped, overtaken]) {
    const stop = new AbortController();
    const options = { resume: base, checkpoint, signal: stop.signal, onStep: () => stop.abort("stopped") };
    await expect(outcome(g, options)).rejects.toBe("stopped");
  }
  expect(await outcome(g, { resume: stopped })).toEqual(unbroken);
  await g.update({ edges: { e: edgesAmong(20, 20, 200) } });
  expect(await outcome(g, { resume: overtaken })).toMatchObject({
    caughtUp: { since: 0, seeds: 68 },
    test: { count: 2 },
  });
});

test("a tiny gain and a removal have no test score, and say so; other options are refused", async () => {
  await using g = await load();
  const [checkpoint, notes] = [folder(), []];
  const again = (more) => outcome(g, { checkpoint, resume: true, onNote: (note) => notes.push(note), ...more });
  await outcome(g, { ...FIRST, task: "link", checkpoint });
  await g.update({ edges: { e: [{ src: 0, dst: 1, time: 70 }] } });
  const tiny = await again();
  expect(tiny).toMatchObject({ caughtUp: { version: 1, seeds: 1 }, test: undefined });
  await g.update({ removeNodes: { v: [5] } });
  expect(await again()).toMatchObject({ caughtUp: { version: 2, seeds: 0 }, epochs: 0, weights: tiny.weights });
  expect(notes.filter((note) => note.includes("no test score"))).toHaveLength(2);
  await expect(again({ hidden: 9 })).rejects.toThrow('its "hidden" differs');
  await expect(outcome(g, { replay: 1 })).rejects.toThrow('needs "resume"');
});

test("a catch-up says which threshold it has chosen again", async () => {
  const people = (first, n) => range(n).map((i) => person(first + i, { club: i % 8 ? "usual" : "rare" }));
  await using g = await load(people(0, 80));
  const checkpoint = folder();
  await outcome(g, { ...FIRST, checkpoint, baselines: false });
  await g.update({ nodes: { v: people(80, 40) } });
  const notes = [];
  await outcome(g, { checkpoint, resume: true, baselines: false, onNote: (note) => notes.push(note) });
  expect(notes.join()).toMatch(/"rare" is predicted from a probability of/);
});
