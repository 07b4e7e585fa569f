import { readFileSync } from "node:fs";
import { builtFile } from "@hopgraph/engine/internal";
import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import type { DataType, TensorInfo } from "@tensorflow/tfjs-core";

/** The exports of `assembly/index.ts`, where each is described. */
type KernelName =
  | "adam"
  | "addBias"
  | "columnSum"
  | "cosine"
  | "dropout"
  | "gatherRows"
  | "matMul"
  | "matMulScratchBytes"
  | "pairDots"
  | "segmentMax"
  | "segmentSum"
  | "sparseMatMul"
  | "weightedSum";

/** A tensor stands for its address, and an absent one for 0. */
type Argument = TensorInfo | number | boolean | undefined;

/** The stock Emscripten module, with the members that its published types leave out. */
export type Module = BackendWasm["wasm"] & {
  readonly asm: { readonly memory: WebAssembly.Memory };
  cwrap(name: string, result: string, parameters: string[]): (...args: number[]) => number;
  _malloc(bytes: number): number;
  _free(address: number): void;
};

const heaps = new WeakMap<BackendWasm, WasmHeap>();

/** Our SIMD kernels, instantiated over the memory of TensorFlow.js's WASM backend so that no tensor is copied. */
export class WasmHeap {
  readonly #kernels: Record<KernelName, (...args: number[]) => number>;
  #scratch?: number;

  private constructor(readonly backend: BackendWasm) {
    const { memory } = (backend.wasm as Module).asm;
    const module = new WebAssembly.Module(readFileSync(builtFile("kernels.wasm")));
    this.#kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as never;
  }

  static of(backend: unknown): WasmHeap {
    const heap = heaps.get(backend as BackendWasm) ?? new WasmHeap(backend as BackendWasm);
    heaps.set(heap.backend, heap);
    return heap;
  }

  /** The address of `matMul`'s working memory. */
  get scratch(): number {
    this.#scratch ??= (this.backend.wasm as Module)._malloc(this.run("matMulScratchBytes"));
    return this.#scratch;
  }

  /** A tensor whose contents are arbitrary until a kernel writes them. */
  allocate(shape: number[], dtype: DataType = "float32"): TensorInfo {
    return this.backend.makeOutput(shape, dtype);
  }

  run(kernel: KernelName, ...args: readonly Argument[]): number {
    const address = (arg: Argument): number =>
      typeof arg === "object" ? this.backend.getMemoryOffset(arg.dataId) : Number(arg ?? 0);
    return this.#kernels[kernel](...args.map(address));
  }

  /** Returns `out`, unless the kernel that filled it reported a fault at some position. */
  checked(out: TensorInfo, faultAt: number, error: (at: number) => Error): TensorInfo {
    if (faultAt < 0) return out;
    this.backend.disposeData(out.dataId);
    throw error(faultAt);
  }
}
