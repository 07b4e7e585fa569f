import type { DataType, Tensor } from "@tensorflow/tfjs-core";
import { badArgument } from "../checks.ts";

/** Kernels trust shapes and types, so every op checks them first. A size of `undefined` matches any. */
export function expectTensor(
  what: string,
  tensor: Tensor,
  dtype: DataType,
  shape?: readonly (number | undefined)[],
): void {
  const fits =
    !shape ||
    (tensor.rank === shape.length && shape.every((size, axis) => (size ?? tensor.shape[axis]) === tensor.shape[axis]));
  if (fits && tensor.dtype === dtype && !tensor.isDisposed) return;
  const wanted = shape ? ` of shape [${shape.map((size) => size ?? "any").join(", ")}]` : "";
  throw badArgument(
    `${what} must be ${dtype}${wanted}, got ${tensor.isDisposed ? "a disposed tensor" : `${tensor.dtype} of shape [${tensor.shape.join(", ")}]`}.`,
  );
}
