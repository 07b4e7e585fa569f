import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { tableFromArrays } from "apache-arrow";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { LinkPredictor, NodeClassifier, train } from "../../src/index.ts";
import { load, person, SMALL, WINDOWS, weightsOf } from "./growing.ts";

async function fitted(g, options, checkpoint) {
  return (
    await train(g, {
      ...SMALL,
      embedIds: "all",
      epochs: 1,
      batchSize: 20,
      validation: 0,
      test: 0,
      ...options,
      checkpoint,
    })
  ).model;
}

async function* slowly(updates) {
  yield* updates;
}

test.each([
  [LinkPredictor, { task: "link", model: "sage" }],
  [LinkPredictor, { task: "link", model: "tgn" }],
  [NodeClassifier, { task: "node", model: "gcn" }],
])("three windows of 20 edges end alike with a restart after the second: %o %j", async (Model, options) => {
  const base = folder();
  await using whole = await load();
  using unbroken = await fitted(whole, options, base);
  const reports = await unbroken.fitStream(WINDOWS);
  expect(reports.map(({ window, since, version }) => [window, since, version].join())).toEqual([
    "1,0,1",
    "2,1,2",
    "3,2,3",
  ]);

  const stored = join(folder(), "graph");
  await using first = await load();
  await first.save(stored);
  for (const open of [load, () => openGraph(stored)]) {
    const checkpoint = folder();
    async function session(more) {
      await using g = await open();
      using model = await Model.load(base, g, { workers: 0 });
      const own = await model.fitStream(slowly(WINDOWS), { checkpoint, resume: true, ...more });
      return { weights: weightsOf(model), scores: own.map(({ scores }) => scores), edges: g.schema.edges.e.count };
    }
    await session({ onWindow: ({ window }) => window === 2 && "stop" });
    expect(await session()).toEqual({ weights: weightsOf(unbroken), scores: [reports[2].scores], edges: 120 });
  }
});

test("a window that a stored graph has, but no checkpoint, is learned and not applied again", async () => {
  const [base, checkpoint, stored] = [folder(), folder(), join(folder(), "graph")];
  await using whole = await load();
  await whole.save(stored);
  using unbroken = await fitted(whole, { task: "link" }, base);
  const reports = await unbroken.fitStream(WINDOWS);

  await using g = await openGraph(stored);
  using model = await LinkPredictor.load(base, g, { workers: 0 });
  const stop = new AbortController();
  const options = { checkpoint, resume: true };
  const onStep = () => g.version === 2 && stop.abort("stopped");
  await expect(model.fitStream(WINDOWS, { ...options, signal: stop.signal, onStep })).rejects.toBe("stopped");
  const [second] = await model.fitStream(WINDOWS.slice(0, 2), options);
  // A source that goes on where it stopped is not taken for one that starts over.
  await model.fitStream(WINDOWS.slice(2), options);
  expect([g.version, second.scores, weightsOf(model)]).toEqual([3, reports[1].scores, weightsOf(unbroken)]);
});

test("a window of random edges scores as chance would, however well it is then learned", async () => {
  const rng = new Rng(3);
  const random = (count) => range(count).map((time) => ({ src: rng.below(300), dst: rng.below(300), time }));
  await using g = await load(
    range(300).map((id) => person(id)),
    random(10),
  );
  const query = g.parse(
    'E("e").each(e => [e.outV().alias("a").outV("e").sample(2).alias("b"), e.inV().alias("c").inV("e").sample(2).alias("d")])',
  );
  using model = new LinkPredictor(g, query, { hidden: 32, workers: 0, embedIds: "all", decoder: "dot", dropout: 0 });
  // Its hops cross the edge being predicted, so it learns to read the answer off any edge that it can see.
  const windows = await model.fitStream(
    range(2).map(() => ({ edges: { e: random(300) } })),
    { epochs: 15, learningRate: 0.03 },
  );
  expect(windows[1].scores.count).toBe(300);
  expect(Math.abs(windows[1].scores.auc - 0.5)).toBeLessThan(0.08);
  const { train: seen } = await g.splitEdges("e", { validation: 0, test: 0 });
  expect((await model.evaluate(seen)).auc).toBeGreaterThan(0.8);
});

test("a classifier is scored on the labels that are new, with the weights that it had before them", async () => {
  await using g = await load();
  await using twin = await load();
  using model = await fitted(g, { task: "node" });
  using frozen = await fitted(twin, { task: "node" });
  const window = {
    nodes: { v: [person(20), person(21, { club: "" }), person(2, { club: "odd" }), person(3, { x: 5 })] },
  };
  await twin.update(window);
  const [labelled, unlabelled] = await model.fitStream([window, { edges: { e: [{ src: 1, dst: 3, time: 70 }] } }]);
  expect([labelled.scores, labelled.seeds]).toEqual([await frozen.evaluate([2, 20]), 3]);
  expect([unlabelled.scores, unlabelled.seeds]).toEqual([undefined, 2]);
});

test("Arrow windows with a checkpoint are told apart, and an abort ends a stream that is waiting", async () => {
  await using g = await load();
  using model = await fitted(g, { task: "link" });
  const [stop, options] = [new AbortController(), { checkpoint: folder(), resume: true }];
  const window = (dst) => ({ edges: { e: tableFromArrays({ src: BigInt64Array.of(0n), dst: [dst], time: [70] }) } });
  async function* stalling() {
    yield window(2);
    stop.abort("stopped");
    await new Promise(() => undefined);
  }
  await expect(model.fitStream(stalling(), { ...options, signal: stop.signal })).rejects.toBe("stopped");
  expect(await model.fitStream([window(2)], options)).toEqual([]);
  expect(await model.fitStream([window(4)], options)).toMatchObject([{ version: 2, seeds: 1 }]);
});

test("what is no stream, and a stream that leaves the graph behind the model, are refused", async () => {
  const checkpoint = folder();
  await using g = await load();
  using model = await fitted(g, { task: "link" });
  await expect(model.fitStream(WINDOWS[0])).rejects.toThrow("a list or an async iterable of updates");
  await model.fitStream(WINDOWS.slice(0, 2), { checkpoint });
  await using again = await load();
  using loaded = await LinkPredictor.load(checkpoint, again);
  await expect(loaded.fitStream(WINDOWS.slice(0, 1), { checkpoint, resume: true })).rejects.toThrow(
    "at version 1, but the model has learned version 2",
  );
});
