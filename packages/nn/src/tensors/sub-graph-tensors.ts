import type { SubGraph, SubGraphEdges } from "@hopgraph/engine";
import { sortedOffsets } from "@hopgraph/engine/internal";
import { show } from "@hopgraph/gsl";
import type { Tensor1D, Tensor2D } from "@tensorflow/tfjs-core";
import { tf } from "../backend/tf.ts";
import { badArgument } from "../checks.ts";
import { Block, type BlockEdges, relationsOf } from "./block.ts";
import type { EmbeddingKeys } from "./embedding-keys.ts";
import { batchArray, batchMatrix, intMatrix, intVector } from "./from-arrays.ts";
import { mergeBlockEdges } from "./merge-block-edges.ts";
import { type RowTensors, rowTensors, seedLabels, vertexTensors } from "./row-tensors.ts";

/** The vertices of one type in a SubGraph, as tensors. */
export interface SubGraphNodeTensors extends RowTensors {
  /** When disjoint: the subgraph that each vertex is in, to `pool` by. */
  readonly graphIndex?: Tensor1D;
  /** If asked for: `[ends, count]`, int32. */
  readonly distances?: Tensor2D;
}

/** The edges of one relation in a SubGraph, as tensors. */
export interface SubGraphEdgeTensors extends RowTensors {
  readonly from: string;
  readonly to: string;
  /** `[2, numEdges]`, int32: senders, then receivers. */
  readonly edgeIndex: Tensor2D;
  /** All its edges. */
  readonly block: Block;
  /** @internal If the workers computed them: each receiver's mean of neighbours, and an identity block over those. */
  readonly means?: { readonly rows: RowTensors; readonly block: Block };
}

type RowsByType = Readonly<Record<string, number>>;

function agesOf(edges: SubGraphEdges, seedTimes: Float64Array, graphIndex?: Int32Array): Float32Array | undefined {
  const { edgeIndex, numEdges, time } = edges;
  if (!time) return undefined;
  const ages = new Float32Array(numEdges);
  for (let e = 0; e < numEdges; e++)
    ages[e] = seedTimes[graphIndex ? graphIndex[edgeIndex[numEdges + e]] : 0] - time[e];
  return ages;
}

function blockOf(name: string, graph: SubGraph, receivers: EmbeddingKeys, times?: Float64Array): Block {
  const edges = graph.edges[name];
  const { label, edgeIndex, numEdges, from, to } = edges;
  const { length, graphIndex } = graph.nodes[to];
  const links: BlockEdges = {
    offsets: sortedOffsets(edgeIndex.subarray(numEdges), length),
    senders: batchArray(edgeIndex.subarray(0, numEdges)),
    sharesRows: from === to,
    relations: relationsOf(name, label),
    ages: times && agesOf(edges, times, graphIndex),
    weights: edges.weight && batchArray(edges.weight),
    totals: graph.degreeReader(name, receivers.codes),
  };
  return new Block(links, graph.nodes[from].length);
}

function meansOf(name: string, attrs: SubGraphEdges["attrs"], count: number): SubGraphEdgeTensors["means"] {
  const offsets = new Int32Array(count + 1);
  for (let row = 0; row <= count; row++) offsets[row] = row;
  const senders = offsets.subarray(0, count);
  const links: BlockEdges = { offsets, senders, sharesRows: false, isIdentity: true, relations: { names: [name] } };
  return { rows: rowTensors({ attrs }, count), block: new Block(links, count) };
}

/** The leading rows that hold `known` and some senders. The last of `all` rows tends to come last, and ends the search. */
function rowsHolding(senders: Int32Array, start: number, end: number, known: number, all: number): number {
  let rows = known;
  for (let edge = end - 1; edge >= start && rows < all; edge--) if (senders[edge] >= rows) rows = senders[edge] + 1;
  return rows;
}

