import { readFileSync } from "node:fs";
import { builtFile } from "@hopgraph/engine/internal";
import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import type { DataType, TensorInfo } from "@tensorflow/tfjs-core";
import { MatMulPool } from "./matmul-pool.ts";
import type { MatMulJob } from "./matmul-queue.ts";
import { importSharedMemory, isShared } from "./shared-memory.ts";

// The exports of `assembly/index.ts`, where each is described.
type DenseKernelName = "adam" | "addBias" | "columnSum" | "cosine" | "dropout" | "sampleNonZeros";
type IndexedKernelName = "gatherRows" | "pairDots" | "segmentMax" | "segmentSum" | "sparseMatMul" | "weightedSum";
type WasmKernelName = DenseKernelName | IndexedKernelName | MatMulJob["kernel"] | "matMulScratchBytes";

/** A tensor stands for its address, and an absent one for 0. */
type KernelArgument = TensorInfo | number | boolean | undefined;

/** The stock Emscripten module, with the members that its published types leave out. */
export type EmscriptenModule = BackendWasm["wasm"] & {
  readonly asm: { readonly memory: WebAssembly.Memory };
  cwrap(name: string, result: string, parameters: string[]): (...args: number[]) => number;
  _malloc(bytes: number): number;
  _free(address: number): void;
};

const heaps = new WeakMap<BackendWasm, WasmHeap>();

/** Our SIMD kernels, instantiated over the memory of TensorFlow.js's WASM backend so that no tensor is copied. */
export class WasmHeap {
  readonly #kernels: Record<WasmKernelName, (...args: number[]) => number>;
  readonly pool: MatMulPool;

  private constructor(readonly backend: BackendWasm) {
    const stock = backend.wasm as EmscriptenModule;
    const { memory } = stock.asm;
    const binary = readFileSync(builtFile("kernels.wasm"));
    // A backend that the user started first has a memory that is not shared.
    const module = new WebAssembly.Module((isShared(memory) ? importSharedMemory(binary) : binary) as BufferSource);
    this.#kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as never;
    const scratch = (): number => stock._malloc(this.run("matMulScratchBytes"));
    this.pool = new MatMulPool({ module, memory }, this.#kernels, scratch);
  }

  static of(backend: unknown): WasmHeap {
    const heap = heaps.get(backend as BackendWasm) ?? new WasmHeap(backend as BackendWasm);
    heaps.set(heap.backend, heap);
    return heap;
  }

  /** A tensor whose contents are arbitrary until a kernel writes them. */
  allocate(shape: number[], dtype: DataType = "float32"): TensorInfo {
    return this.backend.makeOutput(shape, dtype);
  }

  run(kernel: WasmKernelName, ...args: readonly KernelArgument[]): number {
    return this.#kernels[kernel](...args.map((arg) => this.#address(arg)));
  }

  /** Runs a kernel whose last argument is its output. One that takes an index may report the position of a bad one. */
  compute(kernel: WasmKernelName, shape: number[], args: KernelArgument[], error?: (at: number) => Error): TensorInfo {
    const out = this.allocate(shape);
    const faultAt = this.run(kernel, ...args, out);
    if (!error || faultAt < 0) return out;
    this.backend.disposeData(out.dataId);
    throw error(faultAt);
  }

  /** `base + a · b`, where `base` is a matrix, a vector for every row, or nothing. The shapes must agree. */
  matMul(a: TensorInfo, b: TensorInfo, transposeA = false, transposeB = false, base?: TensorInfo): TensorInfo {
    const [m, k] = transposeA ? a.shape.toReversed() : a.shape;
    const n = b.shape[transposeB ? 0 : 1];
    const baseStep = base?.shape.length === 2 ? 4 * n : 0;
    return this.multiply("matMul", [m, k, n], [a, b, base, baseStep, transposeA, transposeB]);
  }

  /** Runs a kernel that makes an `[m, n]` product, on several threads if it is large. */
  multiply(kernel: MatMulJob["kernel"], [m, k, n]: number[], [a, b, ...rest]: KernelArgument[]): TensorInfo {
    const out = this.allocate([m, n]);
    this.pool.multiply({ kernel, args: [m, k, n, ...[a, b, out, ...rest].map((arg) => this.#address(arg))] });
    return out;
  }

  #address(arg: KernelArgument): number {
    return typeof arg === "object" ? this.backend.getMemoryOffset(arg.dataId) : Number(arg ?? 0);
  }
}
