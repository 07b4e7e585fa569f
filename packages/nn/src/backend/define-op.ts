import type { KernelFunc, NamedAttrMap, Tensor, TensorInfo } from "@tensorflow/tfjs-core";
import { tf } from "./tf.ts";
import { WasmHeap } from "./wasm-heap.ts";

type OpInputs<Name extends string> = Readonly<Record<Name, Tensor>>;

/** An op of our own, with a kernel for each kind of backend. */
export interface OpDefinition<Name extends string, Attrs, Out> {
  readonly name: string;
  wasm(inputs: OpInputs<Name>, attrs: Attrs, heap: WasmHeap): TensorInfo | TensorInfo[];
  /** The same in stock ops, where tfjs-node runs those well. Without it, other backends use `runOnWasm`. */
  stock?(inputs: OpInputs<Name>, attrs: Attrs): Out;
  /** The inputs that `gradient` reads. */
  readonly saves?: readonly Name[];
  /** Thunks, so that no gradient is worked out for an input that no weight depends on. */
  gradient?(dy: Tensor, saved: OpInputs<Name>, attrs: Attrs): Partial<Record<Name, () => Tensor>>;
}

/**
 * Runs a WASM kernel on copies of another backend's tensors. Stock ops would make a row for each edge and then add
 * those up, which takes several times as long as the copies do.
 */
function runOnWasm<A>(op: OpDefinition<string, A, unknown>, inputs: OpInputs<string>, attrs: A): Tensor {
  const heap = WasmHeap.of(tf.findBackend("wasm"));
  const { backend } = heap;
  const made: TensorInfo[] = [];
  try {
    const copies = Object.entries<Tensor>(inputs).map(([name, tensor]) => {
      const { shape, dtype, size } = tensor;
      // The CPU backend leaves a tensor that was cast to floats in its old kind of array.
      const raw = tensor.dataSync();
      const values = dtype === "float32" && !(raw instanceof Float32Array) ? Float32Array.from(raw) : raw;
      const copy = { dataId: backend.write(values, shape, dtype), shape, dtype, size };
      made.push(copy);
      return [name, copy];
    });
    const out = op.wasm(Object.fromEntries(copies), attrs, heap) as TensorInfo;
    made.push(out);
    return tf.tensor(backend.readSync(out.dataId), out.shape);
  } finally {
    for (const { dataId } of made) backend.disposeData(dataId);
  }
}

/** Registers an op with TensorFlow.js, and returns the function that runs it. */
export function defineOp<Name extends string, Attrs extends object = object, Out extends Tensor | Tensor[] = Tensor>(
  op: OpDefinition<Name, Attrs, Out>,
): (inputs: OpInputs<Name>, attrs: Attrs) => Out {
  const kernelName = `Hopgraph${op.name}`;
  const { saves = [], gradient } = op;
  tf.registerKernel({
    kernelName,
    backendName: "wasm",
    kernelFunc: ({ inputs, attrs, backend }) => op.wasm(inputs as OpInputs<Name>, attrs as Attrs, WasmHeap.of(backend)),
  });
  const fallback = op.stock ?? ((inputs, attrs) => runOnWasm(op, inputs, attrs) as Out);
  const kernelFunc: KernelFunc = ({ inputs, attrs }) =>
    tf.tidy(() => fallback(inputs as OpInputs<Name>, attrs as Attrs));
  for (const backendName of ["tensorflow", "cpu"]) tf.registerKernel({ kernelName, backendName, kernelFunc });
  if (gradient) {
    tf.registerGradient({
      kernelName,
      inputsToSave: [...saves],
      gradFunc(dy, saved, attrs) {
        const inputs = Object.fromEntries(saves.map((name, i) => [name, saved[i]])) as OpInputs<Name>;
        return gradient(dy as Tensor, inputs, attrs as Attrs) as Record<string, () => Tensor>;
      },
    });
  }
  return (inputs, attrs) => tf.engine().runKernel(kernelName, inputs, attrs as NamedAttrMap);
}
