import type { Messages, SubGraph } from "@hopgraph/engine";
import { show } from "@hopgraph/gsl";
import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../ops/checks.ts";
import { SparseMatrix } from "../ops/sparse.ts";
import { integers, matrix } from "./owned.ts";
import { type RowTensors, rowTensors, seedLabels } from "./row-tensors.ts";

/**
 * The part of a SubGraph that one layer works on. Its output rows are the first of its input rows.
 *
 * @example
 * const { adjacency } = input.block(0); // [seeds, the vertices within one hop]
 */
export interface Block {
  /** `[output rows, input rows]`: who sends to whom. */
  readonly adjacency: SparseMatrix;
  /** `[numNodes, 1]`: each vertex's degree in the whole graph. */
  readonly degrees: Tensor2D;
  /** `[numNodes, 1]`: how many of those edges are self loops. */
  readonly selfLoops: Tensor2D;
}

export interface MemberTensors extends RowTensors {
  /** When disjoint: the subgraph that each vertex is in, to pool by with `segmentSum` or `segmentMean`. */
  readonly graphIndex?: Tensor1D;
}

export interface MessageTensors extends RowTensors {
  readonly from: string;
  readonly to: string;
  /** `[2, numEdges]`, int32: senders, then receivers. */
  readonly edgeIndex: Tensor2D;
}

/** The senders to each vertex over all relations, as CSR. */
function sendersByReceiver(
  relations: readonly Messages[],
  count: number,
): { offsets: Int32Array; senders: Int32Array } {
  const offsets = new Int32Array(count + 1);
  for (const { edgeIndex, numEdges } of relations)
    for (let e = numEdges; e < 2 * numEdges; e++) offsets[edgeIndex[e] + 1]++;
  for (let vertex = 0; vertex < count; vertex++) offsets[vertex + 1] += offsets[vertex];
  if (relations.length === 1) return { offsets, senders: relations[0].edgeIndex.subarray(0, offsets[count]) };
  const senders = new Int32Array(offsets[count]);
  const next = offsets.slice();
  for (const { edgeIndex, numEdges } of relations) {
    for (let e = 0; e < numEdges; e++) senders[next[edgeIndex[numEdges + e]]++] = edgeIndex[e];
  }
  return { offsets, senders };
}

/** How many leading rows are within 0, 1, 2 … hops of the seeds, until that stops growing. */
function reachOf(offsets: Int32Array, senders: Int32Array, seeds: number): number[] {
  const reach = [seeds];
  for (let edge = 0, rows = seeds; edge < offsets[rows]; reach.push(rows)) {
    for (const end = offsets[rows]; edge < end; edge++) rows = Math.max(rows, senders[edge] + 1);
  }
  return reach;
}

function summed(columns: readonly (Int32Array | undefined)[], count: number): Tensor2D {
  const total = new Float32Array(count);
  for (const column of columns) if (column) for (let row = 0; row < count; row++) total[row] += column[row];
  return matrix(total, 1);
}

/**
 * A SubGraph as tensors. `nodes` and `edges` are keyed as in the SubGraph; `vertices` and `block` need one vertex type.
 *
 * @example
 * using input = toTensors(batch.subGraph("around"));
 * const h = first.forward(input.vertices.attrs.x, input.block(1));
 * const out = second.forward(tf.relu(h), input.block(0)); // a row for each seed
 */
export class SubGraphTensors implements Disposable {
  readonly kind = "subgraph";
  readonly seeds: number;
  /** The class number of each seed vertex; -1 if it has no label, or may have several. */
  readonly labels: Tensor1D;
  readonly nodes: Readonly<Record<string, MemberTensors>>;
  readonly edges: Readonly<Record<string, MessageTensors>>;
  /** Not a `#` field, so that `tf.tidy` and `tf.dispose` find its tensors. */
  private readonly whole?: Block & { readonly reach: readonly number[] };

  /** @internal */
  constructor(graph: SubGraph) {
    const { nodes, edges, seeds, numNodes } = graph;
    this.seeds = seeds;
    this.labels = seedLabels(Object.values(nodes)[0], seeds);
    this.nodes = Object.fromEntries(
      Object.entries(nodes).map(([type, held]) => [
        type,
        { ...rowTensors(held, held.length), graphIndex: held.graphIndex && integers(held.graphIndex) },
      ]),
    );
    this.edges = Object.fromEntries(
      Object.entries(edges).map(([name, held]) => {
        const edgeIndex = tf.tidy(() => tf.reshape(integers(held.edgeIndex), [2, held.numEdges]) as Tensor2D);
        return [name, { ...rowTensors(held, held.numEdges), from: held.from, to: held.to, edgeIndex }];
      }),
    );
    if (Object.keys(nodes).length > 1) return;
    const relations = Object.values(edges);
    const { offsets, senders } = sendersByReceiver(relations, numNodes);
    this.whole = {
      adjacency: new SparseMatrix(integers(offsets), integers(senders), undefined, [numNodes, numNodes]),
      degrees: summed(
        relations.map(({ degrees }) => degrees),
        numNodes,
      ),
      selfLoops: summed(
        relations.map(({ selfLoops }) => selfLoops),
        numNodes,
      ),
      reach: reachOf(offsets, senders, seeds),
    };
  }

  /** The vertices, seeds first. */
  get vertices(): MemberTensors {
    this.#oneType();
    return Object.values(this.nodes)[0];
  }

  /**
   * What a layer needs when `layersAfter` more follow it: its outputs are the vertices within that many hops of the
   * seeds, and its inputs those within one more. All relations count as one.
   */
  block(layersAfter: number): Block {
    const { adjacency, degrees, selfLoops, reach } = this.#oneType();
    const within = (hops: number): number => reach[Math.min(hops, reach.length - 1)];
    return { adjacency: adjacency.corner(within(layersAfter), within(layersAfter + 1)), degrees, selfLoops };
  }

  dispose(): void {
    tf.dispose(this as never);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #oneType(): Block & { readonly reach: readonly number[] } {
    if (this.whole) return this.whole;
    throw badArgument(
      `This SubGraph has vertices of several types (${Object.keys(this.nodes).map(show).join(", ")}). Use its nodes and edges.`,
    );
  }
}
