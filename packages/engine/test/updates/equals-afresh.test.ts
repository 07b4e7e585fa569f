import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { EDGES, Model, updater } from "./model.ts";

const hop = (step, by, more = "") => `.alias("s").${step}.sample(3).by("${by}")${more}.alias("n")`;
const WEIGHTED = ["random", "random_without_replacement", "edge_weight", "in_degree", "topk", "latest", "full"];

const QUERIES = [
  ...Object.keys(EDGES).map((edge) => `E("${edge}").alias("e")`),
  'V("tag").alias("t").inE("likes").sample("all").alias("e").otherV().alias("u")',
  'V("user").alias("u").outE("knows").sample("all").alias("e")',
  'V("user", {sourcesOf: "sends"}).has("age", gt(25)).shuffle().batch(4).alias("u")',
  ...WEIGHTED.flatMap((by) => [
    `V("user")${hop('outE("sends")', by)}`,
    `V("user")${hop('inV("sends")', by, '.has("city", neq("Oslo")).has("via", neq("web")).filter("s")')}`,
    `E("sends").temporal({window: 4}).outV()${hop('outE("sends")', by)}`,
  ]),
  `V("user")${hop('outV("knows")', "in_degree", '.aggregate("mean")')}`,
  `E("sends").temporal({inclusive: true}).inV()${hop('inE("sends")', "full")}`,
  ...["random", "in_degree", "node_weight"].flatMap((by) => [
    `V("user")${hop('outNeg("knows")', by)}`,
    `V("user")${hop('inNeg("sends")', by, '.has("label", lt(3))')}`,
    `E("sends").temporal({window: 5}).outV()${hop('outNeg("sends")', by)}`,
  ]),
  `V("user")${hop('outNeg("likes")', "random")}`,
  'E("knows").each(e => [e.inV().alias("p"), e.outV().outNeg("knows").sample(2).where("p", {share: {city: 1}}).alias("n")])',
  'V("user").randomWalk("knows", {length: 4, p: 0.5, q: 2}).alias("w")',
  'V("user").randomWalk("sends", {length: 3}).by("edge_weight").alias("w")',
  'V("user").batch(3).subgraph(["knows", "likes", {edge: "sends", direction: "both"}], [2, 2], {induced: true}).alias("g")',
  'E("sends").temporal().batch(5).subgraph("sends", [2, 2]).by("edge_weight").alias("g")',
];

/** All that a query yields, with the true degrees of subgraphs, which its JSON leaves out. */
async function yields(g, text, options = {}) {
  const all = [];
  for await (using batch of g.dataset(g.parse(`g.${text}.values()`), { seed: 5, workers: 0, ...options })) {
    const degrees = batch.aliases.includes("g") ? Object.values(batch.subGraph("g").edges) : [];
    all.push(
      batch.toJSON(),
      degrees.map((edges) => [[...edges.degrees], [...(edges.selfLoops ?? [])].join("").replace(/^0*$/, "")]),
    );
  }
  return all;
}

/** Vocabularies and classes keep the values that rows once had. */
const sizesOf = (schema) =>
  JSON.parse(JSON.stringify(schema, (key, value) => (key === "vocabulary" || key === "classes" ? undefined : value)));

async function expectEqual(g, afresh, queries) {
  expect(sizesOf(g.schema)).toEqual(sizesOf(afresh.schema));
  for (const text of queries) expect(await yields(g, text), text).toEqual(await yields(afresh, text));
}

async function expectChanges(g, model, since) {
  for (const [type, hops, changed] of [
    ["user", 0],
    ["tag", 1, "rows"],
    ["user", 1, "edges"],
    ["tag", 2],
  ]) {
    const options = JSON.stringify({ since, hops, changed });
    const batches = await yields(g, `V("${type}", ${options}).alias("v")`);
    expect(batches[0]?.v.ids ?? [], options).toEqual(model.changed(type, since, hops, changed));
  }
  const batches = await yields(g, `E("sends", {since: ${since}}).alias("e")`);
  const added = model.edges.sends.filter((edge) => model.added.get(edge) > since).sort((a, b) => a.time - b.time);
  expect([batches[0]?.e.src ?? [], batches[0]?.e.time ?? []]).toEqual([
    added.map(({ src }) => src),
    added.map(({ time }) => time),
  ]);
}

