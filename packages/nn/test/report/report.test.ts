import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { NodeClassifier, train } from "@hopgraph/nn";
import { expect, onTestFinished, test, vi } from "vitest";
import { communities } from "../../../../test/support/communities.ts";
import { folder } from "../../../../test/support/files.ts";
import { range } from "../../../../test/support/graphs.ts";
import { clubs, facts, messages, purchases } from "../../../../test/support/link-graphs.ts";

async function run(g, options = {}) {
  const notes = [];
  const own = { epochs: 1, workers: 0, checkpoint: folder(), report: true, onNote: (note) => notes.push(note) };
  const { model, ...trained } = await train(g, { ...own, ...options });
  model.dispose();
  const html = trained.report && readFileSync(trained.report, "utf8");
  const titles = html && [...html.matchAll(/role="img"><title>(\w+)/g)].map(([, word]) => word).join(" ");
  return { ...trained, html, titles, notes: notes.join("\n") };
}

const rowsOf = (html, head) =>
  [
    ...html
      .split(`>${head}</th>`)[1]
      .split("</table>")[0]
      .matchAll(/<tr>(.*?)<\/tr>/g),
  ].map(([, row]) => [...row.matchAll(/>([^<]*)<\/td>/g)].map(([, cell]) => cell));

test("the table of classes adds up to the test scores", async () => {
  await using g = await openGraph(communities(120));
  const { html, titles, test: scores } = await run(g, { epochs: 3 });
  const rows = rowsOf(html, "precision").map((row) => row.map(Number));
  const sum = (of) => rows.reduce((total, row) => total + of(row), 0);
  expect(sum(([, count]) => count)).toBe(scores.count);
  expect(sum(([, count, , recall]) => count * recall) / scores.count).toBeCloseTo(scores.accuracy, 3);
  expect(sum((row) => row[4]) / 3).toBeCloseTo(scores.macroF1, 3);
  expect(rowsOf(html, "score")[0].slice(0, 2)).toEqual(["accuracy", scores.accuracy.toFixed(4)]);
  expect(titles).toBe("Precision Calibration Training Vertices Plan SubGraph Degrees");
});

test.each([
  [
    "node gat",
    () => communities(60),
    { form: "ego", fanouts: [2, 2] },
    "Precision Calibration Training Vertices Plan EgoGraph Degrees",
  ],
  [
    "node deepwalk",
    () => communities(60),
    { walkLength: 6 },
    "Precision Calibration Training Vertices Plan SubGraph Degrees",
  ],
  ["link sage", purchases, { form: "ego", fanouts: [2] }, "Scores Training Vertices Vertices Plan EgoGraph Degrees"],
  ["link seal", clubs, { fanouts: [2], batchSize: 512 }, "Scores Training Plan SubGraph Degrees"],
  ["link tgn", messages, { fanouts: [2], embedIds: "none" }, "Scores Training Vertices Plan SubGraph Degrees"],
  ["link transe", facts, {}, "Scores Training Vertices Plan SubGraph Degrees"],
])("a report of %s is whole", async (name, manifest, options, expected) => {
  const [task, model] = name.split(" ");
  await using g = await openGraph(manifest());
  const { html, titles } = await run(g, { task, model, hidden: 8, ...options });
  expect(html).not.toContain("could not be made");
  expect(titles).toBe(expected);
});

test("a catch-up has its own report, which stays while nothing is new", async () => {
  await using g = await openGraph(communities(60));
  const checkpoint = folder();
  await run(g, { checkpoint });
  await g.update({ edges: { e: range(9).map((v) => ({ a: `v${v}`, b: `v${v + 3}` })) } });
  const { html } = await run(g, { checkpoint, resume: true });
  expect(html).toMatch(/caught up from version 0 to 1.*On the 24 test vertices/s);
  expect((await run(g, { checkpoint, resume: true })).html).toBe(html);
});

test("a part that fails is named, and the rest is written", async () => {
  await using g = await openGraph(communities(60));
  const spy = vi.spyOn(NodeClassifier.prototype, "vertexEmbedder").mockImplementation(() => {
    throw new Error("no <room>");
  });
  onTestFinished(() => spy.mockRestore());
  const { html, titles, notes } = await run(g);
  expect(notes).toContain('under "Embeddings", could not be made: no <room>');
  expect(html).toContain("could not be made: no &#60;room&#62;");
  expect(titles).toBe("Precision Calibration Training Plan SubGraph Degrees");
});

test("a stop during the report keeps the model, and leaves no report of the one before", async () => {
  await using g = await openGraph(communities(60));
  const [checkpoint, stop] = [folder(), new AbortController()];
  await run(g, { checkpoint });
  const spy = vi.spyOn(NodeClassifier.prototype, "vertexEmbedder").mockImplementation(function () {
    stop.abort();
    return this.taskReadout.vertexModel(true);
  });
  onTestFinished(() => spy.mockRestore());
  const { report, notes } = await run(g, { checkpoint, seed: 1, signal: stop.signal });
  expect(report).toBeUndefined();
  expect(notes).toMatch(/The model is saved, but .* the run was stopped/);
  expect(readdirSync(checkpoint)).toHaveLength(3);
  (await NodeClassifier.load(checkpoint, g)).dispose();
});

test("a user's own report.html is left alone, and none is written unless asked for", async () => {
  await using g = await openGraph(communities(60));
  const checkpoint = folder();
  const path = join(checkpoint, "report.html");
  await run(g, { checkpoint, report: undefined });
  expect(existsSync(path)).toBe(false);
  writeFileSync(path, "mine");
  expect((await run(g, { checkpoint })).notes).toMatch(/report\.html was not written: the file there is not a report/);
  expect(readFileSync(path, "utf8")).toBe("mine");
  await expect(run(g, { checkpoint: undefined })).rejects.toThrow(/needs a "checkpoint" folder/);
});
