// `npm run bench:accuracy`: what `hopgraph train` reaches with its defaults on the public Planetoid splits.
// HOPGRAPH_DATA names a folder with cora/ and pubmed/, as docs/performance.md describes.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const SEEDS = [0, 1, 2, 3, 4];
const SETS = {
  cora: { nodes: "nodes.csv", words: { type: "multihot", size: 1433 } },
  pubmed: { nodes: "nodes.csv.gz", words: { type: "multihot", size: 500, values: "values" } },
};

const data = process.env.HOPGRAPH_DATA;
if (!data) throw new Error("Set HOPGRAPH_DATA to a folder with cora/ and pubmed/.");
const cli = fileURLToPath(new URL("../dist/cli.js", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "hopgraph-accuracy-"));

function testAccuracy(manifest: string, model: string, seed: number): number {
  const args = [cli, "train", manifest, "--task", "node", "--model", model, "--seed", String(seed), "--json"];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: "utf8", stdio: "pipe" })).test.accuracy;
}

const rows = Object.entries(SETS).flatMap(([name, { nodes, words }]) => {
  const manifest = join(scratch, `${name}.json`);
  const paper = { source: resolve(data, name, nodes), label: "label", split: "split", attrs: { words } };
  const cites = { source: resolve(data, name, "edges.csv"), from: "paper", to: "paper", directed: false };
  writeFileSync(manifest, JSON.stringify({ nodes: { paper }, edges: { cites } }));
  return ["gcn", "sage"].map((model) => {
    const scores = SEEDS.map((seed) => testAccuracy(manifest, model, seed));
    const mean = scores.reduce((sum, score) => sum + score) / scores.length;
    return { data: name, model, "mean accuracy": Number(mean.toFixed(4)), "by seed": scores.join(" ") };
  });
});
rmSync(scratch, { recursive: true });
console.table(rows);
