// `npm run bench:stores -- [speed] [scan] [cora] [--scale 0.1] [--stores memory,disk]`. It starts its own servers, which
// scripts/install-servers.sh installs. `cora` needs HOPGRAPH_DATA, as docs/accuracy.md describes.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import { manifestOf } from "../accuracy-sets.ts";
import { benchmarkGraph } from "../benchmark-graph.ts";
import { graphScan } from "./graph-scan.ts";
import type { Measured } from "./measure.ts";
import { PLACES } from "./places.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { scale: { type: "string", default: "1" }, stores: { type: "string", default: Object.keys(PLACES).join() } },
});
const near = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const node = async (...args: string[]): Promise<string> => (await promisify(execFile)(process.execPath, args)).stdout;
const hopgraph = (...args: string[]): Promise<string> => node(near("../../dist/cli.js"), ...args);
const row = (...cells: readonly string[]): void => console.log(`| ${cells.join(" | ")} |`);
const header = (...cells: readonly string[]): void => {
  row(...cells);
  row("---", ...cells.slice(1).map(() => "--:"));
};

/** The trainer's own memory is what it holds beyond the graph when that is in memory. The rest is the graph's share. */
async function speed(): Promise<void> {
  await using loaded = await PLACES.memory();
  await hopgraph("import", join(benchmarkGraph(Number(values.scale)), "labelled.json"), "--to", loaded.url);
  header(
    "Store",
    "Import",
    "Open",
    "EgoGraph ids, batches/s",
    "SubGraph with features, batches/s",
    "Training step",
    "Slowdown",
    "Graph's share of memory",
  );
  let base: Measured | undefined;
  for (const store of new Set(["memory", ...values.stores.split(",")])) {
    await using place = await PLACES[store]();
    const started = performance.now();
    await hopgraph("import", loaded.url, "--to", place.url);
    const importSeconds = (performance.now() - started) / 1000;
    const measure = async (work: string): Promise<Measured> =>
      JSON.parse(
        await node(...process.execArgv, near("measure.ts"), work, place.url, ...(place.memory ? [place.memory] : [])),
      );
    const [ids, features, training] = [await measure("ids"), await measure("features"), await measure("train")];
    base ??= training;
    const share = training.peakBytes - (base.peakBytes - base.openedBytes);
    row(
      store,
      `${importSeconds.toFixed(0)} s`,
      `${training.openMs.toFixed(0)} ms`,
      ...[ids, features].map(({ ms }) => (1000 / ms).toPrecision(3)),
      `${training.ms.toFixed(0)} ms`,
      (training.ms / base.ms).toFixed(1),
      `${(share / 1e6).toFixed(0)} MB, ${(share / base.openedBytes).toFixed(2)}`,
    );
  }
}

async function cora(): Promise<void> {
  const [data, scratch] = [process.env.HOPGRAPH_DATA, mkdtempSync(join(tmpdir(), "hopgraph-bench-"))];
  if (!data) throw new Error("Set HOPGRAPH_DATA to the folder that docs/accuracy.md describes.");
  const seeds = ["0", "1", "2"];
  header("Store", ...seeds.map((seed) => `Seed ${seed}`));
  for (const store of values.stores.split(",")) {
    await using place = await PLACES[store]();
    await hopgraph("import", manifestOf("cora", data, scratch), "--to", place.url);
    const scores: string[] = [];
    for (const seed of seeds) {
      const flags = ["--model", "gcn", "--seed", seed, "--json", ...(place.memory ? ["--memory", place.memory] : [])];
      scores.push(JSON.parse(await hopgraph("train", place.url, ...flags)).test.accuracy.toFixed(3));
    }
    row(store, ...scores);
  }
  rmSync(scratch, { recursive: true });
}

async function scan(): Promise<void> {
  await using place = await PLACES.postgres();
  await graphScan(place.url);
}

for (const [name, run] of Object.entries({ speed, scan, cora }))
  if (positionals.length === 0 || positionals.includes(name)) await run();
