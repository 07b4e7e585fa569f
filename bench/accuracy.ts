// `npm run bench:accuracy [filter…]`: what `hopgraph train` reaches on public data, as the mean of several seeds.
// HOPGRAPH_DATA names the data folder, as docs/accuracy.md describes. Every flag below was chosen on validation scores.
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { manifestOf, type SetName } from "./accuracy-sets.ts";
import { BENCH_HOME } from "./home.ts";
import { mostPopularRecall } from "./most-popular.ts";

interface Row {
  readonly set: SetName;
  readonly flags: string;
  readonly score: string;
  readonly seeds: number;
  /** A score to reach, or how to find it by running a rival. */
  readonly target?: number | ((manifest: string, seeds: readonly number[]) => Promise<Target>);
}

interface Target {
  readonly least?: number;
  readonly why?: string;
}

const data = process.env.HOPGRAPH_DATA;
if (!data) throw new Error("Set HOPGRAPH_DATA to the folder that docs/accuracy.md describes.");
const run = promisify(execFile);
const near = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value) / values.length;

async function withinAPointOfPyg(): Promise<Target> {
  const python = join(BENCH_HOME, "pyg", "bin", "python");
  if (!existsSync(python)) return { why: "run bench/peers/setup.sh pyg to compare with PyG" };
  const { stdout } = await run(python, [near("peers/pyg_rgcn.py"), resolve(data as string, "imdb")], {
    env: { ...process.env, OMP_NUM_THREADS: "1" },
  });
  const { accuracy } = JSON.parse(stdout);
  return { least: accuracy - 0.01, why: `PyG has ${accuracy.toFixed(4)}` };
}

async function aheadOfPopular(manifest: string, seeds: readonly number[]): Promise<Target> {
  const recall = mean(await Promise.all(seeds.map((seed) => mostPopularRecall(manifest, seed, 20))));
  return { least: 1.25 * recall, why: `most popular has ${recall.toFixed(4)}` };
}

const BY_TIME = "--validation 0.15 --test 0.15 --monitor averagePrecision --patience 1";
const ROWS: readonly Row[] = [
  { set: "cora", flags: "--model gat", score: "accuracy", seeds: 5, target: 0.815 },
  { set: "cora", flags: "--model sage --form ego", score: "accuracy", seeds: 5, target: 0.79 },
  { set: "cora", flags: "--model gat --form ego", score: "accuracy", seeds: 5, target: 0.79 },
  ...(["cora", "pubmed"] as const).flatMap((set) =>
    ["gcn", "sage"].map((model) => ({ set, flags: `--model ${model}`, score: "accuracy", seeds: 5 })),
  ),
  { set: "usair", flags: "--model seal", score: "auc", seeds: 5, target: 0.955 },
  {
    set: "imdb",
    flags: "--model rgcn --fanouts all,all,all,all --no-normalise --weight-decay 0.01",
    score: "accuracy",
    seeds: 5,
    target: withinAPointOfPyg,
  },
  {
    set: "blogcatalog",
    flags: "--model node2vec --p 0.25 --q 0.25 --validation 0 --test 0.5 --epochs 15",
    score: "rankedMacroF1",
    seeds: 3,
    target: 0.24,
  },
  {
    set: "movielens-small",
    flags: "--model bipartite-sage --top 20",
    score: "recall",
    seeds: 3,
    target: aheadOfPopular,
  },
  { set: "movielens-small", flags: "--model ultragcn --top 20", score: "recall", seeds: 3, target: aheadOfPopular },
  { set: "wn18rr", flags: "--model transe --top 10", score: "hits", seeds: 3, target: 0.4 },
  { set: "collegemsg", flags: `--model tgat ${BY_TIME}`, score: "averagePrecision", seeds: 3, target: 0.78 },
  { set: "collegemsg", flags: `--model tgn ${BY_TIME}`, score: "averagePrecision", seeds: 3, target: 0.88 },
];

/** Each job has one thread, so as many run at once as there are cores. */
const lanes: Promise<unknown>[] = Array.from({ length: availableParallelism() }, () => Promise.resolve());
let queue: Promise<unknown> = Promise.resolve();
function inTurn<T>(job: () => Promise<T>): Promise<T> {
  const started = queue.then(async () => {
    const lane = await Promise.race(lanes.map((busy, i) => busy.then(() => i)));
    const result = job();
    lanes[lane] = result.catch(() => undefined);
    return { result };
  });
  queue = started;
  return started.then(({ result }) => result);
}

async function measure({ set, flags, score, seeds: count, target }: Row, manifest: string): Promise<object> {
  const seeds = Array.from({ length: count }, (_, seed) => seed);
  const train = async (seed: number): Promise<number> => {
    const args = [
      near("../dist/cli.js"),
      "train",
      manifest,
      ...flags.split(" "),
      "--seed",
      String(seed),
      "--workers",
      "0",
      "--json",
    ];
    const value = JSON.parse((await run(process.execPath, args)).stdout).test[score];
    console.error(`${set} ${flags} --seed ${seed}: ${value.toFixed(4)}`);
    return value;
  };
  const [scores, { least, why }] = await Promise.all([
    Promise.all(seeds.map((seed) => inTurn(() => train(seed)))),
    typeof target === "function" ? inTurn(() => target(manifest, seeds)) : ({ least: target } as Target),
  ]);
  const isMissed = least !== undefined && mean(scores) < least;
  if (isMissed) process.exitCode = 1;
  return {
    data: set,
    flags,
    score,
    mean: Number(mean(scores).toFixed(4)),
    range: `${Math.min(...scores).toFixed(3)} to ${Math.max(...scores).toFixed(3)}`,
    target: [least?.toFixed(4), why && `(${why})`, isMissed && "MISSED"].filter(Boolean).join(" "),
  };
}

async function main(folder: string): Promise<void> {
  const filters = process.argv.slice(2);
  const rows = ROWS.filter(
    ({ set, flags }) => filters.length === 0 || filters.some((text) => `${set} ${flags}`.includes(text)),
  );
  const scratch = mkdtempSync(join(tmpdir(), "hopgraph-accuracy-"));
  try {
    const manifests = rows.map(({ set }) => manifestOf(set, folder, scratch));
    console.table(await Promise.all(rows.map((row, i) => measure(row, manifests[i]))));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

await main(data);
