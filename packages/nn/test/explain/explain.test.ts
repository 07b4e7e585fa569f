import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { describe, expect, test } from "vitest";
import { folder as newFolder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { strongestCandidates } from "../../src/explain/occlusion-search.ts";
import { NodeClassifier, plotExplanation, writePredictions } from "../../src/index.ts";

const ACCOUNTS = 600;

/** An account is fraudulent if it uses a flagged device, or says "<urgent>". All else is noise. */
function planted() {
  const rng = new Rng(3);
  const devices = range(300).map((id) => ({ id, flagged: Number(id < 20), age: rng.fraction(), os: `os${id % 3}` }));
  const uses = range(4 * ACCOUNTS).map((i) => ({ src: i % ACCOUNTS, dst: rng.below(300), hours: rng.below(9) }));
  const distinct = [...new Map(uses.map((use) => [`${use.src} ${use.dst}`, use])).values()];
  const flaggedOf = (id) => distinct.filter(({ src, dst }) => src === id && dst < 20).map(({ dst }) => dst);
  const accounts = range(ACCOUNTS).map((id) => {
    const isUrgent = id % 7 === 0;
    const words = [`w${rng.below(5)}`, `w${rng.below(5)}`, ...(isUrgent ? ["urgent"] : [])].join(" ");
    const y = isUrgent || flaggedOf(id).length > 0 ? "<fraud>" : "ok";
    return { id, words, noise: rng.fraction(), visits: rng.below(50), y };
  });
  return { accounts, devices, uses: distinct, flaggedOf };
}

const load = ({ accounts, devices, uses }) =>
  graph()
    .node("account", { source: accounts, label: "y", attrs: { words: "tokens", noise: "float", visits: "int" } })
    .node("device", { source: devices, attrs: { flagged: "float", age: "float", os: "string" } })
    .edge("uses", { source: uses, from: "account", to: "device", attrs: { hours: "float" } })
    .load();

const QUERIES = {
  subgraph: (g) => g.V("account").subgraph("uses", ["all"]).alias("around").values(),
  ego: (g) =>
    g
      .V("account")
      .alias("seed")
      .outE("uses")
      .sample(6)
      .by("random_without_replacement")
      .alias("e")
      .inV()
      .alias("d")
      .values(),
};

describe.each(Object.keys(QUERIES))("on a %s", (form) => {
  test("a planted cause is found, and removing it from the graph moves the prediction most", async () => {
    const tables = planted();
    await using g = await load(tables);
    const options = { model: "gin", hidden: 16, dropout: 0, embedIds: "none", workers: 0 } as const;
    using model = new NodeClassifier(g, QUERIES[form](g), options);
    await model.fit({ epochs: 60, learningRate: 0.02 });

    const byDevice = range(ACCOUNTS)
      .filter((id) => id % 7 && tables.flaggedOf(id).length === 1)
      .slice(0, 12);
    for (const id of byDevice) {
      const { of, neighbours, attributes } = await model.explain(id);
      expect(of).toBe("<fraud>");
      expect(neighbours[0]).toMatchObject({ type: "device", id: BigInt(tables.flaggedOf(id)[0]), hop: 1 });
      expect(attributes[0]).toMatchObject({ of: "neighbours", type: "device", attribute: "flagged" });
    }
    for (const id of range(80).filter((own) => own % 7 === 0 && tables.flaggedOf(own).length === 0)) {
      const { attributes } = await model.explain(id, { top: 3 });
      expect(attributes[0]).toMatchObject({ of: "own", attribute: "words", entry: "urgent" });
      expect(attributes[0].effect).toBeGreaterThan(0.5);
    }

    // The truth: the model's prediction on a graph that really lacks the edge.
    const [id] = byDevice;
    const { value, neighbours } = await model.explain(id);
    const folder = newFolder();
    await model.save(folder);
    const fraud = model.classes.indexOf("<fraud>");
    expect(value).toBeCloseTo((await model.predict([id]))[0].probabilities[fraud], 6);
    for (const { id: device, effect } of neighbours) {
      const uses = tables.uses.filter(({ src, dst }) => src !== id || BigInt(dst) !== device);
      await using without = await load({ ...tables, uses });
      using same = await NodeClassifier.load(folder, without);
      expect(value - (await same.predict([id]))[0].probabilities[fraud]).toBeCloseTo(effect, 4);
    }
    expect(neighbours[0].effect).toBeGreaterThan(5 * Math.abs(neighbours[1]?.effect ?? 0));
    expect((await model.explain(id, { of: "ok" })).neighbours[0].effect).toBeCloseTo(-neighbours[0].effect, 5);
    await expect(model.explain(id, { of: "fine" })).rejects.toThrow(/"fine"/);
    expect((await plotExplanation(await model.explain(id))).svg).toContain("&lt;fraud&gt;");

    const out = join(newFolder(), "scores.csv");
    await writePredictions(folder, g, out, { vertices: [id], explain: true });
    expect(readFileSync(out, "utf8")).toMatch(/attributes,neighbours\r?\n.*flagged of device neighbours: \+0\.\d/);
    expect(readFileSync(out.replace(".csv", ".reasons.html"), "utf8")).toContain(`Why account ${id} is`);
    writeFileSync(out.replace(".csv", ".reasons.html"), "mine");
    await expect(writePredictions(folder, g, out, { vertices: [id], explain: true })).rejects.toThrow(/not a page/);
  });
});

test("the search finds the few that matter among many, in a bounded number of trials", async () => {
  const strengths = new Map([
    [5, 1],
    [1234, 3],
    [49_999, 2],
  ]);
  let trials = 0;
  const hide = (group) => {
    trials++;
    return { strength: group.reduce((sum, candidate) => sum + (strengths.get(candidate) ?? 1e-9), 0) };
  };
  const found = await strongestCandidates(range(50_000), hide, 3);
  expect(found.map(([candidate]) => candidate)).toEqual([1234, 49_999, 5]);
  expect(trials).toBeLessThan(250);
});
