// One seed of `bench/incremental.ts` on one data set, in a process of its own. It prints a line of JSON.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { gunzipSync } from "node:zlib";
import { type Graph, graph } from "hopgraph";
import { LinkPredictor, train } from "hopgraph/nn";

type Row = { readonly src: number; readonly dst: number; readonly time: number };

export type Outcomes = Record<"never" | "incremental" | "stopped" | "refitted", { auc: number; seconds: number }>;

const [data, name, model, seed, ...cuts] = process.argv.slice(2);
const isMessages = name === "collegemsg";

function rowsByTime(): Row[] {
  const text = gunzipSync(readFileSync(resolve(data, name, isMessages ? "CollegeMsg.txt.gz" : "ratings.csv.gz")));
  return String(text)
    .trim()
    .split("\n")
    .slice(isMessages ? 0 : 1)
    .map((line) => line.split(/[ ,]/).map(Number))
    .map((cells) => ({ src: cells[0], dst: cells[1], time: cells[cells.length - 1] }))
    .sort((a, b) => a.time - b.time);
}

async function load(source: Row[]): Promise<Graph> {
  const movies = { source: resolve(data, name, "movies.csv"), attrs: { genres: "tokens" } } as const;
  const described = isMessages
    ? graph().edge("e", { source, from: "user", to: "user", time: "time" })
    : graph().node("movie", movies).edge("e", { source, from: "user", to: "movie", time: "time" });
  return described.load();
}

async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const started = performance.now();
  return [await work(), (performance.now() - started) / 1000];
}

const rows = rowsByTime();
const [past, gain, future] = cuts.map((cut, i) =>
  rows.slice(Math.round(Number(cuts[i - 1] ?? 0) * rows.length), Math.round(Number(cut) * rows.length)),
);
const options = { task: "link", model, seed: Number(seed), splitBy: "time", test: 0, workers: 0 } as const;

/** Every model meets the same edges and negatives, and samples from the same graph. */
await using all = await load([...past, ...gain]);
await all.update({ edges: { e: future } });
const { test } = await all.splitEdges("e", { since: 0, by: "time", validation: 0, test: 1 });

async function scored(trained: LinkPredictor, seconds: number): Promise<Outcomes["never"]> {
  const folder = mkdtempSync(join(tmpdir(), "hopgraph-incremental-"));
  try {
    await trained.save(folder);
    using loaded = await LinkPredictor.load(folder, all, { workers: 0 });
    return { auc: (await loaded.evaluate(test)).auc, seconds };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

await using present = await load([...past, ...gain]);
const [stopped, stoppedSeconds] = await timed(() => train(present, options));
// Early stopping keeps the newest edges from training, so the same number of epochs is also run on all of them.
const onAll = { ...options, validation: 0, epochs: stopped.best.epoch };
const [refitted, refittedSeconds] = await timed(() => train(present, onAll));

await using g = await load(past);
const old = (await train(g, onAll)).model;
await g.update({ edges: { e: gain } });
const never = await scored(old, 0);
const [, seconds] = await timed(() => old.catchUp());
const outcomes: Outcomes = {
  never,
  incremental: await scored(old, seconds),
  stopped: await scored(stopped.model, stoppedSeconds),
  refitted: await scored(refitted.model, refittedSeconds),
};
console.log(JSON.stringify(outcomes));
