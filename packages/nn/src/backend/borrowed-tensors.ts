import type { KernelBackend, Tensor, TensorInfo } from "@tensorflow/tfjs-core";
import { tf } from "./tf.ts";

// The native kernels read any array, so a batch's features and edges need not be copied into the heap. To TensorFlow.js such a tensor is
// on another backend, from which it copies the numbers if a stock kernel reads them.

interface Loan {
  readonly values: Float32Array | Int32Array;
  refCount: number;
}

const loans = new WeakMap<object, Loan>();
const loanOf = (dataId: object): Loan => loans.get(dataId) as Loan;

const LENDER: Pick<KernelBackend, "incRef" | "refCount" | "disposeData" | "readSync" | "read"> = {
  incRef: (dataId) => void loanOf(dataId).refCount++,
  refCount: (dataId) => loanOf(dataId).refCount,
  disposeData: (dataId, force) => (force || --loanOf(dataId).refCount === 0) && loans.delete(dataId),
  readSync: (dataId) => loanOf(dataId).values.slice(),
  read: async (dataId) => LENDER.readSync(dataId),
};

/** A tensor over an array, which must not change until the tensor is disposed of. A clone of it is a copy. */
export function borrowedTensor(values: Loan["values"], shape: number[]): Tensor {
  const dataId = {};
  loans.set(dataId, { values, refCount: 1 });
  const dtype = values instanceof Int32Array ? "int32" : "float32";
  return tf.engine().makeTensorFromTensorInfo({ dataId, shape, dtype }, LENDER as KernelBackend);
}

export const borrowedValues = ({ dataId }: TensorInfo): Loan["values"] | undefined => loans.get(dataId)?.values;
