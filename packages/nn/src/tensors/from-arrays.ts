import type { Tensor, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { backendName } from "../use-backend.ts";

/** The WASM backend copies values into its heap; the others keep the array, whose memory a later batch will reuse. */
function copyIfRetained<T extends Int32Array | Float32Array>(values: T): T {
  return backendName() === "wasm" ? values : (values.slice() as T);
}

export function intVector(values: Int32Array): Tensor1D {
  return tf.tensor1d(copyIfRetained(values), "int32");
}

export function intMatrix(values: Int32Array, rows: number): Tensor2D {
  return tf.tensor2d(copyIfRetained(values), [rows, values.length / rows], "int32");
}

export function floatVector(values: Float32Array): Tensor1D {
  return tf.tensor1d(copyIfRetained(values));
}

export function floatMatrix(values: Float32Array, columns: number): Tensor2D {
  return tf.tensor2d(copyIfRetained(values), [values.length / columns, columns]);
}

/** The values of a tensor that `make` computes. Returning them from `tf.tidy` would have it search each for tensors. */
export function computeValues(make: () => Tensor): Float32Array {
  let values: Float32Array | undefined;
  tf.tidy(() => {
    values = copyIfRetained(make().dataSync() as Float32Array);
  });
  return values as Float32Array;
}
