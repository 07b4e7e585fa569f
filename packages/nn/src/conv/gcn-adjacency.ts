import { badArgument } from "../checks.ts";
import { SparseMatrix } from "../ops/sparse.ts";
import type { Block } from "../tensors/block.ts";
import { weightsOf, weightTotals } from "../tensors/edge-weights.ts";
import { floatVector, intVector } from "../tensors/from-arrays.ts";

/**
 * The mean magnitude of each input row's weights, over its edges in the subgraph. A vertex of the last hop receives none
 * there, so those that it sends stand in.
 */
function meanWeights(block: Block): Float64Array {
  const { offsets, senders } = block.links;
  const [, inputs] = block.shape;
  const weights = weightsOf(block);
  const sent = new Float64Array(inputs);
  const counts = new Int32Array(inputs);
  for (let edge = 0; edge < block.numEdges; edge++) {
    sent[senders[edge]] += Math.abs(weights[edge]);
    counts[senders[edge]]++;
  }
  return weightTotals(block, inputs).map((total, row) => {
    const received = offsets[row + 1] - offsets[row];
    return received > 0 ? total / received : sent[row] / (counts[row] || 1);
  });
}

/** `D̂^-½ Â D̂^-½` for the block's rows. Each row ends with the entry that brings its self loops to exactly one. */
function normalise(block: Block, isWeighted: boolean): [Int32Array, Int32Array, Float32Array] {
  const { links, shape, numEdges } = block;
  const { offsets, senders, totals, sharesRows: isOneSet } = links;
  if (!totals || !isOneSet)
    throw badArgument(
      'GcnConv needs a SubGraph of one vertex type. Elsewhere, use SageConv with the aggregator "gcn".',
    );
  const [outputs, inputs] = shape;
  const { degrees, selfLoops } = totals();
  const weights = isWeighted ? weightsOf(block) : undefined;
  const means = weights && meanWeights(block);
  // A weighted self loop keeps its weight, as in PyG.
  const added = (vertex: number): number => (weights && selfLoops?.[vertex] ? 0 : 1 - (selfLoops?.[vertex] ?? 0));
  const norms = new Float32Array(inputs);
  for (let vertex = 0; vertex < inputs; vertex++) {
    const degree = (means ? means[vertex] * degrees[vertex] : degrees[vertex]) + added(vertex);
    norms[vertex] = degree > 0 ? 1 / Math.sqrt(degree) : 0;
  }
  const bounds = new Int32Array(outputs + 1);
  const columns = new Int32Array(numEdges + outputs);
  const values = new Float32Array(numEdges + outputs);
  for (let row = 0, at = 0; row < outputs; row++) {
    const scale = (norms[row] * degrees[row]) / (offsets[row + 1] - offsets[row]);
    for (let edge = offsets[row]; edge < offsets[row + 1]; edge++) {
      columns[at] = senders[edge];
      values[at++] = scale * norms[senders[edge]] * (weights ? weights[edge] : 1);
    }
    columns[at] = row;
    values[at++] = added(row) * norms[row] ** 2;
    bounds[row + 1] = at;
  }
  return [bounds, columns, values];
}

export function normalisedAdjacency(block: Block, isWeighted: boolean): SparseMatrix {
  const [bounds, columns, values] = block.derived(`normalised ${isWeighted}`, () => normalise(block, isWeighted));
  return new SparseMatrix(intVector(bounds), intVector(columns), floatVector(values), block.shape);
}
