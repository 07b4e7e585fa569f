import type { Tensor, Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { tf } from "../backend/tf.ts";
import { columnSum } from "./bias.ts";
import { expectTensor } from "./expect-tensor.ts";

/** Outside these limits, listing a gradient's non-zeros costs more than skipping its zeros saves. */
const LEAST_ROWS = 256;
const LEAST_INPUTS = 24;
const MOST_DENSITY = 0.55;

/** `xᵀ · dy`. */
const weightGradient = defineOp<"x" | "dy">({
  name: "WeightGradient",
  wasm({ x, dy }, _, heap) {
    const [rows, inputs] = x.shape as number[];
    const outputs = dy.shape[1] as number;
    const isSparse =
      rows >= LEAST_ROWS && inputs >= LEAST_INPUTS && heap.run("sampleNonZeros", dy, dy.size) < 1024 * MOST_DENSITY;
    return isSparse ? heap.multiply("sparseGradMatMul", [inputs, rows, outputs], [x, dy]) : heap.matMul(x, dy, true);
  },
  stock: ({ x, dy }) => tf.matMul(x, dy, true, false),
  saves: ["x", "dy"],
  gradient: (upstream, { x, dy }) => ({
    x: (): Tensor => tf.matMul(dy, upstream, false, true),
    dy: (): Tensor => tf.matMul(x, upstream),
  }),
});

const affineOp = defineOp<"x" | "weights" | "base", { isBias: boolean }>({
  name: "Affine",
  wasm: ({ x, weights, base }, _, heap) => heap.matMul(x, weights, false, false, base),
  stock: ({ x, weights, base }) => tf.add(tf.matMul(x, weights), base),
  saves: ["x", "weights"],
  gradient: (dy, { x, weights }, { isBias }) => ({
    x: (): Tensor => tf.matMul(dy, weights, false, true),
    weights: (): Tensor => weightGradient({ x, dy }, {}),
    base: (): Tensor => (isBias ? columnSum(dy as Tensor2D) : tf.clone(dy)),
  }),
});

/** `base + x · weights` in one pass, where `base` is a matrix, or a bias for every row. */
export function affine(x: Tensor2D, weights: Tensor2D, base: Tensor1D | Tensor2D): Tensor2D {
  const [depth, width] = weights.shape;
  const isBias = base.rank === 1;
  expectTensor("The input of a layer", x, "float32", [undefined, depth]);
  expectTensor("What a product is added to", base, "float32", isBias ? [width] : [x.shape[0], width]);
  return affineOp({ x, weights, base }, { isBias }) as Tensor2D;
}
