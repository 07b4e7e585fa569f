// `npm run bench:incremental [set…] [--earlier]`: a model that is never updated, one that catches up and one that is
// trained afresh, on the same future edges. HOPGRAPH_DATA names the data folder, as docs/accuracy.md describes.
import { execFile } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { parseArgs, promisify } from "node:util";
import type { Outcomes } from "./incremental-job.ts";

const MODELS: Readonly<Record<string, string>> = { collegemsg: "tgat", "movielens-small": "sage" };
const SEEDS = [0, 1, 2];
/** Where the past, the gain and the future end. Settings are chosen on the earlier cuts, which leave the last out. */
const CUTS = { latest: [0.75, 0.85, 1], earlier: [0.65, 0.75, 0.85] };
const [MOST_GAP, MOST_SHARE] = [0.02, 1 / 5];

const NAMES: Record<keyof Outcomes, string> = {
  never: "never updated",
  incremental: "incremental",
  stopped: "retrained, stopping early",
  refitted: "retrained on all, for those epochs",
};

const data = process.env.HOPGRAPH_DATA;
if (!data) throw new Error("Set HOPGRAPH_DATA to the folder that docs/accuracy.md describes.");
const { values, positionals } = parseArgs({ options: { earlier: { type: "boolean" } }, allowPositionals: true });
// Retraining TGAT on CollegeMsg takes minutes for each seed, so that runs only when it is named.
const sets = positionals.length > 0 ? positionals : ["movielens-small"];
const unknown = sets.find((set) => !Object.hasOwn(MODELS, set));
if (unknown) throw new Error(`Unknown data set "${unknown}". Choose from ${Object.keys(MODELS).join(", ")}.`);

const waiting = sets.flatMap((set) => SEEDS.map((seed) => ({ set, seed })));
const results = new Map(sets.map((set): [string, Outcomes[]] => [set, []]));

/** A job has one thread, so there is a lane for each core. */
async function lane(): Promise<void> {
  const script = fileURLToPath(new URL("incremental-job.ts", import.meta.url));
  for (let job = waiting.shift(); job; job = waiting.shift()) {
    const args = [data, job.set, MODELS[job.set], job.seed, ...CUTS[values.earlier ? "earlier" : "latest"]].map(String);
    const { stdout } = await promisify(execFile)(process.execPath, [...process.execArgv, script, ...args]);
    console.error(`${job.set}, seed ${job.seed}: ${stdout.trim()}`);
    results.get(job.set)?.push(JSON.parse(stdout));
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, lane));

for (const [set, runs] of results) {
  const mean = (kind: keyof Outcomes, measure: "auc" | "seconds"): number =>
    runs.reduce((sum, run) => sum + run[kind][measure], 0) / runs.length;
  const rows = (Object.keys(NAMES) as (keyof Outcomes)[]).map((kind) => {
    const scores = runs.map((run) => run[kind].auc).sort((a, b) => a - b);
    const range = `${scores[0].toFixed(3)} to ${scores[scores.length - 1].toFixed(3)}`;
    return [
      NAMES[kind],
      { auc: Number(mean(kind, "auc").toFixed(4)), range, seconds: Number(mean(kind, "seconds").toFixed(1)) },
    ];
  });
  console.log(`${set}, ${MODELS[set]}`);
  console.table(Object.fromEntries(rows));
  const gap = Math.max(mean("stopped", "auc"), mean("refitted", "auc")) - mean("incremental", "auc");
  const share = mean("incremental", "seconds") / mean("stopped", "seconds");
  const gain = mean("incremental", "auc") - mean("never", "auc");
  for (const [text, isMet] of [
    [`${(-gap).toFixed(4)} ahead of the better retraining (at least -${MOST_GAP})`, gap <= MOST_GAP],
    [`${share.toFixed(3)} of the time of stopping early (at most ${MOST_SHARE})`, share <= MOST_SHARE],
    [`${gain.toFixed(4)} ahead of never updating (more than 0)`, gain > 0],
  ] as const) {
    console.log(isMet ? text : `${text}: MISSED`);
    if (!isMet) process.exitCode = 1;
  }
}
