// `npm run bench:accuracy [filter…]`: what `hopgraph train` reaches on public data, as the mean of several seeds.
// HOPGRAPH_DATA names the data folder, as docs/accuracy.md describes. Every flag below was chosen on validation scores.
import { execFile, spawnSync } from "node:child_process";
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
/** What the command reaches with no flag for the model, and with a search of so many seconds. */
function defaultsAndTuned(
  set: SetName,
  score: string,
  targets: (number | undefined)[],
  seconds: number,
  seeds = 5,
): Row[] {
  const task = { nci1: "--task graph ", "bitcoin-alpha": "--task edge " }[set as string] ?? "";
  const rows = [{ set, flags: task.trim(), score, seeds, target: targets[0] }];
  return seconds > 0
    ? [...rows, { set, flags: `${task}--tune ${seconds}`, score, seeds: 3, target: targets[1] }]
    : rows;
}

const ROWS: readonly Row[] = [
  ...defaultsAndTuned("minesweeper", "auc", [0.93, 0.975], 420),
  ...defaultsAndTuned("squirrel-filtered", "accuracy", [undefined, 0.44], 100),
  ...defaultsAndTuned("cora", "accuracy", [0.82, 0.835], 60),
  ...defaultsAndTuned("pubmed", "accuracy", [0.785, 0.8], 240),
  ...defaultsAndTuned("imdb", "accuracy", [0.57, 0.59], 120),
  ...defaultsAndTuned("us-county", "r2", [0.62, 0.68], 60),
  ...defaultsAndTuned("bitcoin-alpha", "auc", [0.8], 0),
  ...defaultsAndTuned("nci1", "accuracy", [0.78, 0.8], 240, 10),
  ...defaultsAndTuned("esol", "rmse", [0.8, 0.65], 240),
  ...defaultsAndTuned("movielens-ratings", "rmse", [0.87, 0.85], 90, 3),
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

/** Each job is held to a core of its own where `taskset` can do that, so that a search's seconds are those of one core. */
const cores = /: ([\d,-]+)$/m
  .exec(spawnSync("taskset", ["-cp", String(process.pid)], { encoding: "utf8" }).stdout ?? "")?.[1]
  .split(",")
  .flatMap((span) => {
    const [first, last = first] = span.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, i) => String(first + i));
  });
const lanes: Promise<unknown>[] = Array.from({ length: availableParallelism() }, () => Promise.resolve());
let queue: Promise<unknown> = Promise.resolve();
function inTurn<T>(job: (lane: number) => Promise<T>): Promise<T> {
  const started = queue.then(async () => {
    const lane = await Promise.race(lanes.map((busy, i) => busy.then(() => i)));
    const result = job(lane);
    lanes[lane] = result.catch(() => undefined);
    return { result };
  });
  queue = started;
  return started.then(({ result }) => result);
}

type Scores = Readonly<Record<string, number>>;

interface ResultLine {
  readonly test: Scores;
  readonly baselines?: Readonly<Record<string, Scores>>;
  readonly tuning?: { readonly flags: string };
}

async function measure(
  { set, flags, score, seeds: count, target }: Row,
  manifestFor: (seed: number) => string,
): Promise<object> {
  const seeds = Array.from({ length: count }, (_, seed) => seed);
  const train = async (seed: number, lane: number): Promise<ResultLine> => {
    const own = [...flags.split(" ").filter(Boolean), "--seed", String(seed), "--workers", "0", "--json"];
    const command = [process.execPath, near("../dist/cli.js"), "train", manifestFor(seed), ...own];
    const [program, ...args] = cores ? ["taskset", "-c", cores[lane], ...command] : command;
    const line: ResultLine = JSON.parse((await run(program, args, { maxBuffer: 1 << 28 })).stdout);
    console.error(`${set} ${flags} --seed ${seed}: ${line.test[score].toFixed(4)} ${line.tuning?.flags ?? ""}`);
    return line;
  };
  const [lines, { least: wanted, why }] = await Promise.all([
    Promise.all(seeds.map((seed) => inTurn((lane) => train(seed, lane)))),
    typeof target === "function" ? inTurn(() => target(manifestFor(0), seeds)) : ({ least: target } as Target),
  ]);
  const scores = lines.map(({ test }) => test[score]);
  const isMissed = wanted !== undefined && (score === "rmse" ? mean(scores) > wanted : mean(scores) < wanted);
  if (isMissed) process.exitCode = 1;
  const baselines = Object.keys(lines[0].baselines ?? {}).map(
    (name) => `${name} ${mean(lines.map((line) => line.baselines?.[name]?.[score] ?? Number.NaN)).toFixed(3)}`,
  );
  return {
    data: set,
    flags,
    score,
    mean: Number(mean(scores).toFixed(4)),
    range: `${Math.min(...scores).toFixed(3)} to ${Math.max(...scores).toFixed(3)}`,
    target: [wanted?.toFixed(4), why && `(${why})`, isMissed && "MISSED"].filter(Boolean).join(" "),
    baselines: baselines.join(", "),
  };
}

async function main(folder: string): Promise<void> {
  const filters = process.argv.slice(2);
  const nameOf = ({ set, flags }: Row): string => `${set} ${flags}${/--model|--tune/.test(flags) ? "" : " defaults"}`;
  const rows = ROWS.filter((row) =>
    filters.length === 0 ? !row.flags.includes("tune") : filters.some((text) => nameOf(row).includes(text)),
  );
  const scratch = mkdtempSync(join(tmpdir(), "hopgraph-accuracy-"));
  try {
    const manifests = new Map<string, string>();
    const manifestFor = (set: SetName, seed: number): string => {
      const path = manifests.get(`${set} ${seed}`) ?? manifestOf(set, folder, scratch, seed);
      manifests.set(`${set} ${seed}`, path);
      return path;
    };
    console.table(await Promise.all(rows.map((row) => measure(row, (seed) => manifestFor(row.set, seed)))));
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

await main(data);
