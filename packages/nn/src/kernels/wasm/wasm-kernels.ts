import { readFileSync } from "node:fs";
import { builtFile } from "@hopgraph/engine/internal";
import { BINARY_OPERATIONS, type DropoutMask, type KernelSet, type Kernels } from "../kernel-set.ts";
import { MatMulPool } from "./matmul-pool.ts";
import type { MatMulKernels } from "./matmul-queue.ts";
import * as plain from "./plain-kernels.ts";
import { importSharedMemory, isShared } from "./shared-memory.ts";

/** The memory of TensorFlow.js's WASM backend, and its allocator. */
export interface WasmHeap {
  readonly memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  free(address: number): void;
}

/** The exports of `assembly/index.ts`. They take an address for each array, and 0 for an absent one. */
type SimdKernels = Record<keyof Kernels | "matMulScratchBytes" | "sampleNonZeros", (...args: number[]) => number> &
  MatMulKernels;

type Argument = Float32Array | Int32Array | number | boolean | undefined;

/** Outside these limits, listing a gradient's non-zeros costs more than skipping its zeros saves. */
const LEAST_ROWS = 256;
const LEAST_INPUTS = 24;
const MOST_DENSITY = 0.55;

/** Rows of a table that are brought into the heap at a time, in numbers: few enough to stay in the cache. */
const TABLE_BLOCK = 2 ** 14;

