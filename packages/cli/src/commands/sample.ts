import type { Batch } from "@hopgraph/engine";
import { counted, temporalNotes } from "@hopgraph/gsl";
import { Command, Option } from "commander";
import { graphArgument, memoryOption, open, parseCount, parseOutputPath, type StoreFlags } from "../arguments.ts";
import { BATCH_FORMATS } from "../batch-formats.ts";
import { note, say } from "../messages.ts";

interface SampleFlags extends StoreFlags {
  readonly seed?: number;
  readonly workers?: number;
  readonly batches?: number;
  readonly rank?: number;
  readonly worldSize?: number;
  readonly epoch?: number;
  readonly epochs?: number;
  readonly fromBatch?: number;
  readonly out?: string;
  readonly format: keyof typeof BATCH_FORMATS;
}

/** The first `limit` batches of each epoch, each released when the next is asked for. */
async function* batchesOf(dataset: AsyncIterable<Batch>, epochs: number, limit: number): AsyncGenerator<Batch> {
  if (limit === 0) return;
  for (let epoch = 0; epoch < epochs; epoch++) {
    let made = 0;
    for await (using batch of dataset) {
      yield batch;
      if (++made === limit) break;
    }
    // Without seeds every epoch is empty. The first alone may be so because --from-batch skipped all of it.
    if (made === 0 && epoch > 0) return;
  }
}

export const sampleCommand = new Command("sample")
  .description("run a GSL query and stream its batches")
  .addArgument(graphArgument())
  .argument("<gsl>", "the query")
  .option("--seed <n>", "fixes every random choice (default: 0)", parseCount)
  .option("--workers <n>", "sampling threads; 0 for none (default: the cores, up to 4)", parseCount)
  .option("--rank <n>", "take this share of the seeds, from 0", parseCount)
  .option("--world-size <n>", "the number of shares (default: 1)", parseCount)
  .option("--epoch <n>", "the first epoch to make, from 0 (default: 0)", parseCount)
  .option("--epochs <n>", "how many epochs to make, one after another (default: 1)", parseCount)
  .option("--from-batch <n>", "the first batch to make, from 0 (default: 0)", parseCount)
  .option("--batches <n>", "end each epoch after this many (default: all)", parseCount)
  .addOption(
    new Option("--format <format>", "a preview, a line of JSON a batch, or an Arrow IPC stream")
      .choices(Object.keys(BATCH_FORMATS))
      .default("table"),
  )
  .addOption(
    new Option("--out <file>", "write the window aggregates, a row for each seed, to a .parquet, .csv or .arrow file")
      .argParser(parseOutputPath)
      .conflicts(["format", "batches", "epochs"]),
  )
  .addOption(memoryOption())
  .addHelpText(
    "after",
    `\nExample:\n  hopgraph sample cora.json 'g.V("paper").batch(4).alias("p").outV("cites").sample(2).alias("n")' --batches 1`,
  )
  .action(async (location: string, text: string, flags: SampleFlags) => {
    const { batches = Number.POSITIVE_INFINITY, epochs = 1, format, epoch, fromBatch, memory, out, ...options } = flags;
    await using g = await open(location, { memory });
    const query = g.parse(text);
    for (const found of temporalNotes(query.plan, g.schema)) note(found);
    const dataset = g.dataset(query, { ...options, resume: { epoch, batch: fromBatch } });
    if (out === undefined) await BATCH_FORMATS[format](batchesOf(dataset, epochs, batches));
    else say(`Wrote ${counted(await dataset.writeAggregates(out), "row")} to ${out}.`);
  });
