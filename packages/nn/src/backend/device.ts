import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";
import type { Tensor, TensorInfo, Variable } from "@tensorflow/tfjs-core";
import type { Kernels } from "../kernels/kernel-set.ts";
import { borrowedValues } from "./borrowed-tensors.ts";
import { kernelSet } from "./kernel-choice.ts";
import { tf } from "./tf.ts";
import { heapOf } from "./wasm-backend.ts";

type Values = Float32Array | Int32Array;
type NumberType = "float32" | "int32";

/** A kernel's arguments, where a tensor may stand for any array. */
type Arguments<T> = { [I in keyof T]: [Extract<T[I], Values>] extends [never] ? T[I] : T[I] | TensorInfo };
type AllButLast<T> = T extends [...infer Rest, unknown] ? Rest : never;

/** Runs kernels on the tensors of one backend. */
export abstract class Device {
  /** The elements of a tensor. The array is good only until the next tensor is made, and is not to be written. */
  abstract valuesOf<T extends Values = Float32Array>(tensor: TensorInfo): T;

  /** A new tensor, whose elements `write` sets. */
  abstract make<T extends Values = Float32Array>(
    shape: number[],
    dtype: NumberType,
    write: (out: T) => void,
  ): TensorInfo;

  /** New float tensors, all of which one `write` sets. For use outside an op. */
  abstract tensors(shapes: readonly number[][], write: (outs: Float32Array[]) => void): Tensor[];

  /** Changes variables in place, so far as no other tensor shares their memory. */
  abstract update(variables: readonly Variable[], change: (values: Float32Array[]) => void): void;

  run<K extends keyof Kernels>(kernel: K, ...args: Arguments<Parameters<Kernels[K]>>): number {
    const run = kernelSet()[kernel] as (...args: unknown[]) => number;
    return run(...args.map((arg) => (typeof arg === "object" && "dataId" in arg ? this.valuesOf(arg) : arg)));
  }

  /** Runs a kernel whose last argument is its output. One that takes an index may report the position of a bad one. */
  compute<K extends keyof Kernels>(
    kernel: K,
    shape: number[],
    args: Arguments<AllButLast<Parameters<Kernels[K]>>>,
    error?: (at: number) => Error,
  ): TensorInfo {
    return this.make(shape, "float32", (out) => {
      const faultAt = this.run(kernel, ...([...args, out] as never));
      if (error && faultAt >= 0) throw error(faultAt);
    });
  }

  /** As `make`, outside an op. */
  tensor<T extends Values = Float32Array>(shape: number[], dtype: NumberType, write: (out: T) => void): Tensor {
    const made = this.make(shape, dtype, write);
    return made instanceof tf.Tensor ? made : tf.engine().makeTensorFromTensorInfo(made);
  }
}

/** The WASM backend's tensors lie in one heap, where both sets of kernels work on them in place. */
class HeapDevice extends Device {
  readonly #memory: WebAssembly.Memory;

  constructor(private readonly backend: BackendWasm) {
    super();
    this.#memory = heapOf(backend).memory;
  }

  valuesOf<T extends Values>(tensor: TensorInfo): T {
    const borrowed = borrowedValues(tensor);
    if (borrowed) return borrowed as T;
    const { dataId, shape, dtype } = tensor;
    // A tensor of another backend moves here, which may grow the heap.
    const address = this.backend.getMemoryOffset(dataId);
    const type = dtype === "int32" ? Int32Array : Float32Array;
    return new type(this.#memory.buffer, address, tf.util.sizeFromShape(shape)) as T;
  }

  make<T extends Values>(shape: number[], dtype: NumberType, write: (out: T) => void): TensorInfo {
    const out = this.backend.makeOutput(shape, dtype);
    try {
      write(this.valuesOf(out));
      return out;
    } catch (error) {
      this.backend.disposeData(out.dataId);
      throw error;
    }
  }

  tensors(shapes: readonly number[][], write: (outs: Float32Array[]) => void): Tensor[] {
    const made = shapes.map((shape) => tf.engine().makeTensorFromTensorInfo(this.backend.makeOutput(shape, "float32")));
    write(made.map((tensor) => this.valuesOf(tensor)));
    return made;
  }

  update(variables: readonly Variable[], change: (values: Float32Array[]) => void): void {
    for (const variable of variables) {
      this.valuesOf(variable);
      if (this.backend.refCount(variable.dataId) > 1)
        tf.tidy(() => variable.assign(tf.tensor(variable.dataSync(), variable.shape)));
    }
    change(variables.map((variable) => this.valuesOf(variable)));
  }
}

/** Any other backend gives and takes plain arrays. */
class ArrayDevice extends Device {
  valuesOf<T extends Values>(tensor: TensorInfo): T {
    const values = (tensor as Tensor).dataSync();
    // The CPU backend leaves a tensor that was cast to floats in its old kind of array.
    return (tensor.dtype === "float32" && !(values instanceof Float32Array) ? Float32Array.from(values) : values) as T;
  }

  make<T extends Values>(shape: number[], dtype: NumberType, write: (out: T) => void): Tensor {
    const out = new (dtype === "int32" ? Int32Array : Float32Array)(tf.util.sizeFromShape(shape));
    write(out as T);
    return tf.tensor(out, shape, dtype);
  }

  tensors(shapes: readonly number[][], write: (outs: Float32Array[]) => void): Tensor[] {
    const outs = shapes.map((shape) => new Float32Array(tf.util.sizeFromShape(shape)));
    write(outs);
    return outs.map((out, i) => tf.tensor(out, shapes[i]));
  }

  update(variables: readonly Variable[], change: (values: Float32Array[]) => void): void {
    const values = variables.map((variable) => this.valuesOf<Float32Array>(variable).slice());
    change(values);
    for (const [i, variable] of variables.entries())
      tf.tidy(() => variable.assign(tf.tensor(values[i], variable.shape)));
  }
}

const devices = new WeakMap<object, Device>();

/** The device of the backend in use. */
export function device(): Device {
  const backend = tf.backend();
  let found = devices.get(backend);
  if (!found) {
    found = tf.getBackend() === "wasm" ? new HeapDevice(backend as BackendWasm) : new ArrayDevice();
    devices.set(backend, found);
  }
  return found;
}
