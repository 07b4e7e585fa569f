import util from "node:util";
import { checkKeys, wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError, messageOf } from "@hopgraph/gsl";
import { DEFAULT_THREADS } from "./backend/matmul-pool.ts";
import { replaceSlowKernels } from "./backend/stock-kernels.ts";
import { require, tf } from "./backend/tf.ts";
import { registerWasmBackend } from "./backend/wasm-backend.ts";
import { WasmHeap } from "./backend/wasm-heap.ts";
import { checkChoice } from "./checks.ts";
import { addBias } from "./ops/bias.ts";
import { dropout } from "./ops/dropout.ts";
import { gather, registerStockSegmentSum, segmentSum } from "./ops/rows.ts";
import { SparseMatrix, sparseMatMul } from "./ops/sparse.ts";

/** `tensorflow` is `@tensorflow/tfjs-node`; `auto` is that if it works here, and otherwise `wasm`. */
export type BackendChoice = "auto" | "wasm" | "tensorflow";
const BACKENDS: readonly BackendChoice[] = ["auto", "wasm", "tensorflow"];

/**
 * How a backend runs.
 *
 * @example
 * useBackend("wasm", { threads: 1 });
 */
export interface BackendOptions {
  /** The most threads for one matrix product on WASM. Results are the same for any number. Default: the cores, up to 8. */
  readonly threads?: number;
}

registerWasmBackend();
replaceSlowKernels();
registerStockSegmentSum();

let isChosen = false;

/** A forward and backward pass through our ops, whose gradient is known. */
function passesTrial(): boolean {
  const gradient = tf.tidy(() => {
    const index = tf.tensor1d([1, 1], "int32");
    const pairs = new SparseMatrix(tf.tensor1d([0, 2], "int32"), index, undefined, [1, 2]);
    const slope = tf.grad((x) => {
      const rows = dropout(addBias(tf.matMul(x, tf.ones([1, 1])), tf.ones([1])), 1e-9, 0);
      return tf.sum(sparseMatMul(pairs, segmentSum(gather(rows, index), index, 2)));
    });
    return slope(tf.ones([2, 1])).dataSync();
  });
  return gradient[0] === 0 && Math.abs(gradient[1] - 4) < 1e-3;
}

function startTensorflow(): void {
  // tfjs-node calls these. From Node 22 on, each is either gone or prints a deprecation warning.
  const legacy = util as unknown as Record<string, unknown>;
  legacy.isNullOrUndefined = (value: unknown): boolean => value === null || value === undefined;
  legacy.isArray = Array.isArray;
  // The C++ library prints a banner otherwise.
  process.env.TF_CPP_MIN_LOG_LEVEL ??= "2";
  // Installed without its scripts, it has no binding, and would load all of TensorFlow.js before finding that out.
  require.resolve("@tensorflow/tfjs-node/lib/napi-v8/tfjs_binding.node");
  require("@tensorflow/tfjs-node");
  void tf.setBackend("tensorflow");
  if (tf.getBackend() !== "tensorflow" || !passesTrial()) throw new Error("a trial step gave a wrong result");
}

/**
 * Selects the TensorFlow.js backend, and returns its name. It is called with `auto` before the first tensor is made
 * from a batch or for a layer, so call it only to force one. The plain CPU backend is never chosen.
 *
 * @example
 * useBackend("wasm", { threads: 2 });
 */
export function useBackend(choice: BackendChoice = "auto", options: BackendOptions = {}): "wasm" | "tensorflow" {
  checkKeys(options, ["threads"]);
  const threads = wholeNumber("threads", options.threads ?? DEFAULT_THREADS, 1, 256);
  checkChoice("backend", choice, BACKENDS);
  isChosen = true;
  let failure: unknown;
  try {
    if (choice !== "wasm") {
      startTensorflow();
      return "tensorflow";
    }
  } catch (error) {
    failure = error;
  }
  // Neither call waits for anything: both backends start synchronously.
  void tf.setBackend("wasm");
  if (choice === "tensorflow") {
    const reason = messageOf(failure).split("\n")[0];
    const message = `@tensorflow/tfjs-node does not work here (${reason}). Install it, or use the wasm backend.`;
    throw new HopgraphError("BACKEND_UNAVAILABLE", message, { cause: failure });
  }
  if (!tf.engine().registry.wasm) {
    const message = "The WASM backend did not start. It needs WebAssembly with SIMD, which --jitless turns off.";
    throw new HopgraphError("BACKEND_UNAVAILABLE", message);
  }
  WasmHeap.of(tf.backend()).pool.threads = threads;
  return "wasm";
}

/**
 * The name of the backend in use, choosing one first if need be.
 *
 * @example
 * console.log(`Training on ${backendName()}`);
 */
export function backendName(): string {
  return isChosen ? tf.getBackend() : useBackend();
}
