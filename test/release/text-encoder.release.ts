import { cpSync, mkdirSync, readdirSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { folder } from "../support/files.ts";
import { ROOT } from "../support/processes.ts";
import { run } from "./installs.ts";

const MODEL = "Xenova/all-MiniLM-L6-v2";
const PLOTS = ["A man is playing a guitar.", "Someone performs music on a guitar.", "The stock market fell today.", ""];

const app = folder({
  "package.json": { private: true },
  "films.csv": `id,plot\n${PLOTS.map((plot, id) => `${id},${plot}\n`).join("")}`,
  "more.csv": `id,plot\n9,${PLOTS[0]}\n`,
});
const cache = folder();
const home = join(app, "node_modules/hopgraph");
const peer = join(app, "node_modules/@huggingface");

const hopgraph = (...args: string[]) =>
  run(app, process.execPath, [join(home, "dist/cli.js"), ...args], { HOPGRAPH_CACHE: cache });

function manifest(plot: unknown): string {
  writeFileSync(join(app, "graph.json"), JSON.stringify({ nodes: { film: { source: "films.csv", attrs: { plot } } } }));
  return "graph.json";
}

async function vectors(graph: string): Promise<number[][]> {
  const { stdout } = await hopgraph("sample", graph, 'V("film").batch(9).alias("f")', "--format=json", "--workers=0");
  const flat: number[] = JSON.parse(stdout).f.attrs.plot;
  return Array.from({ length: flat.length / 384 }, (_, row) => flat.slice(384 * row, 384 * (row + 1)));
}

const cosine = (a: number[], b: number[]): number => a.reduce((sum, value, at) => sum + value * b[at], 0);

async function withoutPeer<T>(work: () => Promise<T>): Promise<T> {
  renameSync(peer, `${peer}-away`);
  return work().finally(() => renameSync(`${peer}-away`, peer));
}

// The peer is some 500 MB, so only this test installs it. The package's own dependencies are the checkout's.
beforeAll(async () => {
  const flags = ["--ignore-scripts", "--prefer-offline", "--no-audit", "--no-fund"];
  await run(app, "npm", ["install", ...flags, "@huggingface/transformers@4"]);
  mkdirSync(home);
  for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(home, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(home, "node_modules"));
});

test("without the peer, the error says what to install", async () => {
  await expect(withoutPeer(() => vectors(manifest("text")))).rejects.toThrow("npm install @huggingface/transformers");
});

test("the default model puts like sentences together, and a second load needs no model", async () => {
  const first = await vectors(manifest("text"));
  const [guitar, music, market, blank] = first;
  expect(cosine(guitar, guitar)).toBeCloseTo(1, 4);
  expect(cosine(guitar, music)).toBeGreaterThan(0.6);
  expect(cosine(guitar, market)).toBeLessThan(0.2);
  expect(new Set(blank)).toEqual(new Set([null]));
  expect(await withoutPeer(() => vectors("graph.json"))).toEqual(first);
});

test("a folder serves as the model, also for the updates of a stored graph", async () => {
  const [guitar] = await vectors(manifest("text"));
  cpSync(join(cache, "models", MODEL), join(app, "my model"), { recursive: true });
  await hopgraph("import", manifest({ type: "text", model: "my model" }), "--to", "stored");
  await hopgraph("update", "stored", "--nodes", "film=more.csv");
  const stored = await vectors("stored");
  for (const own of [stored[0], stored[4]]) expect(cosine(own, guitar)).toBeCloseTo(1, 4);
  expect(readdirSync(join(cache, "text"))).toHaveLength(2);
});
