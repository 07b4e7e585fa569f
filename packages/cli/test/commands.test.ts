import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { openGraph } from "@hopgraph/engine";
import { tableFromIPC } from "apache-arrow";
import { expect, test } from "vitest";
import { communities } from "../../../test/support/communities.ts";
import { folder } from "../../../test/support/files.ts";
import { sample } from "../../../test/support/graphs.ts";
import { hopgraph, node, ROOT } from "../../../test/support/processes.ts";

const manifest = communities(300, { attrs: { words: "tokens", income: "float" } });
const QUERY = 'g.V("v").batch(40).shuffle().alias("v").outV("e").sample(2).alias("n").subgraph("e", [1]).alias("s")';

test("info counts an undirected edge once", () => {
  const root = folder({
    "e.csv": "a,b\n1,2\n2,1\n2,3\n",
    "g.json": { edges: { e: { source: "e.csv", from: "v", to: "v", directed: false } } },
  });
  const { stdout, stderr } = hopgraph("info", join(root, "g.json"), "--json");
  expect(JSON.parse(stdout)).toMatchObject({ nodes: { v: { count: 3 } }, edges: { e: { count: 2, merged: 1 } } });
  expect(stderr).toMatch(/1 of 3 rows repeat an undirected edge/);
  expect(hopgraph("info", manifest).stdout).toMatch(/v +│ 300 +│ text │ words: tokens\(4\)/);
});

test("sample prints what the SDK gives, in each format", async () => {
  await using g = await openGraph(manifest);
  const expected = await sample(g, QUERY, { seed: 3 });
  const args = ["sample", manifest, QUERY, "--seed", "3"];
  const lines = hopgraph(...args, "--format", "json", "--batches", "2", "--workers", "2")
    .stdout.trim()
    .split("\n");
  expect(lines.map((line) => JSON.parse(line))).toEqual(expected.slice(0, 2));

  const table = tableFromIPC(node(["dist/cli.js", ...args, "--format", "arrow"], { encoding: "buffer" }).stdout);
  expect(table.batches).toHaveLength(8);
  expect([...table].map(({ n }) => [[...n.ids], [...n.label], [...n.attrs.income]])).toEqual(
    expected.map(({ n }) => [n.ids, n.label, n.attrs.income]),
  );
  expect(hopgraph(...args, "--batches", "1").stdout).toContain(
    JSON.stringify(expected[0].n.ids.slice(0, 3)).slice(0, -1),
  );
});

test("explain shows the plan, and sample takes a share of the seeds", () => {
  expect(hopgraph("explain", manifest, QUERY).stdout).toMatch(/v \[40, 2\].*Worst-case batch/s);
  const flags = ["--rank", "1", "--world-size", "3", "--from-batch", "1", "--format", "json"];
  const { stdout } = hopgraph("sample", manifest, 'V("v").batch(98).select().alias("v")', ...flags);
  expect(JSON.parse(stdout).v.ids).toEqual(["v295", "v298"]);
});

test("an endless sample ends quietly when its pipe closes", async () => {
  const endless = 'g.V("v").shuffle({traverse: false}).alias("v")';
  const child = spawn(process.execPath, ["dist/cli.js", "sample", manifest, endless, "--format", "json"], {
    cwd: ROOT,
  });
  await once(child.stdout, "data");
  child.stdout.destroy();
  expect(await once(child, "exit")).toEqual([0, null]);
});

test.each([
  ["sage", {}],
  ["gcn", { split: undefined }],
])("train --model %s %j reports its accuracy and saves", (model, node) => {
  const out = join(folder(), "run");
  const { stdout, status } = hopgraph(
    "train",
    communities(600, node),
    "--task",
    "node",
    "--model",
    model,
    "--epochs",
    "40",
    "--out",
    out,
    "--json",
  );
  expect(status).toBe(0);
  expect(JSON.parse(stdout).test.accuracy).toBeGreaterThan(0.9);
  expect(readdirSync(out).sort()).toEqual([
    "model.json",
    "report.html",
    ...["training", "weights"].map((part) => expect.stringMatching(`^${part}-.*safetensors$`)),
  ]);
});

test.each([
  [["info", "nowhere.json"], /nowhere\.json: no such file/],
  [
    ["info", communities(30, { attrs: { words: "float" } })],
    /v\.csv, row 2, column "words": "w\d any" is not a number/,
  ],
  [["sample", manifest, 'g.V("w")'], /Unknown vertex type "w"/],
  [["sample", manifest, QUERY, "--workers", "many"], /whole number/],
  [["train", communities(30, { label: undefined }), "--task", "node"], /No vertex type has labels/],
  [["train", manifest, "--model", "gpt"], /"sage", "gcn"/],
  [["train", manifest, "--out", manifest], /cannot be saved here/],
])("a mistake gives one message and no stack trace %#", (args, message) => {
  const { status, stdout, stderr } = hopgraph(...args);
  expect({ status, stdout }).toEqual({ status: 1, stdout: "" });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});
