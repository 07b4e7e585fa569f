import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { graph } from "@hopgraph/engine";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { NodeClassifier, train } from "../../src/index.ts";
import { PairReadout } from "../../src/tasks/link/pair-readout.ts";
import { TASKS } from "../../src/tasks/registry.ts";
import { tune } from "../../src/workflows/tune.ts";
import { edgesAmong, SMALL, weightsOf } from "../incremental/growing.ts";

// The clock moves only with the steps of training, a tenth of a second each, so a search is the same on any machine.
let steps = 0;
const onStep = () => steps++;
beforeEach(() => {
  steps = 0;
  vi.spyOn(performance, "now").mockImplementation(() => 100 * steps);
});
afterEach(() => vi.restoreAllMocks());

const SEARCH = { ...SMALL, seconds: 12, onStep };
const PARTS = ["train", "train", "val", "test", "val"];

const row = (id, flipsTest = false) => {
  const part = PARTS[id % 5];
  const club = (id + Number(flipsTest && part === "test")) % 2 ? "odd" : "even";
  return { id, part, club, x: (id % 2) + 2 * Math.sin(id * id) };
};

const load = (flipsTest) =>
  graph()
    .node("v", {
      source: range(80).map((id) => row(id, flipsTest)),
      label: "club",
      split: "part",
      attrs: { x: "float" },
    })
    .edge("e", { source: edgesAmong(80, 120, 0), from: "v", to: "v", directed: false, attrs: {} })
    .load();

/** A run's result, with the weights in place of the model. */
async function outcome(run) {
  const { model, ...result } = await run;
  using own = model;
  return { ...result, weights: weightsOf(own) };
}

test("no trial depends on the test labels, and the search keeps to its time and to the given options", async () => {
  await using g = await load(false);
  await using flipped = await load(true);
  const first = await outcome(tune(g, SEARCH));
  expect(steps).toBeLessThanOrEqual(120);
  steps = 0;
  const second = await outcome(tune(flipped, SEARCH));
  expect(second.tuning).toEqual(first.tuning);
  expect(second.weights).toEqual(first.weights);
  expect(second.test.auc).toBeCloseTo(1 - first.test.auc);

  const { trials, best, monitor } = first.tuning;
  expect(new Set(trials.map(({ options }) => options.model))).toEqual(new Set(["sage", "gcn", "gat"]));
  expect(trials.filter(({ options, status }) => "hidden" in options || status === "failed")).toEqual([]);
  expect(trials.filter(({ status }) => status === "dropped").length).toBeGreaterThan(2);
  expect(trials[best - 1].smoothedScore).toBe(Math.max(...trials.map(({ smoothedScore = 0 }) => smoothedScore)));
  expect(trials[best - 1].score).toBe(first.best.validation[monitor]);
  expect(first.warnings.join()).toContain("The validation score is optimistic");
});

test("the winner's options train the same model, and its run loads, resumes and catches up", async () => {
  await using g = await load();
  const checkpoint = folder();
  const tuned = await outcome(tune(g, { ...SEARCH, checkpoint, report: true }));
  expect(readdirSync(join(checkpoint, "tuning"))).toEqual(["trials.json"]);
  expect(readFileSync(tuned.report, "utf8")).toContain(tuned.tuning.flags);
  expect((await outcome(train(g, { ...tuned.tuning.options, workers: 0 }))).weights).toEqual(tuned.weights);
  using loaded = await NodeClassifier.load(checkpoint, g);
  expect(await loaded.evaluate("test")).toEqual(tuned.test);

  const before = steps;
  const again = await outcome(tune(g, { ...SEARCH, checkpoint, resume: true }));
  expect(steps).toBe(before);
  expect(again).toMatchObject({ weights: tuned.weights, tuning: tuned.tuning });
  await g.update({ nodes: { v: [row(80), row(81)] } });
  const later = await outcome(tune(g, { ...SEARCH, checkpoint, resume: true }));
  expect(later.caughtUp.seeds).toBe(2);
  expect(later.tuning).toBeUndefined();

  await outcome(train(g, { ...SMALL, epochs: 1, checkpoint }));
  expect(existsSync(join(checkpoint, "tuning"))).toBe(false);
});

