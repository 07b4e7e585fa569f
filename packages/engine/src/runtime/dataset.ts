import { type AliasPositions, counted, defineDisplay, type GraphTypes, type Plan, planCard } from "@hopgraph/gsl";
import { Batch } from "../batch/batch.ts";
import { invalidArgument } from "../checks/errors.ts";
import { aggregatesTable } from "../export/aggregates-table.ts";
import type { OutputChunk } from "../export/columns.ts";
import { batchCount } from "./batch-seeds.ts";
import { type DatasetOptions, type DatasetSettings, datasetSettings } from "./dataset-options.ts";
import { withLazyFields } from "./lazy-fields.ts";
import { prefetch } from "./prefetch.ts";
import { checkSeedPairs, prepareJob, type SeedPairs, withSeedOptions } from "./prepare-job.ts";
import type { GraphRuntime } from "./runtime.ts";
import { canUseWorkers } from "./worker-pool.ts";

/**
 * The batches of a query, in order. Each `for await` over it is the next epoch, and reads the version of the graph at
 * which it began.
 *
 * @example
 * const data = g.dataset(query, { seed: 1 });
 * for (let epoch = 0; epoch < 10; epoch++) for await (using batch of data) console.log(batch);
 */
export class Dataset<G extends GraphTypes = GraphTypes, A extends AliasPositions = AliasPositions>
  implements AsyncIterable<Batch<G, A>>
{
  readonly #runtime: GraphRuntime;
  readonly #plan: Plan;
  readonly #settings: DatasetSettings;
  readonly #signal?: AbortSignal;
  readonly #pairs?: SeedPairs;
  #largestBatch = 0;
  #epoch: number;

  /** @internal */
  constructor(runtime: GraphRuntime, plan: Plan, options: DatasetOptions) {
    this.#runtime = runtime;
    this.#settings = datasetSettings(options);
    this.#pairs = checkSeedPairs(plan, runtime.store.schema, options);
    this.#plan = withSeedOptions(plan, runtime.store.schema, options);
    this.#signal = options.signal;
    this.#epoch = this.#settings.resume.epoch;
    runtime.buffers.reserve(this.#settings.window + 2);
  }

  [Symbol.asyncIterator](): AsyncGenerator<Batch<G, A>> {
    return this.#run(this.#epoch++);
  }

  /**
   * Writes the next epoch's window aggregates to a `.parquet`, `.csv` or `.arrow` file, with a row for each seed beside its id
   * and time. Returns the number of rows.
   *
   * @example
   * await g.dataset(g.V("user").windowAggregate("buy").alias("x").values()).writeAggregates("features.parquet");
   */
  async writeAggregates(path: string): Promise<number> {
    if (this.#plan.steps[0].order === "endless")
      throw invalidArgument(
        "shuffle({traverse: false}) draws seeds for ever, so they cannot be written to a file. Remove it.",
      );
    const { plan, columns, chunkOf } = aggregatesTable(this.#plan, this.#runtime.store.schema);
    const { writeTable } = await import("../export/write-table.ts");
    async function* chunks(batches: AsyncIterable<Batch<G, A>>): AsyncGenerator<OutputChunk> {
      for await (using batch of batches) yield chunkOf(batch as unknown as Batch);
    }
    return writeTable(path, columns, chunks(this.#run(this.#epoch++, plan)));
  }

  async *#run(epoch: number, plan = this.#plan): AsyncGenerator<Batch<G, A>> {
    const { resume } = this.#settings;
    const { store, buffers: pool } = this.#runtime;
    this.#signal?.throwIfAborted();
    const job = await prepareJob(store, plan, this.#settings, epoch, this.#pairs);
    const { workers, window } = canUseWorkers(job.snapshot) ? this.#settings : { workers: 0, window: 0 };
    const skipped = epoch === resume.epoch ? resume.batch : 0;
    const run = this.#runtime.runner(workers);
    const make = async (position: number): Promise<Batch<G, A>> => {
      const batch = skipped + position;
      const memory = pool.take(this.#largestBatch, workers > 0);
      const { results, buffers, bytesUsed } = await run({ job, batch, memory });
      this.#largestBatch = Math.max(this.#largestBatch, bytesUsed);
      // A shared buffer returns from a worker as a new object, but the pool tracks the lifetime of the original.
      const first = memory instanceof SharedArrayBuffer ? memory : buffers[0];
      return new Batch(
        { plan, schema: store.schema, version: store.version, epoch, number: batch },
        withLazyFields(results, job),
        () => pool.give(buffers.with(0, first), workers > 0),
      );
    };
    for await (const batch of prefetch(batchCount(job) - skipped, window, make, this.#signal)) {
      this.#runtime.checkOpen();
      yield batch;
    }
  }

  static {
    defineDisplay(Dataset.prototype, (dataset) => {
      const { seed, workers } = dataset.#settings;
      const title = `Dataset with seed ${seed} and ${counted(workers, "worker")}, before epoch ${dataset.#epoch}`;
      return { ...planCard(dataset.#plan), title };
    });
  }
}
