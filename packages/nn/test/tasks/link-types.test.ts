import { readFileSync } from "node:fs";
import { join } from "node:path";
import { graph, openGraph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { describe, expect, test } from "vitest";
import { file, folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { LinkPredictor, linkTask, train, writePredictions } from "../../src/index.ts";
import { weightsHash } from "../../src/saving/weights-hash.ts";
import { checkedEdgeTypes, partOf } from "../../src/tasks/link/edge-types.ts";

const EDGE = ["buy", "follow", "shun"];
const QUICK = { task: "link", edge: EDGE, hidden: 16, fanouts: [4], workers: 0, baselines: false };
const LATE = 480;

/** Users in four clubs follow their own club, buy its items, and shun those of the next. */
function tables(seed = 0, isRandom = false, count = 600) {
  const rng = new Rng(seed);
  const rows = (shift) =>
    range(count)
      .map((at) => {
        const src = rng.below(100);
        const dst = isRandom ? rng.below(100) : ((src + shift) % 4) + 4 * rng.below(25);
        return { src, dst, at, size: rng.below(9), part: at < LATE ? "train" : "test" };
      })
      .filter(({ src, dst }) => src !== dst);
  return { buy: rows(0), follow: rows(0), shun: rows(1) };
}

const ids = range(100).map((id) => ({ id }));
function load({ buy, follow, shun }, options = {}) {
  const toItems = { from: "user", to: "item", attrs: { size: "float" }, ...options };
  return graph()
    .node("user", { source: ids })
    .node("item", { source: ids })
    .edge("buy", { source: buy, ...toItems })
    .edge("follow", { source: follow, from: "user", to: "user", ...options })
    .edge("shun", { source: shun, ...toItems })
    .edge("sold", { source: buy, src: "dst", dst: "src", from: "item", to: "user", time: options.time })
    .load();
}

async function trained(g, options) {
  const { model, ...result } = await train(g, { ...QUICK, ...options });
  using _ = model;
  return { ...result, hash: weightsHash(model.network) };
}

test("one model learns three types, two of them between the same vertices, and serves each", async () => {
  await using g = await load(tables());
  const checkpoint = folder();
  const options = { edge: EDGE.join(), epochs: 12, learningRate: 0.02, top: 10, baselines: true, report: true };
  const { test: scores, baselines, report } = await trained(g, { ...options, checkpoint });
  for (const edge of EDGE) expect(scores[`auc:${edge}`], edge).toBeGreaterThan(0.75);
  expect(scores.auc).toBeCloseTo(EDGE.reduce((sum, edge) => sum + scores[`auc:${edge}`], 0) / 3, 9);
  expect(scores.count).toBe(EDGE.reduce((sum, edge) => sum + scores[`count:${edge}`], 0));
  expect(Object.keys(baselines)).toEqual(["popularity", "commonNeighbours"]);
  for (const own of Object.values(baselines)) expect(Object.keys(own)).toEqual(Object.keys(scores));
  expect(readFileSync(report, "utf8")).toContain("random pairs: shun");

  using model = await LinkPredictor.load(checkpoint, g);
  expect(model.edges).toEqual(EDGE);
  const { test: part } = await g.splitEdges(EDGE);
  expect({ ...(await model.evaluate(part)), ...(await model.rank(part, { top: 10 })) }).toEqual(scores);
  for (const [edge, shift] of Object.entries({ buy: 0, follow: 0, shun: 1 })) {
    const lists = await model.recommend(range(20), { edge, top: 5 });
    const right = lists.flatMap((list, src) => list.filter(({ id }) => Number(id) % 4 === (src + shift) % 4));
    expect(right.length, edge).toBeGreaterThan(75);
  }
  const path = join(folder(), "out.csv");
  expect(await writePredictions(checkpoint, g, path, { top: 2, edge: "follow" })).toBe(200);
  expect(await writePredictions(checkpoint, g, path)).toBe(200);
  await writePredictions(checkpoint, g, path, { pairs: file("a,b\n0,1\n"), edge: "shun" });
  const [score] = await model.predict({ src: [0], dst: [1] }, { edge: "shun" });
  expect(Number(readFileSync(path, "utf8").trim().split(",").at(-1))).toBeCloseTo(score, 4);
  await expect(model.recommend([0])).rejects.toThrow('Say which with the option "edge"');
  await expect(model.predict({ src: [0], dst: [1] }, { edge: "sold" })).rejects.toThrow("edge type of this model");
});

describe("no leak", () => {
  test("with random edges, whose reverses are stored too, every type scores chance", async () => {
    await using g = await load(tables(1, true));
    const { test: scores, baselines } = await trained(g, { epochs: 3, test: 0.3, baselines: true });
    for (const own of [scores, baselines.commonNeighbours])
      for (const edge of EDGE) expect(Math.abs(own[`auc:${edge}`] - 0.5), edge).toBeLessThan(0.1);
  });

  /** The weights, and the scores of some pairs of each type as of the start of the test. */
  async function outcome(rows, loading, options) {
    await using g = await load(rows, loading);
    using model = (await train(g, { ...QUICK, epochs: 1, ...options })).model;
    const { test: part } = await linkTask(g, { edge: EDGE, ...options });
    const found = [weightsHash(model.network)];
    for (const [at, readout] of model.readouts.entries()) {
      const time = readout.isTemporal ? LATE : undefined;
      const examples = range(40).map((src) => ({ entity: { src, dst: (7 * src + 3) % 100, relation: "" }, time }));
      for await (const { outputs } of readout.scoredBatches(g, partOf(part, EDGE[at]), examples)) found.push(outputs);
    }
    return found;
  }

  test.each(["sage", "tgat"])("under %s, other edges in the future of any type change no bit", async (model) => {
    const rows = tables(2);
    const other = (row) =>
      row.at < LATE ? row : { ...row, dst: (row.dst + 1) % 100, size: 1e4, at: 2 * row.at - LATE };
    const changed = Object.fromEntries(EDGE.map((edge) => [edge, rows[edge].map(other)]));
    const all = Object.values(rows).flat();
    const options = { model, validation: 0, test: all.filter(({ at }) => at >= LATE).length / all.length };
    expect(await outcome(changed, { time: "at" }, options)).toEqual(await outcome(rows, { time: "at" }, options));
  });

  test("other held-out edges of the data's own splits change no bit", async () => {
    const rows = tables(3);
    const pair = ({ src, dst }) => String([src, dst].sort());
    const replaced = (own) => {
      const known = new Set(own.filter(({ part }) => part === "train").map(pair));
      const other = (row) => ({ ...row, dst: (row.dst + 1) % 100, size: 1e4 });
      return own.map((row) => (known.has(pair(row)) || known.has(pair(other(row))) ? row : other(row)));
    };
    const changed = Object.fromEntries(EDGE.map((edge) => [edge, replaced(rows[edge])]));
    expect(await outcome(changed, { split: "part" }, {})).toEqual(await outcome(rows, { split: "part" }, {}));
  });
});

test("a run that is stopped within an epoch resumes to the same weights", async () => {
  await using g = await load(tables());
  const checkpoint = folder();
  const stop = new AbortController();
  const onStep = ({ epoch, step }) => epoch === 2 && step === 7 && stop.abort();
  await expect(train(g, { ...QUICK, epochs: 2, checkpoint, signal: stop.signal, onStep })).rejects.toThrow("abort");
  const resumed = await trained(g, { checkpoint, resume: true });
  expect(resumed.hash).toBe((await trained(g, { epochs: 2 })).hash);
});

test("a catch-up learns the new edges of one type, replays the others, and keeps each type's rule on repeats", async () => {
  const rows = tables();
  const once = (own) => [...new Map(own.map((row) => [`${row.src} ${row.dst}`, row])).values()];
  const buy = rows.buy.map((row, i) => ({ ...rows.buy[i % 200], at: row.at }));
  await using g = await load({ buy, follow: once(rows.follow), shun: once(rows.shun) }, { time: "at" });
  const checkpoint = folder();
  await trained(g, { epochs: 1, top: 5, checkpoint });
  using before = await LinkPredictor.load(checkpoint, g);
  const later = tables(5, false, 100).buy.map(({ src, dst, at, size }) => ({ src, dst, at: at + 1000, size }));
  await g.update({ edges: { buy: later } });
  const { caughtUp, test: scores, baselines } = await trained(g, { checkpoint, resume: true, baselines: true });
  expect(caughtUp.seeds + scores.count).toBe(later.length);
  expect([scores["count:buy"], scores["count:follow"]]).toEqual([scores.count, undefined]);
  expect(baselines.popularity.count).toBe(scores.count);
  using after = await LinkPredictor.load(checkpoint, g);
  const decoder = ({ network }) => network.state().get("edges.follow.sources.weight").values;
  expect(decoder(after)).not.toEqual(decoder(before));
  const lengthOf = async (edge) => (await after.recommend([0], { edge, top: 100 }))[0].length;
  expect(await lengthOf("buy")).toBe(100);
  expect(await lengthOf("shun")).toBeLessThan(100);
  const [window] = await after.fitStream([{ edges: { follow: [{ src: 1, dst: 2, at: 2000 }] } }]);
  expect(window.scores["count:follow"]).toBe(1);
});

test("on the disk, the split and the baselines' lists are those of memory", async () => {
  await using g = await load(tables(), { time: "at" });
  const place = join(folder(), "graph");
  await g.save(place);
  await using stored = await openGraph(place, { memory: "16MB" });
  const results = [];
  for (const own of [g, stored]) {
    const { edges, baselines } = await trained(own, { epochs: 1, top: 5, baselines: true });
    results.push([edges, Object.entries(baselines).map(([name, { ndcg }]) => [name, ndcg.toFixed(9)])]);
  }
  expect(results[1]).toEqual(results[0]);
});

test("what cannot be done is refused", async () => {
  await using g = await load(tables(), { time: "at" });
  for (const model of ["seal", "tgn", "ultragcn", "transe", "deepwalk"])
    await expect(train(g, { edge: EDGE, model })).rejects.toThrow(`The model ${model} predicts one edge type`);
  await expect(train(g, { ...QUICK, form: "ego" })).rejects.toThrow("An EgoGraph follows one edge type");
  await expect(train(g, { ...QUICK, edge: "buy,by" })).rejects.toThrow('"by"');
  await expect(train(g, { ...QUICK, edge: "buy,buy" })).rejects.toThrow("twice");
  await expect(train(g, { ...QUICK, edge: [] })).rejects.toThrow("a list of them");
  const { query, train: part } = await linkTask(g, { edge: EDGE });
  using single = new LinkPredictor(g, query);
  await expect(single.fit({ train: part })).rejects.toThrow('give the model them as its option "edge"');
  expect(() => new LinkPredictor(g, query, { edge: "shun" })).toThrow('The query starts from "buy"');
  const narrow = g.E("follow").subgraph("follow", [2]).alias("s").values();
  expect(() => new LinkPredictor(g, narrow, { edge: EDGE })).toThrow('never reaches "item"');
});

test("a name may hold a comma", () => {
  const schema = { edges: { a: {}, b: {}, "a,b": {}, c: {} } };
  const read = ["a,b", "c,a,b", "b, a", ["a", "b"]].map((given) => checkedEdgeTypes(schema, given));
  expect(read).toEqual([["a,b"], ["c", "a,b"], ["b", "a"], ["a", "b"]]);
});
