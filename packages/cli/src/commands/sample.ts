import type { Batch } from "@hopgraph/engine";
import { Command, Option } from "commander";
import { count, graphArgument, open } from "../arguments.ts";
import { FORMATS } from "../batch-formats.ts";

interface Flags {
  readonly seed?: number;
  readonly workers?: number;
  readonly batches?: number;
  readonly rank?: number;
  readonly worldSize?: number;
  readonly epoch?: number;
  readonly fromBatch?: number;
  readonly format: keyof typeof FORMATS;
}

/** The first `limit` batches, each released when the next is asked for. */
async function* firstBatches(dataset: AsyncIterable<Batch>, limit: number): AsyncGenerator<Batch> {
  let left = limit;
  if (left === 0) return;
  for await (using batch of dataset) {
    yield batch;
    if (--left === 0) return;
  }
}

export const sampleCommand = new Command("sample")
  .description("run a GSL query and stream its batches")
  .addArgument(graphArgument())
  .argument("<gsl>", "the query")
  .option("--seed <n>", "fixes every random choice (default: 0)", count)
  .option("--workers <n>", "sampling threads; 0 for none (default: the cores, up to 4)", count)
  .option("--rank <n>", "take this share of the seeds, from 0", count)
  .option("--world-size <n>", "the number of shares (default: 1)", count)
  .option("--epoch <n>", "the epoch to make, from 0 (default: 0)", count)
  .option("--from-batch <n>", "the first batch to make, from 0 (default: 0)", count)
  .option("--batches <n>", "stop after this many (default: one epoch)", count)
  .addOption(
    new Option("--format <format>", "a preview, a line of JSON a batch, or an Arrow IPC stream")
      .choices(Object.keys(FORMATS))
      .default("table"),
  )
  .addHelpText(
    "after",
    `\nExample:\n  hopgraph sample cora.json 'g.V("paper").batch(4).alias("p").outV("cites").sample(2).alias("n")' --batches 1`,
  )
  .action(async (location: string, text: string, flags: Flags) => {
    const { batches = Number.POSITIVE_INFINITY, format, epoch, fromBatch, ...options } = flags;
    await using g = await open(location);
    await FORMATS[format](
      firstBatches(g.dataset(g.parse(text), { ...options, resume: { epoch, batch: fromBatch } }), batches),
    );
  });
