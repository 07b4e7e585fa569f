import type { Tensor, Tensor2D } from "@tensorflow/tfjs-core";
import { defineOp } from "../backend/define-op.ts";
import { device } from "../backend/device.ts";
import { badArgument } from "../checks.ts";
import { expectTensor } from "./expect-tensor.ts";
import type { SparseMatrix } from "./sparse.ts";

const OPERANDS = ["queries", "keys", "values", "edges", "edgeKey", "edgeValue"] as const;

type Operand = (typeof OPERANDS)[number];
type Input = Operand | "offsets" | "columns" | "kept";
type Sizes = [rows: number, columns: number, entries: number, width: number, edgeWidth: number, heads: number];
type Arrays = [Tensor, Tensor, Tensor, Tensor, Tensor, Tensor, Tensor, Tensor, Tensor | undefined];

function kernelInputs(inputs: Readonly<Record<Input, Tensor>>, heads: number): [...Sizes, ...Arrays] {
  const { offsets, columns, queries, keys, values, edges, edgeKey, edgeValue, kept } = inputs;
  const [rows, width] = queries.shape as number[];
  const [entries, edgeWidth] = edges.shape as number[];
  const sizes: Sizes = [rows, keys.shape[0], entries, width, edgeWidth, heads];
  const factors = kept.dtype === "float32" ? kept : undefined;
  return [...sizes, offsets, columns, queries, keys, values, edges, edgeKey, edgeValue, factors];
}

const outOfRange = (row: number): Error => badArgument(`Row ${row} of the adjacency has an entry outside its shape.`);

// What is saved must exist, so without dropout the columns stand in for `kept`.
const attentionOp = defineOp<Input, { heads: number }>({
  name: "Attention",
  forward: (inputs, { heads }, device) =>
    device.compute("attention", inputs.queries.shape, kernelInputs(inputs, heads), outOfRange),
  saves: ["offsets", "columns", ...OPERANDS, "kept"],
  gradient(dy, saved, { heads }) {
    const shapes = OPERANDS.map((name) => saved[name].shape);
    const gradients = device().tensors(shapes, ([dQueries, dKeys, dValues, dEdges, dEdgeKey, dEdgeValue]) => {
      const outs = [dQueries, dKeys, dValues, dEdges, dEdgeKey, dEdgeValue] as const;
      device().run("attentionGradient", ...kernelInputs(saved, heads), dy, ...outs);
    });
    return Object.fromEntries(OPERANDS.map((name, i) => [name, (): Tensor => gradients[i]]));
  },
});

/**
 * Each row's dot-product attention over its entries, as one op. `edges` has a row for each entry, which `edgeKey` and
 * `edgeValue` project and add to its column's key and value. `kept` multiplies the `[entries, heads]` weights, for dropout.
 */
export function attention(
  { offsets, columns, shape }: SparseMatrix,
  operands: Readonly<Record<Operand, Tensor2D>>,
  heads: number,
  kept?: Tensor2D,
): Tensor2D {
  const { queries, keys, values, edges, edgeKey, edgeValue } = operands;
  const width = queries.shape[1];
  expectTensor("The queries", queries, "float32", [shape[0], undefined]);
  expectTensor("The keys", keys, "float32", [shape[1], width]);
  expectTensor("The values", values, "float32", keys.shape);
  expectTensor("The edge features", edges, "float32", [undefined, undefined]);
  for (const projection of [edgeKey, edgeValue])
    expectTensor("A projection of the edge features", projection, "float32", [edges.shape[1], width]);
  if (kept) expectTensor("The factors of dropout", kept, "float32", [edges.shape[0], heads]);
  return attentionOp({ offsets, columns, ...operands, kept: kept ?? columns }, { heads }) as Tensor2D;
}