function firstModel(next) {
  const model = new Model();
  model.version = -1;
  model.apply(next(model, true));
  return model;
}

const RUNS = Number(process.env.HOPGRAPH_RUNS ?? 10);

describe("an updated graph", () => {
  it("samples the same as one built afresh, through updates, compactions and reopenings", async () => {
    const step = fc.record({
      action: fc.constantFrom("update", "update", "update", "update", "compact", "race", "reopen", "pin"),
      queries: fc.subarray(QUERIES, { minLength: 6, maxLength: 12 }),
      since: fc.nat(),
    });
    const property = fc.asyncProperty(
      fc.nat(),
      fc.array(step, { minLength: 10, maxLength: 14 }),
      async (seed, steps) => {
        const next = updater(seed);
        const model = firstModel(next);
        const dir = join(folder(), "graph");
        let g = await model.load();
        let [pinned, isStored] = [undefined, false];
        const update = async () => {
          const changes = next(model);
          model.apply(changes);
          const { version } = model;
          expect(await g.update(changes)).toMatchObject({ version, applied: true });
        };
        for (const { action, queries, since } of steps) {
          if (action === "update") await update();
          if (action === "compact") await g.compact();
          if (action === "race") await Promise.all([update(), g.compact(), update(), update()]);
          if (action === "pin") pinned = [g.pin(), await model.load()];
          if (action === "reopen") {
            if (!isStored) await g.save(dir);
            await g.close();
            [g, pinned, isStored] = [await openGraph(dir), undefined, true];
          }
          expect(g.version).toBe(model.version);
          await expectEqual(g, await model.load(), queries);
          await expectChanges(g, model, since % (model.version + 1));
          if (pinned) await expectEqual(...pinned, queries.slice(0, 4));
        }
        await g.close();
      },
    );
    await fc.assert(property, { seed: 1, numRuns: RUNS, endOnFailure: true });
  }, 1e6);

  it("gives workers the version at which their epoch began, for every query", async () => {
    const next = updater(7);
    const model = firstModel(next);
    await using g = await model.load();
    for (let round = 0; round < 12; round++) {
      const changes = next(model);
      model.apply(changes);
      await g.update(changes);
    }
    const [then, afresh] = [g.pin(), await model.load()];
    for (const text of QUERIES) {
      const changes = next(model);
      model.apply(changes);
      const [got] = await Promise.all([yields(then, text, { workers: 1 }), g.update(changes)]);
      expect(got, text).toEqual(await yields(afresh, text));
    }
    await expectEqual(g, await model.load(), QUERIES);
  });

  it.each(["random", "time"])("splits its edges by %s as one built afresh does", async (by) => {
    const next = updater(11);
    const model = firstModel(next);
    await using g = await model.load();
    for (let round = 0; round < 10; round++) {
      const changes = next(model);
      model.apply(changes);
      await g.update(changes);
    }
    const options = { by, validation: 0.2, test: 0.3, seed: 2 };
    const [ours, theirs] = [
      await g.splitEdges("sends", options),
      await (await model.load()).splitEdges("sends", options),
    ];
    for (const stage of ["train", "validation", "test"]) {
      expect(ours[stage].labelEdges).toBeGreaterThan(0);
      expect(ours[stage].messageEdges).toBe(theirs[stage].messageEdges);
      await expectEqual(
        ours[stage].graph,
        theirs[stage].graph,
        QUERIES.filter((text) => text.includes("sends")),
      );
    }
  });
});
