// `npm run bench:updates [scale]`: opening, updating and serving the benchmark graph from a folder.
import { cpSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { Rng } from "@hopgraph/engine/internal";
import { type Graph, openGraph } from "hopgraph";
import { LinkPredictor } from "hopgraph/nn";
import { benchmarkGraph } from "./benchmark-graph.ts";
import { BENCH_HOME } from "./home.ts";
import { during, latency } from "./latency.ts";
import { median } from "./median.ts";
import { UpdateStream } from "./update-stream.ts";

const BATCH = 10_000;
const misses: string[] = [];

function check(name: string, isMet: boolean): void {
  if (!isMet) misses.push(name);
}

async function seconds(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

async function opening(folder: string): Promise<void> {
  const [reads, opens]: number[][] = [[], []];
  for (let round = 0; round < 5; round++) {
    reads.push(await seconds(() => Promise.all(readdirSync(folder).map((name) => readFile(join(folder, name))))));
    opens.push(await seconds(async () => (await openGraph(folder)).close()));
  }
  console.log(`Opening: ${median(opens).toFixed(2)} s. Reading the same files: ${median(reads).toFixed(2)} s.`);
}

/** Adds edges to copies of the folder until they are a tenth of all. */
async function adding(folder: string): Promise<void> {
  const rates = { rows: [] as number[], table: [] as number[] };
  for (let round = 0; round < 10; round++) {
    const [form, copy] = [round % 2 === 0 ? "rows" : "table", mkdtempSync(join(BENCH_HOME, "copy-"))] as const;
    try {
      cpSync(folder, copy, { recursive: true });
      await using g = await openGraph(copy);
      const edges = g.schema.edges.e.count / 9;
      const stream = new UpdateStream(g.schema.nodes.v.count, Math.ceil(1.1 * edges) + BATCH, 0);
      rates[form].push(Math.round(await stream.rate(g, edges, BATCH, form)));
    } finally {
      rmSync(copy, { recursive: true });
    }
  }
  for (const [form, all] of Object.entries(rates)) {
    console.log(
      `Added edges a second, given as ${form}, until they are a tenth of all: ${median(all)} (${all.join(", ")})`,
    );
    check(`the rate of updates given as ${form}`, median(all) >= 500_000);
  }
}

const SEEDS = 'g.V("v").batch(1024).shuffle()';
const hops = (by: string, select = ""): string =>
  [15, 10].map((k) => `.outV("e").sample(${k}).by("${by}")${select}.alias("h${k}")`).join("");

const QUERIES = {
  "SubGraph with features": `${SEEDS}.subgraph("e", [15, 10]).alias("s")`,
  "SubGraph, ids only": `${SEEDS}.subgraph("e", [15, 10]).select().alias("s")`,
  "EgoGraph with features": SEEDS + hops("random"),
  "EgoGraph, ids only": SEEDS + hops("random", ".select()"),
  "By in-degree, ids only": SEEDS + hops("in_degree", ".select()"),
  "Negatives, ids only": `${SEEDS}.outNeg("e").sample(20).select().alias("n")`,
};

/** The two forms of one version take turns, since the machine's speed drifts. */
async function sampling(overlaid: Graph, compacted: Graph): Promise<void> {
  const rows = [];
  for (const [work, text] of Object.entries(QUERIES)) {
    const epochs = [overlaid, compacted].map((g) => g.dataset(g.parse(text), { workers: 0 })[Symbol.asyncIterator]());
    const times: number[][] = [[], []];
    for (let round = 0; round < 90; round++) {
      for (const [side, epoch] of epochs.entries()) {
        const took = await seconds(async () => (await epoch.next()).value.release());
        if (round >= 20) times[side].push(1000 * took);
      }
    }
    const [overlay, compact] = times.map((some) => Number(median(some).toFixed(2)));
    rows.push({ work, "overlay ms": overlay, "compacted ms": compact, ratio: Number((overlay / compact).toFixed(2)) });
    check(`${work} over the overlay`, overlay <= 1.5 * compact);
  }
  console.table(rows);
}

async function serving(g: Graph, stream: UpdateStream): Promise<void> {
  const query = g.parse(`g.V("v").alias("seed")${hops("random")}`);
  const around = g.E("e").subgraph("e", [15, 10]).alias("around").values();
  using model = new LinkPredictor(g, around, { hidden: 64 });
  const [rng, vertices] = [new Rng(2), g.schema.nodes.v.count];
  const requests = [
    {
      name: "sample",
      most: 1,
      perSecond: 500,
      run: async () => (await g.sample(query, { ids: [rng.below(vertices)] })).release(),
    },
    {
      name: "embedding",
      most: 5,
      perSecond: 100,
      run: async () => void (await model.embed("v", [rng.below(vertices)])),
    },
  ];
  const loads = [
    { updates: "none", size: 0, perSecond: 1 },
    { updates: "100 a second, of 100 edges", size: 100, perSecond: 100 },
    { updates: "5 a second, of 10,000 edges", size: 10_000, perSecond: 5 },
  ];
  // What this machine adds to any request.
  const rows = [{ request: "nothing", updates: "none", ...(await latency(async () => undefined, 500, 10)) }];
  for (const { name, most, perSecond, run } of requests) {
    for (let i = 0; i < 3000; i++) await run();
    for (let i = 0; i < 500; i++) await g.update({ edges: { e: stream.rows(10) } });
    for (const load of loads) {
      const update = async (): Promise<unknown> => load.size > 0 && g.update({ edges: { e: stream.rows(load.size) } });
      const measured = await during(() => latency(run, perSecond, 10), update, load.perSecond);
      rows.push({ request: name, updates: load.updates, ...measured });
      check(`the ${name} with updates ${load.updates}`, measured.p99 < most);
    }
  }
  const compaction = g.compact();
  rows.push({ request: "sample", updates: "a compaction", ...(await latency(requests[0].run, 500, 3)) });
  await compaction;
  console.table(rows);
}

const source = benchmarkGraph(Number(process.argv[2] ?? 1));
const folder = mkdtempSync(join(BENCH_HOME, "stored-"));
try {
  {
    await using loaded = await openGraph(join(source, "graph.json"));
    await loaded.save(folder);
  }
  await opening(folder);
  await adding(folder);
  await using g = await openGraph(folder);
  const [vertices, edges] = [g.schema.nodes.v.count, g.schema.edges.e.count];
  const stream = new UpdateStream(vertices, edges + 2_000_000, 0);

  await stream.rate(g, edges / 9, BATCH);
  const overlaid = g.pin();
  console.log(`Compaction: ${(await seconds(() => g.compact())).toFixed(1)} s`);
  await sampling(overlaid, g);
  await overlaid.close();

  await serving(g, stream);
  const sustained = await stream.rate(g, 0.8 * edges, BATCH);
  console.log(
    `Added edges a second, given as rows, until the graph has about doubled, with the compactions that this takes: ${Math.round(sustained)}`,
  );
  console.log(`Peak memory: ${Math.round(process.resourceUsage().maxRSS / 1024)} MB`);
} finally {
  rmSync(folder, { recursive: true });
}
for (const miss of misses) console.error(`Missed: ${miss}`);
process.exitCode = misses.length > 0 ? 1 : 0;
