// `npm run bench [-- --scale 0.1] [-- --alone]`: sampling speed on the benchmark graph, beside PyG if its venv is there.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { benchmarkGraph, FEATURES } from "./benchmark-graph.ts";
import { BENCH_HOME } from "./home.ts";
import { measureHopgraph } from "./measure-hopgraph.ts";
import { type Measurement, median, type Workload } from "./measurement.ts";

const { values: flags } = parseArgs({
  options: { scale: { type: "string", default: "1" }, alone: { type: "boolean" } },
});
const cores = availableParallelism();
const load: Workload = {
  folder: benchmarkGraph(Number(flags.scale)),
  features: FEATURES,
  batchSize: 1024,
  fanouts: [15, 10],
  workerCounts: [...new Set([0, 1, cores, 2 * cores])],
  warmUp: 32,
  rounds: 5,
  batchesPerRound: 24,
};

function measurePyg(): Measurement[] {
  const python = join(BENCH_HOME, "pyg", "bin", "python");
  if (!existsSync(python)) {
    console.error("PyG is not measured. Run bench/peers/setup-pyg.sh to install it.");
    return [];
  }
  const script = fileURLToPath(new URL("peers/pyg.py", import.meta.url));
  const output = execFileSync(python, [script, JSON.stringify(load)], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  return output
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

const ours = await measureHopgraph(load);
const theirs = flags.alone ? [] : measurePyg();

console.log(`${cpus()[0].model}, ${cores} cores, Node ${process.versions.node}`);
console.table(
  [...ours, ...theirs].map(({ system, work, workers, rounds, vertices, edges }) => ({
    system,
    work,
    workers,
    "ms a batch": Number(median(rounds).toFixed(2)),
    range: `${Math.min(...rounds).toFixed(1)}-${Math.max(...rounds).toFixed(1)}`,
    vertices: Math.round(vertices),
    edges: Math.round(edges),
  })),
);
for (const work of new Set(theirs.map((measured) => measured.work))) {
  const best = (all: Measurement[]): number =>
    Math.min(...all.filter((one) => one.work === work).map(({ rounds }) => median(rounds)));
  console.log(
    `${work}: ${(best(theirs) / best(ours)).toFixed(1)} times as fast as ${theirs[0].system}, each at its best worker count`,
  );
}
