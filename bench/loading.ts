// `npm run bench:load`: the time and peak memory from an edge file to a first batch, at a tenth and at the full size.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { benchmarkGraph, writeCsv } from "./benchmark-graph.ts";

/** The benchmark graph's edges with a row for each direction: 25M rows at the full size. */
function directedRows(folder: string): string {
  const path = join(folder, "both-ways.csv");
  if (existsSync(path)) return path;
  const ends = new Int32Array(new Uint8Array(readFileSync(join(folder, "edges.i32"))).buffer);
  writeCsv(
    `${path}.part`,
    "src,dst",
    ends.length,
    (row) => `${ends[row]},${ends[(row + ends.length / 2) % ends.length]}`,
  );
  renameSync(`${path}.part`, path);
  return path;
}

/** Each load has a process of its own, so that its peak memory is its own. */
const PROGRAM = `
  import { graph } from "hopgraph";
  const [source, directed] = process.argv.slice(1);
  const started = performance.now();
  const g = await graph().edge("e", { source, from: "v", to: "v", directed: directed === "true" }).load();
  await g.sample(g.V("v").outV("e").sample(10).alias("n").values(), { ids: [0] });
  const seconds = Number(((performance.now() - started) / 1000).toFixed(1));
  console.log(JSON.stringify({ rows: g.summary.edges.e.rows, seconds, "peak MB": Math.round(process.resourceUsage().maxRSS * 1.024e-3) }));`;

const files = [0.1, 1].map((scale) => directedRows(benchmarkGraph(scale)));
console.table(
  [true, false].flatMap((directed) =>
    files.map((file) => {
      const output = execFileSync(process.execPath, ["--input-type=module", "-e", PROGRAM, file, String(directed)], {
        encoding: "utf8",
      });
      return { directed, ...JSON.parse(output) };
    }),
  ),
);