test("an interrupted search goes on with its trials and the time that it had left", async () => {
  await using g = await load();
  const checkpoint = folder();
  const stop = new AbortController();
  const seen = [];
  const interrupted = { onStep: () => onStep() === 55 && stop.abort(), signal: stop.signal };
  const onTrial = (trial) => seen.push(trial);
  await expect(tune(g, { ...SEARCH, ...interrupted, checkpoint, onTrial })).rejects.toThrow("aborted");
  await expect(train(g, { resume: checkpoint, hidden: 16 })).rejects.toThrow('its "hidden" differs');
  await using other = await load();
  await other.update({ nodes: { v: [row(80)] } });
  await expect(train(other, { resume: checkpoint })).rejects.toThrow("another version");

  const elsewhere = folder();
  const { tuning } = await outcome(train(g, { resume: checkpoint, checkpoint: elsewhere, workers: 0, onStep }));
  expect(steps).toBeGreaterThan(90);
  expect(steps).toBeLessThanOrEqual(120);
  expect(seen.length).toBeGreaterThan(2);
  for (const { number, options, epochs } of seen) {
    expect(tuning.trials[number - 1].options).toEqual(options);
    expect(tuning.trials[number - 1].epochs).toBeGreaterThanOrEqual(epochs);
  }
  expect(existsSync(join(elsewhere, "model.json"))).toBe(true);
});

test("a trial that is refused or diverges is recorded, and the others go on", async () => {
  await using g = await load();
  const { prepare } = TASKS.node;
  vi.spyOn(TASKS.node, "prepare").mockImplementation(async (on, recipe) => {
    if (recipe.model === "gat") throw new Error("No attention today.");
    const experiment = await prepare(on, recipe);
    const fit = (model, options) => experiment.fit(model, { ...options, learningRate: 1e30 });
    return recipe.model === "gcn" && recipe.norm !== "batch" ? { ...experiment, fit } : experiment;
  });
  const { tuning } = await outcome(tune(g, { ...SEARCH, seconds: 8 }));
  const reasons = tuning.trials.flatMap(({ status, reason }) => (status === "failed" ? [reason] : []));
  expect(reasons).toEqual(
    expect.arrayContaining(["No attention today.", expect.stringContaining("Lower the learning rate")]),
  );
  expect(tuning.trials[tuning.best - 1].reason).toBeUndefined();
});

test("trials of links are validated on the same edges and negatives, and ranked by their lists", async () => {
  const buys = range(240).map((i) => ({ src: i % 24, dst: ((i % 24) + 2 * Math.floor(i / 24) ** 2) % 59 }));
  await using g = await graph()
    .node("user", {})
    .node("item", {})
    .edge("buy", { source: buys, from: "user", to: "item" })
    .load();
  const examples = vi.spyOn(PairReadout.prototype, "examples");
  const { tuning } = await outcome(tune(g, { ...SEARCH, seconds: 20, top: 5, validation: 0.2, batchSize: 100 }));
  expect(tuning.monitor).toBe("recall");
  expect(
    new Set(tuning.trials.filter(({ epochs }) => epochs > 0).map(({ options }) => options.model)).size,
  ).toBeGreaterThan(2);
  const sets = await Promise.all(examples.mock.results.map(({ value }) => value));
  const validated = sets
    .filter(([{ split }]) => split === "validation")
    .map((set) => String(set.map(({ entity, target }) => [entity.src, entity.dst, target])));
  expect(validated.length).toBeGreaterThan(3);
  expect(new Set(validated).size).toBe(1);
});

test("with too little time, it trains one epoch and says so", async () => {
  await using g = await load();
  const notes = [];
  const { history } = await outcome(tune(g, { ...SEARCH, seconds: 0.01, onNote: (note) => notes.push(note) }));
  expect(history).toHaveLength(1);
  expect(notes.join()).toContain("took longer than the 0.01 s");
});

test.each([
  [{ validation: 0 }, "nothing is held out for one"],
  [{ seconds: 0 }, '"seconds" must be a number above 0'],
  [{ seconds: undefined }, 'needs "seconds"'],
  [{ model: "gat", heads: 3 }, '"hidden" must be a multiple of "heads"'],
  [{ labelType: "number" }, 'the labels are of the type "class"'],
  [{ distributed: { rank: 0, worldSize: 2, job: "a" } }, "Tuning cannot be shared among ranks"],
])("%j is refused, and leaves no search behind", async (options, message) => {
  await using g = await load();
  const checkpoint = folder();
  await expect(tune(g, { ...SEARCH, checkpoint, ...options })).rejects.toThrow(message);
  expect(existsSync(join(checkpoint, "tuning"))).toBe(false);
});

test("a file of the user's where the trials would go is kept", async () => {
  await using g = await load();
  const checkpoint = folder();
  const path = join(checkpoint, "tuning", "trials.json");
  mkdirSync(join(checkpoint, "tuning"));
  writeFileSync(path, "mine");
  await expect(tune(g, { ...SEARCH, checkpoint })).rejects.toThrow("would be lost");
  await outcome(train(g, { ...SMALL, epochs: 1, checkpoint }));
  expect(readFileSync(path, "utf8")).toBe("mine");
});
