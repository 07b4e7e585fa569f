import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { expect, test } from "vitest";
import { range } from "../../../../test/support/graphs.ts";
import { auc, averagePrecision, LinkPredictor, linkTask, train } from "../../src/index.ts";
import { linkBaselines } from "../../src/tasks/link/baselines/link-baselines.ts";
import { fitWithoutGraph } from "../../src/tasks/link/baselines/without-graph.ts";
import { edgeList } from "../../src/tasks/link/link-pairs.ts";
import { rankEdges } from "../../src/tasks/link/link-ranking.ts";

const COUNT = 30;
const TOP = 4;
const sum = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => sum(values) / values.length;
const closeTo = (scores) => Object.fromEntries(Object.entries(scores).map(([k, v]) => [k, expect.closeTo(v, 7)]));

/** Skewed edges, some of them repeats, two to a moment. */
function rows(seed, count = 200) {
  const rng = new Rng(seed);
  return range(count)
    .map((i) => ({
      src: rng.below(COUNT),
      dst: rng.below(1 + rng.below(COUNT)),
      at: i >> 1,
      kind: `k${rng.below(2)}`,
      part: rng.below(5) ? "train" : "test",
    }))
    .filter(({ src, dst }) => src !== dst);
}

const vertices = range(COUNT).map((id) => ({ id }));
const load = (source, to, options) => {
  const users = graph().node("u", { source: vertices });
  return (to === "u" ? users : users.node(to, { source: vertices }))
    .edge("e", { source, from: "u", to, ...options })
    .load();
};

/** Each rule as its definition, on a plain list of the edges that are seen. */
function naiveRules(to, halfLife, isTemporal, isDirected) {
  const count = (edges, now, life) => sum(edges.map(({ at }) => 2 ** ((at - now) / life)));
  const popularity = (life) => (seen, src, dst, now) => {
    const of = (end, id) =>
      count(
        seen.filter((edge) => edge[end] === id),
        now,
        life,
      );
    const other = isTemporal ? 0 : of("src", src);
    return of("dst", dst) + other + of("dst", dst) * other;
  };
  const joins = (seen, a, b) => seen.filter(({ src, dst }) => src === a && dst === b).length;
  const around = (seen, name) => [
    ...new Set(
      seen.flatMap(({ src, dst }) => (`u${src}` === name ? [to + dst] : to + dst === name ? [`u${src}`] : [])),
    ),
  ];
  return {
    popularity: popularity(Infinity),
    recentPopularity: popularity(halfLife),
    repeats: (seen, src, dst) => joins(seen, src, dst) + (to === "u" && isDirected ? joins(seen, dst, src) : 0),
    commonNeighbours(_seen, src, dst, _now, all) {
      const degree = (name) => around(all, name).length;
      const last = around(all, to + dst);
      const weights = around(all, `u${src}`).flatMap((a) => {
        if (to === "u") return last.includes(a) ? [1 / Math.log(Math.max(2, degree(a)))] : [];
        const peers = around(all, a).filter((b) => b !== `u${src}` && last.includes(b));
        return peers.map((b) => 1 / Math.sqrt(degree(a) * degree(b)));
      });
      return Number(sum(weights).toFixed(6));
    },
  };
}

/** The chance that a candidate is among the first `TOP`, when ties are in a random order. */
function chanceInList(scores, own) {
  const above = scores.filter((score) => score > own).length;
  return Math.max(0, Math.min(1, (TOP - above) / scores.filter((score) => score === own).length));
}

