import type { EgoGraph, Vertices } from "@hopgraph/engine";
import type { Tensor1D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { Block, type BlockEdges, relationsOf } from "./block.ts";
import { floatVector } from "./from-arrays.ts";
import { type RowTensors, rowTensors, seedLabels, vertexTensors } from "./row-tensors.ts";

/** One hop of an EgoGraph, as tensors. */
export interface EgoHopTensors extends RowTensors {
  /** 1 for each slot that is filled, 0 for each that is masked. */
  readonly mask: Tensor1D;
  /**
   * From this hop's filled slots to the slots of the hop before. Aggregated attributes have a row for each of those
   * already, and it is that row's only neighbour.
   */
  readonly block: Block;
  /** The edges to the slots, if the query returned them. */
  readonly edges?: RowTensors;
}

const rowEnd = ({ shape, offsets }: Vertices, row: number): number =>
  offsets ? offsets[row + 1] : (row + 1) * shape[1];

/** The senders of each row: its unmasked slots or, if the hop is aggregated and has any, the row's own aggregate. */
function filledSlots(vertices: Vertices, rows: number): { offsets: Int32Array; senders: Int32Array } {
  const { index, aggregate } = vertices;
  const offsets = new Int32Array(rows + 1);
  const senders = new Int32Array(index.length);
  for (let row = 0, slot = 0, count = 0; row < rows; row++) {
    for (const end = rowEnd(vertices, row); slot < end; slot++) {
      if (index[slot] >= 0 && !(aggregate && count > offsets[row])) senders[count++] = aggregate ? row : slot;
    }
    offsets[row + 1] = count;
  }
  return { offsets, senders: senders.subarray(0, offsets[rows]) };
}

function repeatPerSlot(vertices: Vertices, seedTimes: Float64Array): Float64Array {
  const spread = new Float64Array(vertices.length);
  for (const [row, time] of seedTimes.entries())
    spread.fill(time, row && rowEnd(vertices, row - 1), rowEnd(vertices, row));
  return spread;
}

/**
 * An EgoGraph as tensors.
 *
 * @example
 * const { ego, hops } = toTensors(batch.egoGraph("u"));
 * conv.forward([ego.attrs.x, hops[0].attrs.x], hops[0].block); // masked slots do not count
 */
export class EgoTensors implements Disposable {
  readonly kind = "ego";
  /** The class number of each ego; -1 if it has no label, or may have several. */
  readonly labels: Tensor1D;
  readonly ego: RowTensors;
  readonly hops: readonly EgoHopTensors[];

  /** @internal */
  constructor({ ego, hops }: EgoGraph, times?: Float64Array) {
    this.labels = seedLabels([[ego, ego.length]]);
    this.ego = vertexTensors(ego);
    let seedTimes = times;
    this.hops = hops.map(({ edge, vertices, edges }, hop) => {
      const rows = (hops[hop - 1]?.vertices ?? ego).length;
      const { offsets, senders } = filledSlots(vertices, rows);
      seedTimes &&= repeatPerSlot(vertices, seedTimes);
      const now = seedTimes;
      const then = edges?.time;
      const weight = edges?.aggregate ? undefined : edges?.weight;
      const links: BlockEdges = {
        offsets,
        senders,
        sharesRows: false,
        edgeRows: senders,
        relations: relationsOf(edge, edges?.label, senders),
        ages: now && then && Float32Array.from(senders, (slot) => now[slot] - then[slot]),
        weights: weight && Float32Array.from(senders, (slot) => weight[slot]),
      };
      const own = vertices.aggregate ? rowTensors({ attrs: vertices.attrs }, rows) : vertexTensors(vertices);
      return {
        mask: floatVector(new Float32Array(vertices.mask)),
        block: new Block(links, own.count),
        edges: edges && (edges.aggregate ? rowTensors({ attrs: edges.attrs }, rows) : rowTensors(edges, edges.length)),
        ...own,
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
