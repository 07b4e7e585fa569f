import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { builtFile } from "@hopgraph/engine/internal";
import { type MatMulJob, type MatMulKernels, MatMulWorkQueue } from "./matmul-queue.ts";
import type { MatMulThreadData } from "./matmul-thread.ts";
import { isShared } from "./shared-memory.ts";

/** Multiplications in a block: enough, at about 0.3 ms, that waking a thread and packing the operands cost little. */
const BLOCK = 2 ** 23;

export const DEFAULT_THREADS = Math.min(8, availableParallelism());

/** Blocks are cut from the longer side, so that little is packed twice, and stay whole tiles. */
function blockShape(m: number, n: number, blocks: number): [height: number, width: number] {
  let height = m;
  let width = n;
  for (let count = 1; 2 * count <= blocks && Math.max(height, width) >= 64; count *= 2) {
    if (height >= width) height = 4 * Math.ceil(height / 8);
    else width = 8 * Math.ceil(width / 16);
  }
  return [height, width];
}

/**
 * Runs matrix products on several threads, with the same result for any number. Workers start at the first large
 * product and take blocks once they are ready, so nothing waits for them. They do not keep the process alive.
 */
export class MatMulPool {
  #threads = DEFAULT_THREADS;
  #workers: Worker[] = [];
  readonly #scratch: number[] = [];
  #queue = new MatMulWorkQueue();

  constructor(
    private readonly heap: Pick<MatMulThreadData, "module" | "memory">,
    private readonly kernels: MatMulKernels,
    private readonly allocateScratch: () => number,
  ) {}

  /** The most threads for one product, this one included. */
  set threads(count: number) {
    if (count === this.#threads) return;
    // The old workers are idle, and stay so until they stop, because new jobs go to a new queue.
    for (const worker of this.#workers.splice(0)) void worker.terminate();
    this.#queue = new MatMulWorkQueue();
    this.#threads = count;
  }

  multiply(job: MatMulJob): void {
    const { memory } = this.heap;
    const [m, k, n] = job.args;
    const blocks = Math.min((m * k * n) / BLOCK, (m > k ? 8 : 2) * this.#threads);
    if (blocks >= 2 && this.#threads > 1 && isShared(memory)) {
      this.#startWorkers(Math.min(this.#threads, Math.floor(blocks)) - 1);
      const scratch = this.#scratchOf(0);
      this.#queue.post(job, ...blockShape(m, n, blocks), memory.buffer.byteLength);
      this.#queue.work(this.kernels, memory, scratch);
      if (this.#queue.awaitFinish()) return;
    }
    this.kernels[job.kernel](...job.args, 0, m, 0, n, this.#scratchOf(0));
  }

  #scratchOf(thread: number): number {
    this.#scratch[thread] ??= this.allocateScratch();
    return this.#scratch[thread];
  }

  #startWorkers(count: number): void {
    const { module, memory } = this.heap;
    while (this.#workers.length < count) {
      const scratch = this.#scratchOf(this.#workers.length + 1);
      const workerData: MatMulThreadData = { module, memory, queue: this.#queue.buffer, scratch };
      try {
        const worker = new Worker(builtFile("matmul-thread.js"), { workerData, execArgv: [] });
        // One that cannot start takes no block, and the others do its share.
        worker.on("error", () => undefined).unref();
        this.#workers.push(worker);
      } catch {
        // The process may have no more threads, as under Node's permission model.
        this.#threads = this.#workers.length + 1;
        return;
      }
    }
  }
}
