import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { hitsAtK, LinkPredictor, linkTask, mrr, ndcgAtK, recallAtK, train } from "../../src/index.ts";
import { labelEdges } from "../../src/tasks/link/link-pairs.ts";

const shop = (source, options = {}, items = range(60)) =>
  graph()
    .node("user", { source: range(40).map((id) => ({ id })) })
    .node("item", { source: items.map((id) => ({ id })) })
    .edge("buy", { source, from: "user", to: "item", ...options })
    .load();

/** Each user has a taste, and buys an earlier item again with some chance. */
function purchases(repeatChance) {
  const rng = new Rng(3);
  const own = range(40).map(() => []);
  return range(600).map((at) => {
    const src = at % 40;
    const untried = range(60).filter((item) => item % 3 === src % 3 && !own[src].includes(item));
    const among = own[src].length > 0 && rng.below(100) < 100 * repeatChance ? own[src] : untried;
    own[src].push(among[rng.below(among.length)]);
    return { src, dst: own[src].at(-1), at };
  });
}

/** What a user would measure: the lists of a graph that lacks the held-out edges, against those edges. */
async function served(run, before, held, options) {
  using model = await LinkPredictor.load(run, before);
  const ids = [...new Set(held.map(({ src }) => src))];
  const lists = (await model.recommend(ids, options)).map((list) => list.map(({ id }) => Number(id)));
  const answers = ids.map((id) => new Set(held.filter(({ src }) => src === id).map(({ dst }) => dst)));
  const ranks = answers.flatMap((own, row) => [...own].map((item) => lists[row].indexOf(item) + 1 || Infinity));
  const { top } = options;
  const precisions = lists.map((list, row) => {
    const places = [...list.keys()].filter((at) => answers[row].has(list[at]));
    return places.reduce((sum, at, i) => sum + (i + 1) / (at + 1), 0) / Math.min(top, answers[row].size);
  });
  const scores = {
    map: precisions.reduce((a, b) => a + b) / lists.length,
    recall: recallAtK(lists, answers, top),
    ndcg: ndcgAtK(lists, answers, top),
    hits: hitsAtK(ranks, top),
    mrr: mrr(ranks),
  };
  return Object.fromEntries(Object.entries(scores).map(([name, score]) => [name, expect.closeTo(score, 9)]));
}

test.each([
  ["ultragcn", 0.4, {}],
  ["ultragcn", 0, {}],
  ["transe", 0.4, {}],
  ["sage", 0.4, { fanouts: ["all"] }],
])("%s, with repeats at a rate of %d, is scored on the lists that it serves", async (name, chance, options) => {
  const edges = purchases(chance);
  await using g = await shop(edges, { time: "at" });
  await using before = await shop(edges.slice(0, 480), { time: "at" });
  const checkpoint = folder();
  const notes = [];
  const settings = { model: name, top: 5, validation: 0.1, test: 0.2, epochs: 3, hidden: 8, workers: 0, ...options };
  const trained = await train(g, { ...settings, checkpoint, onNote: (note) => notes.push(note) });
  using model = trained.model;
  expect(notes.join("\n")).toContain(chance > 0 ? "lists may hold what a source has" : "0% of the validation pairs");
  expect(trained.test).toMatchObject(await served(checkpoint, before, edges.slice(480), { top: 5 }));
  const { test: part } = await g.splitEdges("buy", { by: "time", validation: 0.1, test: 0.2 });
  for (const skipKnown of [true, false]) {
    const asked = { top: 7, skipKnown };
    expect(await model.rank(part, asked)).toEqual(await served(checkpoint, before, edges.slice(480), asked));
  }
});

