import type { DataType, Tensor } from "@tensorflow/tfjs-core";
import { badArgument } from "../checks.ts";

/** Kernels trust shapes and types, so every op checks them first. A size of `undefined` matches any. */
export function expectTensor(what: string, x: Tensor, dtype: DataType, shape?: readonly (number | undefined)[]): void {
  const fits = !shape || (x.rank === shape.length && shape.every((size, i) => (size ?? x.shape[i]) === x.shape[i]));
  if (fits && x.dtype === dtype && !x.isDisposed) return;
  const wanted = shape ? ` of shape [${shape.map((size) => size ?? "any").join(", ")}]` : "";
  const got = x.isDisposed ? "a disposed tensor" : `${x.dtype} of shape [${x.shape.join(", ")}]`;
  throw badArgument(`${what} must be ${dtype}${wanted}, got ${got}.`);
}
