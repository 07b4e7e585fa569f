// The entry point of a thread that helps with matrix products, inside the heap of the thread that started it.
import { workerData } from "node:worker_threads";
import { JobBoard, type ProductKernels } from "./job-board.ts";

export interface ThreadData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
  /** The address of its own working memory. */
  readonly scratch: number;
}

const { module, memory, board, scratch } = workerData as ThreadData;
const kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as ProductKernels;
const jobs = new JobBoard(board);
for (;;) {
  jobs.work(kernels, memory, scratch);
  jobs.awaitPosting();
}
