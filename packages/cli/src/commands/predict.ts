import { dirname, join, parse } from "node:path";
import type { BackendChoice, WritePredictionsOptions } from "@hopgraph/nn";
import { Command, Option } from "commander";
import { backendOption, graphArgument, memoryOption, open, parseOutputPath, type StoreFlags } from "../arguments.ts";
import { interruption } from "../interrupt.ts";
import { note, say } from "../messages.ts";

interface PredictFlags extends WritePredictionsOptions, StoreFlags {
  readonly out: string;
  readonly ids?: string[];
  readonly split?: string;
  readonly sampled?: boolean;
  readonly backend: BackendChoice;
}

async function run(folder: string, location: string, flags: PredictFlags): Promise<void> {
  const { out, ids, split, sampled, backend, memory, ...options } = flags;
  const { useBackend, writePredictions } = await import("@hopgraph/nn");
  useBackend(backend);
  await using g = await open(location, { memory });
  using interrupt = interruption();
  const { signal } = interrupt;
  try {
    if (options.explain && ids === undefined && options.pairs === undefined)
      say(
        "Reasons take up to some hundred runs of the model a row. --ids picks a few vertices, and --pairs a few edges.",
      );
    const exact = sampled ? false : options.exact;
    const rows = await writePredictions(folder, g, out, {
      ...options,
      vertices: ids ?? split,
      exact,
      signal,
      onNote: note,
    });
    say(`Wrote ${rows} row${rows === 1 ? "" : "s"} to ${out}.`);
    if (options.explain)
      say(`Open ${join(dirname(out), parse(out).name)}.reasons.html in a browser for pictures of the reasons.`);
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
}

export const predictCommand = new Command("predict")
  .description("write a model's labels, embeddings, recommendations or pair scores to a file")
  .argument("<run>", "a folder that train --out wrote")
  .addArgument(graphArgument())
  .requiredOption("--out <file>", "a .csv, .parquet or .arrow file", parseOutputPath)
  .addOption(new Option("--ids <id...>", "only these vertices").conflicts("split"))
  .option("--split <name>", "only the vertices or edges of this split")
  .option("--sampled", "sample neighbours as in training")
  .addOption(backendOption())
  .addOption(memoryOption())
  .addHelpText(
    "after",
    "\nExamples:\n  hopgraph predict runs/cora cora.json --out labels.csv\n  hopgraph predict runs/shop shop.json --top 20 --out top.parquet\n  hopgraph predict runs/churn shop.json --at 2018-01-01 --out churn.csv",
  )
  .action(run);