/** How many leading rows of each type are within 0, 1, 2 … hops of the seeds, until that stops growing. */
function rowsWithinHops(relations: readonly SubGraphEdgeTensors[], seeds: RowsByType): RowsByType[] {
  const reach = [seeds];
  for (;;) {
    const before = reach.at(-2);
    const last = reach[reach.length - 1];
    const next = { ...last };
    for (const { from, to, block } of relations) {
      const { offsets, senders } = block.links;
      next[from] = rowsHolding(senders, offsets[before?.[to] ?? 0], offsets[last[to]], next[from], block.shape[1]);
    }
    if (Object.keys(next).every((type) => next[type] === last[type])) return reach;
    reach.push(next);
  }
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
  readonly nodes: Readonly<Record<string, SubGraphNodeTensors>>;
  readonly edges: Readonly<Record<string, SubGraphEdgeTensors>>;
  /** From edges: `[2, pairs]`, int32, the rows of each pair's two ends. */
  readonly seedEdges?: Tensor2D;
  /** When disjoint: how many subgraphs there are. */
  readonly numGraphs?: number;
  /** Not a `#` field, so that `tf.tidy` and `tf.dispose` find its tensors. */
  private readonly merged?: Block;
  readonly #withinHops: readonly RowsByType[];

  /** @internal */
  constructor(graph: SubGraph, times?: Float64Array) {
    const { nodes, edges, seeds, seedsByType, seedEdges, numNodes } = graph;
    this.seeds = seeds;
    this.numGraphs = graph.numGraphs;
    this.seedEdges = seedEdges && intMatrix(seedEdges, 2);
    this.labels = seedLabels([...seedsByType].map(([type, count]) => [nodes[type], count]));
    this.nodes = Object.fromEntries(
      Object.entries(nodes).map(([type, held]) => {
        const graphIndex = held.graphIndex && intVector(held.graphIndex);
        const distances = held.distances && intMatrix(held.distances, seedEdges ? 2 : 1);
        return [type, { graphIndex, distances, ...vertexTensors(held) }];
      }),
    );
    this.edges = Object.fromEntries(
      Object.entries(edges).map(([name, held]) => {
        const { from, to, numEdges, edgeIndex } = held;
        const block = blockOf(name, graph, this.nodes[to].ids as EmbeddingKeys, times);
        const means = held.means && meansOf(name, held.means, nodes[to].length);
        const ends = batchMatrix(edgeIndex, 2, numEdges);
        return [name, { from, to, edgeIndex: ends, block, means, ...rowTensors(held, numEdges) }];
      }),
    );
    const relations = Object.values(this.edges);
    this.#withinHops = rowsWithinHops(relations, Object.fromEntries(seedsByType));
    if (Object.keys(nodes).length > 1) return;
    const links = relations.map(({ block }) => block.links);
    this.merged = links.length === 1 ? relations[0].block : new Block(mergeBlockEdges(links, numNodes), numNodes);
  }

  /** The vertices, seeds first. */
  get vertices(): SubGraphNodeTensors {
    return this.nodes[this.#oneType()];
  }

  /** How many leading vertices of a type are within some hops of the seeds. */
  within(hops: number, type: string = this.#oneType()): number {
    return this.#withinHops[Math.min(hops, this.#withinHops.length - 1)][type];
  }

  /**
   * What a layer needs when `layersAfter` more follow it: its outputs are the vertices within that many hops of the
   * seeds, and its inputs those within one more. With `Infinity`, every vertex. All relations count as one.
   */
  block(layersAfter: number): Block {
    return (this.merged as Block).corner(this.within(layersAfter), this.within(layersAfter + 1));
  }

  /** As `block`, for each relation apart. */
  blocks(layersAfter: number): Record<string, Block> {
    const corner = ({ from, to, block }: SubGraphEdgeTensors): Block =>
      block.corner(this.within(layersAfter, to), this.within(layersAfter + 1, from));
    return Object.fromEntries(Object.entries(this.edges).map(([name, relation]) => [name, corner(relation)]));
  }

  dispose(): void {
    tf.dispose(this as never);
  }

  [Symbol.dispose](): void {
    this.dispose();
  }

  #oneType(): string {
    const types = Object.keys(this.nodes);
    if (types.length === 1) return types[0];
    const shown = types.map(show).join(", ");
    throw badArgument(`This SubGraph has vertices of several types (${shown}). Use its nodes, edges and blocks().`);
  }
}
