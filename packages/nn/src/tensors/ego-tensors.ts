import type { Edges, EgoGraph, Vertices } from "@hopgraph/engine";
import type { Tensor1D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { SparseMatrix } from "../ops/sparse.ts";
import { floats, integers } from "./owned.ts";
import { type RowTensors, rowTensors, seedLabels } from "./row-tensors.ts";

export interface HopTensors extends RowTensors {
  /** 1 for each slot that is filled, 0 for each that is masked. */
  readonly mask: Tensor1D;
  /**
   * A row for each slot of the hop before, listing its filled slots in this one. Absent when the attributes were
   * aggregated, since they then have those rows already.
   */
  readonly adjacency?: SparseMatrix;
  /** The edges to the slots, if the query returned them. */
  readonly edges?: RowTensors;
}

function adjacencyOf({ index, shape, offsets }: Vertices, rows: number): SparseMatrix {
  const starts = new Int32Array(rows + 1);
  const filled = new Int32Array(index.length);
  for (let row = 0, slot = 0, count = 0; row < rows; row++) {
    const end = offsets ? offsets[row + 1] : (row + 1) * shape[1];
    for (; slot < end; slot++) if (index[slot] >= 0) filled[count++] = slot;
    starts[row + 1] = count;
  }
  return new SparseMatrix(integers(starts), integers(filled.subarray(0, starts[rows])), undefined, [
    rows,
    index.length,
  ]);
}

/**
 * An EgoGraph as tensors.
 *
 * @example
 * const { ego, hops } = toTensors(batch.egoGraph("u"));
 * sparseMatMul(hops[0].adjacency, hops[0].attrs.x, "mean"); // masked slots do not count
 */
export class EgoTensors implements Disposable {
  readonly kind = "ego";
  /** The class number of each ego; -1 if it has no label, or may have several. */
  readonly labels: Tensor1D;
  readonly ego: RowTensors;
  readonly hops: readonly HopTensors[];

  /** @internal */
  constructor({ ego, hops }: EgoGraph) {
    this.labels = seedLabels(ego, ego.length);
    this.ego = rowTensors(ego, ego.length);
    this.hops = hops.map(({ vertices, edges }, hop) => {
      const rows = (hops[hop - 1]?.vertices ?? ego).length;
      const mask = floats(new Float32Array(vertices.mask));
      const tensors = (held: Vertices | Edges): RowTensors =>
        held.aggregate ? rowTensors({ attrs: held.attrs }, rows) : rowTensors(held, held.length);
      return {
        ...tensors(vertices),
        mask,
        adjacency: vertices.aggregate ? undefined : adjacencyOf(vertices, rows),
        edges: edges && tensors(edges),
      };
    });
  }

  dispose(): void {
    tf.dispose(this as never);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }
}
