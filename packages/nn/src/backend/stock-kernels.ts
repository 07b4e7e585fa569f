import type { KernelFunc, TensorInfo } from "@tensorflow/tfjs-core";
import { tf } from "./tf.ts";
import { WasmHeap } from "./wasm-heap.ts";

/** Runs `kernel` for a stock op on WASM, and the stock kernel wherever it returns nothing. */
function override(kernelName: string, kernel: (...args: Parameters<KernelFunc>) => TensorInfo | undefined): void {
  const stock = tf.getKernel(kernelName, "wasm");
  tf.unregisterKernel(kernelName, "wasm");
  tf.registerKernel({ ...stock, kernelFunc: (call) => kernel(call) ?? stock.kernelFunc(call) });
}

/** Replaces the stock WASM kernels that are too slow to train with. Results are the same, so users' own code gains too. */
export function replaceSlowKernels(): void {
  // Every tensor saved for a backward pass goes through Identity, which the stock kernel does by copying.
  override("Identity", ({ inputs: { x }, backend }) => {
    const { dataId, shape, dtype } = x as TensorInfo;
    WasmHeap.of(backend).backend.incRef(dataId);
    return { dataId, shape, dtype };
  });

  // The stock kernel is ten times slower with a transposed operand, which every backward pass has.
  override("BatchMatMul", ({ inputs, attrs, backend }) => {
    const { a, b } = inputs as Record<"a" | "b", TensorInfo>;
    const { transposeA, transposeB } = attrs as Record<string, boolean>;
    const k = a.shape[transposeA ? 0 : 1];
    const depth = b.shape[transposeB ? 1 : 0];
    if (k !== depth || [a, b].some(({ shape, dtype }) => shape.length !== 2 || dtype !== "float32")) return undefined;
    return WasmHeap.of(backend).matMul(a, b, transposeA, transposeB);
  });
}