/** Our SIMD kernels, instantiated over the backend's memory so that no tensor is copied. */
export function wasmKernels(heap: WasmHeap): KernelSet {
  const { memory } = heap;
  const binary = readFileSync(builtFile("kernels.wasm"));
  // A backend that the user started first has a memory that is not shared.
  const module = new WebAssembly.Module((isShared(memory) ? importSharedMemory(binary) : binary) as BufferSource);
  const simd = new WebAssembly.Instance(module, { env: { memory } }).exports as SimdKernels;
  const pool = new MatMulPool({ module, memory }, simd, () => heap.malloc(simd.matMulScratchBytes()));
  const isInHeap = (array: Float32Array | Int32Array): boolean => array.buffer === memory.buffer;
  const wordsAt = (address: number, length: number): Int32Array => new Int32Array(memory.buffer, address, length);

  /** Runs a kernel on addresses. Arrays outside the heap are copied in, and the last `outputs` of them out again. */
  function withAddresses(args: readonly Argument[], run: (...numbers: number[]) => unknown, outputs = 1): number {
    // Allocating can detach the views of the heap, so all of those are read first.
    const numbers = args.map((arg) => (typeof arg === "object" ? arg.byteOffset : Number(arg ?? 0)));
    const outside = args.map((arg) =>
      typeof arg === "object" && !isInHeap(arg) ? new Int32Array(arg.buffer, arg.byteOffset, arg.length) : undefined,
    );
    const copies: number[] = [];
    try {
      for (const [i, words] of outside.entries()) {
        if (!words) continue;
        numbers[i] = heap.malloc(words.byteLength);
        copies.push(numbers[i]);
        wordsAt(numbers[i], words.length).set(words);
      }
      const result = run(...numbers) as number;
      for (let i = args.length - outputs; i < args.length; i++)
        outside[i]?.set(wordsAt(numbers[i], outside[i]?.length ?? 0));
      return result;
    } finally {
      for (const address of copies) heap.free(address);
    }
  }

  const direct =
    (name: keyof Kernels, outputs?: number) =>
    (...args: Argument[]): number =>
      withAddresses(args, simd[name], outputs);

  const attending =
    (name: "attention" | "attentionGradient", outputs: number) =>
    (...args: Argument[]): number => {
      const [, , entries, , edgeWidth] = args as number[];
      return withAddresses([new Float32Array(2 * entries + 3 * edgeWidth), ...args], simd[name], outputs);
    };

  const dropoutAt = (count: number, mask: DropoutMask, x: number, gate: number, out: number): number =>
    simd.dropout(count, mask.threshold, mask.scale, mask.key, mask.stride, x, gate, out);

  const adam: Kernels["adam"] = (rows, width, count, step, gradient, index, ...tables) => {
    const { rate, beta1, beta2, epsilon, decay, shrink } = step;
    const numbers = [rate, beta1, beta2, epsilon, decay, shrink];
    if (!index) return withAddresses([count * width, ...numbers, gradient, ...tables], simd.adam, 3);
    const fault = index.subarray(0, count).findIndex((row) => row < 0 || row >= rows);
    if (fault >= 0 || width === 0) return fault;
    const blockRows = Math.ceil(TABLE_BLOCK / width);
    const moveRows = (gradientAt: number): void => {
      const scratch = heap.malloc(4 * 3 * blockRows * width);
      const blocks = [0, 1, 2].map(
        (i) => new Float32Array(memory.buffer, scratch + 4 * i * blockRows * width, blockRows * width),
      );
      for (let from = 0; from < count; from += blockRows) {
        const own = index.subarray(from, Math.min(count, from + blockRows));
        for (const [i, table] of tables.entries()) plain.gatherRows(rows, width, own.length, table, own, blocks[i]);
        const addresses = blocks.map(({ byteOffset }) => byteOffset);
        simd.adam(own.length * width, ...numbers, gradientAt + 4 * from * width, ...addresses);
        for (const [i, table] of tables.entries()) plain.scatterRows(rows, width, own.length, blocks[i], own, table);
      }
      heap.free(scratch);
    };
    withAddresses([gradient], moveRows, 0);
    return -1;
  };

  const affineGradient: Kernels["affineGradient"] = (m, k, n, scale, ...arrays) => {
    const run = (...[x, weights, dy, gate, dWeights, dBias, dx]: number[]): void => {
      if (gate) dropoutAt(k * n, { threshold: 0, scale, key: 0, stride: 0 }, dy, gate, dy);
      const isSparse = k >= LEAST_ROWS && m >= LEAST_INPUTS && simd.sampleNonZeros(dy, k * n) < 1024 * MOST_DENSITY;
      if (isSparse) pool.multiply({ kernel: "sparseGradMatMul", args: [m, k, n, x, dy, dWeights] });
      else pool.multiply({ kernel: "matMul", args: [m, k, n, x, dy, dWeights, 0, 0, 1, 0] });
      if (dBias) simd.columnSum(k, n, dy, dBias);
      if (dx) pool.multiply({ kernel: "matMul", args: [k, n, m, dy, weights, dx, 0, 0, 0, 1] });
    };
    withAddresses(arrays, run, 3);
  };

  return {
    crossEntropy: plain.crossEntropy,
    log1pPositive: plain.log1pPositive,
    scatterRows: plain.scatterRows,
    segmentSoftmax: plain.segmentSoftmax,
    segmentSoftmaxGradient: plain.segmentSoftmaxGradient,
    stackRows: plain.stackRows,
    adam,
    affineGradient,
    attention: attending("attention", 1),
    attentionGradient: attending("attentionGradient", 6),
    binary: direct("binary"),
    columnSum: direct("columnSum"),
    columnVariance: direct("columnVariance"),
    cosine: direct("cosine"),
    elu: direct("elu"),
    pairDots: direct("pairDots"),
    segmentSum: direct("segmentSum"),
    sigmoid: direct("sigmoid"),
    sumOfSquares: direct("sumOfSquares", 0),
    weightedSum: direct("weightedSum"),
    copyBlock(rows, width, fromStep, toStep, from, to) {
      const words = ({ buffer, byteOffset }: Float32Array): Int32Array =>
        new Int32Array(buffer, byteOffset, rows * width);
      if (fromStep === width && toStep === width && !isInHeap(from)) words(to).set(words(from));
      else withAddresses([rows, width, fromStep, toStep, from, to], simd.copyBlock);
    },
    dropout(count, mask, ...arrays) {
      withAddresses(arrays, (x, gate, out) => dropoutAt(count, mask, x, gate, out));
    },
    gatherRows: (...args) => (isInHeap(args[3]) ? withAddresses(args, simd.gatherRows) : plain.gatherRows(...args)),
    matMul(m, k, n, transposeA, transposeB, activation, isBias, ...arrays) {
      withAddresses(arrays, (a, b, base, out) => {
        const layout = [isBias ? 0 : 4 * n, Number(transposeA), Number(transposeB)];
        pool.multiply({ kernel: "matMul", args: [m, k, n, a, b, out, base, ...layout] });
        if (activation) dropoutAt(m * n, activation, out, out, out);
      });
    },
    normalise(rows, width, activation, ...arrays) {
      withAddresses(arrays, (x, columns, scale, shift, out) => {
        simd.normalise(rows, width, x, columns, scale, shift, out);
        if (activation) dropoutAt(rows * width, activation, out, out, out);
      });
    },
    normaliseGradient(rows, width, activation, ...args) {
      const run = (...[x, columns, scale, isFixed, dy, output, sums, dx]: number[]): void => {
        const mask = { threshold: 0, scale: activation?.scale ?? 1, key: 0, stride: 0 };
        dropoutAt(rows * width, mask, dy, activation ? output : 0, dx);
        simd.normaliseGradient(rows, width, x, columns, scale, isFixed, sums, dx);
      };
      withAddresses(args, run, 2);
    },
    segmentMax(count, width, segments, x, index, out) {
      const seen = new Int32Array(Math.ceil(segments / 4));
      return withAddresses([count, width, segments, x, index, seen, out], simd.segmentMax);
    },
    sparseMatMul(rows, columns, entries, width, mean, transposed, activation, ...arrays) {
      const sizes = [rows, columns, entries, width, Number(mean), Number(transposed)];
      const height = transposed ? columns : rows;
      return withAddresses(arrays, (offsets, index, values, dense, bias, out) => {
        const fault = simd.sparseMatMul(...sizes, offsets, index, values, dense, out);
        if (bias) simd.binary(BINARY_OPERATIONS.indexOf("add"), height, width, height, width, out, 1, width, bias, out);
        if (activation) dropoutAt(height * width, activation, out, out, out);
        return fault;
      });
    },
    setThreads(threads) {
      pool.threads = threads;
    },
  };
}
