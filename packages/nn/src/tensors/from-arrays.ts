import type { Tensor, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { borrowedTensor } from "../backend/borrowed-tensors.ts";
import { device } from "../backend/device.ts";
import { tf } from "../backend/tf.ts";
import { backendName } from "../use-backend.ts";

const bitsOf = ({ buffer, byteOffset, length }: Float32Array | Int32Array): Float32Array =>
  new Float32Array(buffer, byteOffset, length);

/** Below this, a kernel's call costs more than its copying saves. */
const LEAST_FOR_KERNEL = 4096;

/** Always a copy, since a later batch will reuse the array's memory. */
function tensorOf(values: Float32Array | Int32Array, shape: number[]): Tensor {
  backendName();
  const { length } = values;
  return device().tensor<typeof values>(shape, values instanceof Int32Array ? "int32" : "float32", (out) => {
    if (length < LEAST_FOR_KERNEL) out.set(values);
    else device().run("copyBlock", 1, length, length, length, bitsOf(values), bitsOf(out));
  });
}

export const intVector = (values: Int32Array): Tensor1D => tensorOf(values, [values.length]) as Tensor1D;

export const intMatrix = (values: Int32Array, rows: number): Tensor2D =>
  tensorOf(values, [rows, values.length / rows]) as Tensor2D;

export const floatVector = (values: Float32Array): Tensor1D => tensorOf(values, [values.length]) as Tensor1D;

export const floatMatrix = (values: Float32Array, columns: number): Tensor2D =>
  tensorOf(values, [values.length / columns, columns]) as Tensor2D;

let mayBorrow = false;

/** Makes the tensors of a batch that will outlast them, so that its large arrays need not be copied. */
export function whileBorrowing<T>(make: () => T): T {
  mayBorrow = backendName() === "native";
  try {
    return make();
  } finally {
    mayBorrow = false;
  }
}

/** A matrix of a batch's features or edges. */
export const batchMatrix = (values: Float32Array | Int32Array, rows: number, columns: number): Tensor2D =>
  (mayBorrow ? borrowedTensor : tensorOf)(values, [rows, columns]) as Tensor2D;

/** An array of a batch, for as long as the batch's tensors last. */
export const batchArray = <T extends Int32Array | Float32Array>(values: T): T =>
  mayBorrow ? values : (values.slice() as T);

/** Some rows of a table in a plain array, read straight into a tensor. A negative row gives zeros. */
export function tableRows(table: Float32Array, rows: Int32Array, width: number): Tensor2D {
  return device().tensor([rows.length, width], "float32", (out) => {
    const faultAt = device().run("gatherRows", Math.floor(table.length / width), width, rows.length, table, rows, out);
    if (faultAt >= 0) throw new RangeError(`The table has no row ${rows[faultAt]}.`);
  }) as Tensor2D;
}

/** The values of a tensor that `make` computes. Returning them from `tf.tidy` would have it search each for tensors. */
export function computeValues(make: () => Tensor): Float32Array {
  let values: Float32Array | undefined;
  tf.tidy(() => {
    values = device().valuesOf(make()).slice();
  });
  return values as Float32Array;
}
