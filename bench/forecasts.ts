// `npm run bench:forecasts [filter…]`: forecasts from raw files with the defaults, beside LightGBM on window aggregates.
// HOPGRAPH_DATA names the data folder, as docs/accuracy.md describes. One job runs at a time, on every core.
import { existsSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";
import { BENCH_HOME } from "./home.ts";
import { hopgraph, type MeasuredRun, measured } from "./measured-run.ts";

interface Row {
  readonly name: string;
  readonly set: string;
  readonly flags: readonly string[];
  readonly score: "auc" | "mae" | "map";
  readonly target?: number;
  /** Default 3. */
  readonly seeds?: number;
  /** The arguments of the peer, if it has this task. */
  readonly peer?: readonly string[];
}

const data = process.env.HOPGRAPH_DATA;
if (!data) throw new Error("Set HOPGRAPH_DATA to the folder that docs/accuracy.md describes.");
const PYTHON = join(BENCH_HOME, "lightgbm", "bin", "python");
const PEER = fileURLToPath(new URL("peers/lightgbm_forecasts.py", import.meta.url));

function f1(task: string, score: Row["score"], own: number, frozen: number): Row[] {
  const flags = ["--examples", resolve(data as string, "f1", "tasks", `driver-${task}.csv`)];
  const freeze = ["--freeze-at", "2010-01-01"];
  return [
    { name: `f1 ${task}`, set: "f1", flags, score, target: own, peer: [task] },
    {
      name: `f1 ${task}, frozen`,
      set: "f1",
      flags: [...flags, ...freeze],
      score,
      target: frozen,
      peer: [task, ...freeze],
    },
  ];
}

function journey(name: string, question: string, score: Row["score"], target: number): Row {
  const flags = ["--validation-from", "2017-10-08", "--test-from", "2017-11-05", "--predict", `PREDICT ${question}`];
  return {
    name: `journey ${name}`,
    set: "complete-journey",
    flags,
    score,
    target,
    peer: score === "map" ? undefined : [name],
  };
}

const ACTIVE = "FOR EACH households.household_id WHERE COUNT(transactions.*, -90, 0, days) > 0";
const ROWS: readonly Row[] = [
  ...f1("dnf", "auc", 0.835, 0.74),
  ...f1("top3", "auc", 0.91, 0.8),
  ...f1("position", "mae", 2.7, 3.9),
  journey("churn", `COUNT(transactions.*, 0, 14, days) = 0 ${ACTIVE}`, "auc", 0.85),
  journey("spend", `SUM(transactions.sales_value, 0, 28, days) ${ACTIVE}`, "mae", 69),
  journey(
    "products",
    "LIST_DISTINCT(transactions.product_id, 0, 28, days) RANK TOP 10 FOR EACH households.household_id",
    "map",
    0.29,
  ),
  {
    name: "flights delay",
    set: "nycflights13",
    flags: [
      "--predict",
      "PREDICT flights.arr_delay FOR EACH flights.id",
      "--hide",
      "dep_time,dep_delay,arr_time,air_time",
    ],
    score: "mae",
    seeds: 1,
  },
];

type Scores = Readonly<Record<string, number>>;
type Run = MeasuredRun & { readonly test: Scores; readonly baselines?: Readonly<Record<string, Scores>> };

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value) / values.length;

function summary(runs: readonly Run[], score: string): string {
  const scores = runs.map(({ test }) => test[score]);
  const range = `${Math.min(...scores).toPrecision(4)} to ${Math.max(...scores).toPrecision(4)}`;
  const megabytes = Math.max(...runs.map((run) => run.megabytes));
  return `${mean(scores).toPrecision(4)} (${range}), ${mean(runs.map((run) => run.seconds)).toFixed(1)} s, ${megabytes} MB`;
}

async function measure({ name, set, flags, score, target, peer, seeds = 3 }: Row, manifest: string): Promise<void> {
  const ours: Run[] = [];
  const theirs: Run[] = [];
  const parsed = (run: MeasuredRun): Run => ({ ...run, ...JSON.parse(run.output) });
  for (const seed of Array.from({ length: seeds }, (_, own) => ["--seed", String(own)])) {
    ours.push(parsed(await hopgraph("train", manifest, ...flags, ...seed, "--json")));
    if (peer && existsSync(PYTHON))
      theirs.push(parsed(await measured(PYTHON, PEER, resolve(data as string, set), ...peer, ...seed)));
  }
  if (theirs.some(({ test }) => test.count !== ours[0].test.count))
    throw new Error(`The peer has other test examples for ${name}.`);
  const reached = mean(ours.map(({ test }) => test[score]));
  const isMissed = target !== undefined && (score === "mae" ? reached > target : reached < target);
  if (isMissed) process.exitCode = 1;
  const baselines = Object.keys(ours[0].baselines ?? {}).map(
    (own) => `${own} ${mean(ours.map((run) => run.baselines?.[own][score] as number)).toPrecision(4)}`,
  );
  console.log(
    `${name}: ${score} on ${ours[0].test.count} examples${target ? `, target ${target}` : ""}${isMissed ? ", MISSED" : ""}`,
  );
  console.log(`  hopgraph  ${summary(ours, score)}`);
  if (peer)
    console.log(`  LightGBM  ${theirs.length > 0 ? summary(theirs, score) : "run bench/peers/setup.sh lightgbm"}`);
  console.log(`  ${baselines.join(", ")}`);
}

/** The churn question for three epochs, on copies of the households with all their transactions. */
async function measureGrowth(scratch: string): Promise<void> {
  const { flags } = ROWS.find(({ name }) => name === "journey churn") as Row;
  const connection = await (await DuckDBInstance.create()).connect();
  const quoted = (path: string): string => `'${path.replaceAll("'", "''")}'`;
  for (const copies of [1, 10]) {
    const folder = join(scratch, `copies-${copies}`);
    mkdirSync(folder);
    for (const file of ["households.csv", "products.csv.gz", "transactions.csv.gz"]) {
      const table = quoted(resolve(data as string, "complete-journey", file));
      const renumbered = `* EXCLUDE (copy) REPLACE (household_id + 10000 * copy AS household_id) FROM ${table}, range(${copies}) AS copies(copy)`;
      const rows = file.startsWith("products") ? `* FROM ${table}` : renumbered;
      await connection.run(`COPY (SELECT ${rows}) TO ${quoted(join(folder, file.replace(".gz", "")))}`);
    }
    const manifest = join(scratch, `copies-${copies}.json`);
    await hopgraph("init", folder, "--relational", "--out", manifest);
    const { seconds, megabytes } = await hopgraph("train", manifest, ...flags, "--epochs", "3");
    console.log(`growth, ${copies} times the rows: ${seconds.toFixed(1)} s, ${megabytes} MB`);
  }
  connection.closeSync();
}

const filters = process.argv.slice(2);
const scratch = mkdtempSync(join(tmpdir(), "hopgraph-forecasts-"));
try {
  for (const row of ROWS.filter(({ name }) => filters.length === 0 || filters.some((text) => name.includes(text)))) {
    const manifest = join(scratch, `${row.set}.json`);
    if (!existsSync(manifest)) {
      const { seconds } = await hopgraph("init", resolve(data, row.set), "--out", manifest);
      console.log(`init ${row.set}: ${seconds.toFixed(1)} s`);
    }
    await measure(row, manifest);
  }
  if (filters.length === 0 || filters.includes("growth")) await measureGrowth(scratch);
} finally {
  rmSync(scratch, { recursive: true });
}
