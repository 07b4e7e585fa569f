import { badArgument } from "../checks.ts";
import { SparseMatrix } from "../ops/sparse.ts";
import type { Block, BlockEdges } from "./block.ts";
import { floatVector, intVector } from "./from-arrays.ts";

// A negative weight keeps its sign in a message, and counts by its magnitude in what normalises it, so nothing cancels to zero.

/** `damped` is a sum in which a weight beyond `DAMPED_FROM` grows only as its logarithm. `withSelf` is a mean that counts one more. */
export type WeightedReduction = "sum" | "damped" | "mean" | "withSelf";

/** Sums of amounts of money would overflow within a few layers. */
const DAMPED_FROM = 10;

const checked = new WeakSet<BlockEdges>();

/** The weights of all the edges that a block is a part of. */
export function weightsOf({ links }: Block): Float32Array {
  const { weights = new Float32Array(), senders, relations } = links;
  if (checked.has(links)) return weights;
  const edges = `The edges ${JSON.stringify(relations.names[0] ?? "")}`;
  if (weights.length < senders.length)
    throw badArgument(
      `${edges} have no weights, which this layer reads. Load them with a "weight" column, and on an EgoGraph return the hop's edges.`,
    );
  const bad = weights.find((weight) => !Number.isFinite(weight));
  if (bad !== undefined)
    throw badArgument(
      `${edges} have a weight of ${bad}. Correct it, or set "edgeWeights" to false (--no-edge-weights).`,
    );
  checked.add(links);
  return weights;
}

function damped(weight: number): number {
  const size = Math.abs(weight);
  return size <= DAMPED_FROM ? weight : Math.sign(weight) * DAMPED_FROM * (1 + Math.log(size / DAMPED_FROM));
}

function weightedRows(
  block: Block,
  reduction: WeightedReduction,
  code?: number,
): [Int32Array, Int32Array, Float32Array] {
  const { offsets, senders, relations } = block.links;
  const weights = weightsOf(block);
  const codes = code === undefined ? undefined : relations.codes;
  const bounds = new Int32Array(block.shape[0] + 1);
  const columns = new Int32Array(block.numEdges);
  const values = new Float32Array(block.numEdges);
  const isMean = reduction === "mean" || reduction === "withSelf";
  let at = 0;
  for (let row = 0; row < block.shape[0]; row++) {
    let total = Number(reduction === "withSelf");
    for (let edge = offsets[row]; edge < offsets[row + 1]; edge++) {
      if (codes && codes[edge] !== code) continue;
      columns[at] = senders[edge];
      values[at++] = reduction === "damped" ? damped(weights[edge]) : weights[edge];
      total += Math.abs(weights[edge]);
    }
    if (isMean && total > 0) for (let own = bounds[row]; own < at; own++) values[own] /= total;
    bounds[row + 1] = at;
  }
  return [bounds, columns.subarray(0, at), values.subarray(0, at)];
}

/** The adjacency whose sum is a weighted reduction, over all edges or those of the relation `code`. */
export function weightedAdjacency(block: Block, reduction: WeightedReduction, code?: number): SparseMatrix {
  const [bounds, columns, values] = block.derived(`${reduction} ${code}`, () => weightedRows(block, reduction, code));
  return new SparseMatrix(intVector(bounds), intVector(columns), floatVector(values), block.shape);
}

/** For each of the first `rows` receivers, the sum of the magnitudes of its edges' weights. */
export function weightTotals(block: Block, rows: number): Float64Array {
  const { offsets } = block.links;
  const weights = weightsOf(block);
  const totals = new Float64Array(rows);
  for (let row = 0; row < rows; row++)
    for (let edge = offsets[row]; edge < offsets[row + 1]; edge++) totals[row] += Math.abs(weights[edge]);
  return totals;
}

/** `±log(1 + |w|)` for each edge of a block, which is how attention reads a weight of any size. */
export const weightFeatures = (block: Block): Float32Array =>
  block.derived("weight features", () =>
    weightsOf(block)
      .subarray(0, block.numEdges)
      .map((weight) => Math.sign(weight) * Math.log1p(Math.abs(weight))),
  );