test.each([
  ["by time", { time: "at" }, "time"],
  ["by a column", { split: "part" }, "column"],
])("a repeat that is held out %s is a miss, unless lists may hold repeats", async (_, options, by) => {
  const source = [0, 1, 2, 1].map((dst, at) => ({ src: 0, dst, at, part: at < 3 ? "train" : "test" }));
  await using g = await shop(source, options, range(4));
  const split = await g.splitEdges("buy", by === "time" ? { by, validation: 0, test: 0.25 } : { by });
  using model = new LinkPredictor(g, g.E("buy").alias("e").values(), { model: "ultragcn", workers: 0 });
  await model.fit({ train: split.train, epochs: 2 });
  expect(await model.rank(split.test, { top: 4 })).toEqual({ recall: 0, ndcg: 0, map: 0, hits: 0, mrr: 0 });
  expect(await model.rank(split.test, { top: 4, skipKnown: false })).toMatchObject({ recall: 1 });
});

test.each(["ultragcn", "seal"])(
  "under %s, candidates that tie are neither scored nor served by their rows' order",
  async (name) => {
    const outcomes = [];
    for (const items of [range(101), range(101).toReversed()]) {
      const held = range(5).map((dst) => ({ src: 0, dst, part: "test" }));
      await using g = await shop([{ src: 0, dst: 100, part: "train" }, ...held], { split: "part" }, items);
      const { query, test: part } = await linkTask(g, { model: name });
      using model = new LinkPredictor(g, query, { model: name, workers: 0 });
      expect(await model.rank(part, { top: 10 })).toMatchObject({
        hits: expect.closeTo(0.1, 9),
        recall: expect.closeTo(0.1, 9),
      });
      outcomes.push(await model.recommend([1], { top: 10 }));
    }
    expect(outcomes[0]).toEqual(outcomes[1]);
  },
);

test("a vertex of an undirected graph has one list, for its edges in both directions", async () => {
  const rank = async (flips) => {
    const rows = range(90).map((i) => [i % 30, (7 * i + 1 + Math.floor(i / 30)) % 30, i % 4 ? "train" : "test"]);
    const source = rows.map(([a, b, part], i) => (flips && i % 8 === 0 ? { a: b, b: a, part } : { a, b, part }));
    await using g = await graph()
      .node("v", {
        source: range(30).map((id) => ({ id, x: [Math.sin(id), Math.cos(3 * id)] })),
        attrs: { x: { type: "vector", size: 2 } },
      })
      .edge("e", { source, from: "v", to: "v", directed: false, split: "part" })
      .load();
    const { query, test: part } = await linkTask(g, { fanouts: ["all"] });
    using model = new LinkPredictor(g, query, { workers: 0 });
    return await model.rank(part, { top: 8 });
  };
  const { recall, ndcg } = await rank(false);
  expect(await rank(true)).toMatchObject({ recall: expect.closeTo(recall, 9), ndcg: expect.closeTo(ndcg, 9) });
});

test("in a graph with few pairs that are not joined, no pair is an example of two parts", async () => {
  const rng = new Rng(1);
  const source = range(30).flatMap((a) => range(a).flatMap((b) => (rng.below(100) < 92 ? [[a, b]] : [])));
  await using g = await graph().edge("e", { source, from: "v", to: "v", directed: false }).load();
  const { query, ...task } = await linkTask(g, { validation: 0.2, test: 0.2 });
  using model = new LinkPredictor(g, query, { workers: 0 });
  const pairsOfParts = [];
  for (const part of [task.train, task.validation, task.test]) {
    const examples = await model.taskReadout.examples(g, part);
    expect(examples.filter(({ target }) => !target).length).toBeGreaterThan(
      0.9 * (await labelEdges(g, part, [])).src.length,
    );
    pairsOfParts.push(new Set(examples.map(({ entity: { src, dst } }) => String([src, dst].sort()))));
  }
  const all = pairsOfParts.flatMap((pairs) => [...pairs]);
  expect(new Set(all).size).toBe(all.length);
});

test("predicting edges that have a label says that the label is not what is predicted", async () => {
  await using g = await shop(
    purchases(0).map((row) => ({ ...row, is_fraud: row.at % 2 })),
    { label: "is_fraud" },
  );
  expect((await linkTask(g)).notes[0]).toMatch(
    /which "user" is joined to which "item".*label of the "buy" edges is not what/,
  );
});