test.each([
  ["sage", "u", { time: "at" }, true],
  ["sage", "u", { directed: false }, true],
  ["sage", "u", { split: "part" }, false],
  ["ultragcn", "i", { time: "at" }, false],
  ["tgat", "u", { time: "at" }, false],
  ["tgat", "i", { time: "at" }, true],
  ["transe", "u", { split: "part", attrs: { kind: "string" } }, false],
])("beside %s to %s with %j, each baseline scores as its naive version", async (name, to, options, skipKnown) => {
  const source = rows(1);
  await using g = await load(source, to, options);
  const { query, ...split } = await linkTask(g, { model: name, ...(!options.split && { validation: 0, test: 0.2 }) });
  using model = new LinkPredictor(g, query, { model: name, workers: 0 });
  const readout = model.taskReadout;
  const found = await linkBaselines([readout], split, { top: TOP, policy: { skipKnown, skipSelf: true } });

  const isDirected = options.directed !== false;
  const listOf = async (on) => {
    const { src, dst, times, relations } = await edgeList(on, "e", readout.relation);
    const edges = src.map((id, i) => ({ src: Number(id), dst: Number(dst[i]), at: times[i] ?? 0, kind: relations[i] }));
    return isDirected ? edges : edges.flatMap((edge) => [edge, { ...edge, src: edge.dst, dst: edge.src }]);
  };
  const [all, trained, held] = await Promise.all([g, split.train.graph, split.test.graph].map(listOf));
  const newest = Math.max(...trained.map(({ at }) => at));
  const rules = naiveRules(to, (newest - trained[0].at) / 16, readout.isTemporal, isDirected);
  const isAbsent = { recentPopularity: !options.time, repeats: split.test.by === "random" };
  expect(Object.keys(found)).toEqual(Object.keys(rules).filter((rule) => !isAbsent[rule]));
  const examples = await readout.examples(g, split.test);
  for (const [rule, { scores, mainScore }] of Object.entries(found)) {
    const score = (src, dst, kind, time) => {
      const seen = time === undefined ? trained : all.filter(({ at }) => at < time);
      const own = seen.filter((edge) => edge.kind === kind);
      return rules[rule](own, Number(src), Number(dst), time ?? newest, seen);
    };
    const [edges, others] = [true, false].map((wanted) =>
      examples
        .filter(({ target }) => target === wanted)
        .map(({ entity, time }) => score(entity.src, entity.dst, entity.relation, time)),
    );
    const start = readout.isTemporal ? held[0].at : undefined;
    const questions = [...new Map(held.map((edge) => [`${edge.src} ${edge.kind}`, edge])).values()];
    const recalls = questions.map(({ src, kind }) => {
      const endsIn = (list) => new Set(list.filter((e) => e.src === src && e.kind === kind).map(({ dst }) => dst));
      const isLeftOut = (dst) =>
        (skipKnown && endsIn(trained).has(dst)) || (to === "u" && name !== "transe" && dst === src);
      const list = new Map(
        range(COUNT).flatMap((dst) => (isLeftOut(dst) ? [] : [[dst, score(src, dst, kind, start)]])),
      );
      return mean(
        [...endsIn(held)].map((dst) => (list.has(dst) ? chanceInList([...list.values()], list.get(dst)) : 0)),
      );
    });
    const expected = { auc: auc(edges, others), averagePrecision: averagePrecision(edges, others) };
    expect(scores, rule).toMatchObject(closeTo({ ...expected, recall: mean(recalls), count: edges.length }));
    expect(mainScore).toBe(name === "transe" ? scores.hits : scores.recall);
    if (name !== "transe") continue;
    const filtered = [...new Map(held.map((edge) => [JSON.stringify(edge), edge])).values()].flatMap((edge) =>
      ["src", "dst"].map((end) => {
        const scoreOf = (id) => score({ ...edge, [end]: id }.src, { ...edge, [end]: id }.dst, edge.kind);
        const isTrue = (id) => all.some((other) => JSON.stringify(other) === JSON.stringify({ ...edge, [end]: id }));
        const rivals = range(COUNT).filter((id) => id === edge[end] || !isTrue(id));
        return chanceInList(rivals.map(scoreOf), scoreOf(edge[end]));
      }),
    );
    expect(scores.hits, rule).toBeCloseTo(mean(filtered), 7);
  }
});

test("validation chooses a half-life that follows a fashion, and train gives the model's keys", async () => {
  const rng = new Rng(2);
  // Each item is in fashion for a fortieth of the time.
  const source = range(4000).map((at) => ({ src: rng.below(COUNT), dst: Math.floor(at / 100), at }));
  await using g = await graph().node("u").node("i").edge("e", { source, from: "u", to: "i", time: "at" }).load();
  const result = await train(g, { model: "tgat", epochs: 1, hidden: 4, heads: 1, fanouts: [1], workers: 0, top: 3 });
  result.model.dispose();
  for (const scores of Object.values(result.baselines)) expect(Object.keys(scores)).toEqual(Object.keys(result.test));
  expect(result.baselines.recentPopularity.auc).toBeGreaterThan(0.97);
  expect(result.baselines.popularity.auc).toBeLessThan(0.3);
});

test.each([
  [true, 0.8, 1],
  [false, 0.35, 0.65],
])("noGraph learns from attributes alone, which tell the clubs: %s", async (tells, least, most) => {
  const rng = new Rng(4);
  const people = range(200).map((id) => ({ id, club: `c${tells ? id % 5 : rng.below(5)}` }));
  const source = range(2000).map((i) => ({ src: i % 200, dst: (i + 5 + 5 * rng.below(39)) % 200 }));
  await using g = await graph()
    .node("v", { source: people, attrs: { club: "string" } })
    .edge("e", { source, from: "v", to: "v" })
    .load();
  const { model, baselines } = await train(g, { model: "ultragcn", epochs: 1, hidden: 4, workers: 0, top: 5 });
  model.dispose();
  expect(baselines.noGraph.auc).toBeGreaterThan(least);
  expect(baselines.noGraph.auc).toBeLessThan(most);
});

test("noGraph's lists score as the model's own search would score them, ties and all", async () => {
  const tagged = vertices.map(({ id }) => ({ id, tag: `t${id % 7}` }));
  await using g = await graph()
    .node("u", { source: tagged, attrs: { tag: "string" } })
    .node("i", { source: tagged, attrs: { tag: "string" } })
    .edge("e", { source: rows(6), from: "u", to: "i" })
    .load();
  const { query, ...split } = await linkTask(g, { test: 0.3 });
  using model = new LinkPredictor(g, query, { workers: 0 });
  const { noGraph } = await linkBaselines(model.readouts, split, { top: TOP });
  const network = await fitWithoutGraph(model.taskReadout, split);
  using _ = network.model;
  expect(noGraph.scores).toMatchObject(closeTo((await rankEdges(network, split.test, { top: TOP })).scores));
});
