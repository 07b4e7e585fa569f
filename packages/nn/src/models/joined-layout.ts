import type { Tensor2D } from "@tensorflow/tfjs-core";
import { concatRows } from "../ops/concat.ts";
import { gather } from "../ops/rows.ts";
import { toDense } from "../ops/sparse.ts";
import { Block } from "../tensors/block.ts";
import { EmbeddingKeys } from "../tensors/embedding-keys.ts";
import { intVector } from "../tensors/from-arrays.ts";
import { rowTensors } from "../tensors/row-tensors.ts";
import { encodedEdges, encodedVertices, type LayoutTensors } from "./layout-tensors.ts";
import type { GraphInputLayout, MessageRelation, VertexGroup } from "./model-input.ts";

// A temporal batch has a small subgraph for each source, destination and negative. One layer over all of them takes a third
// of the ops, and can read a vertex once however many of the subgraphs it is in.

/** The vertices of one type in several graphs. Positions count through the graphs in turn. */
interface JoinedRows {
  readonly ids: EmbeddingKeys;
  /** The position that each row is read from. The seeds of all the graphs come first. */
  readonly positions: Int32Array;
  /** For each graph, the row of each of its vertices. */
  readonly rowsIn: readonly Int32Array[];
  readonly seeds: number;
}

const hasAttrs = ({ attrs }: VertexGroup): boolean => Object.keys(attrs).length > 0;

function joinRows(part: VertexGroup, graphs: readonly LayoutTensors[]): JoinedRows {
  const all = EmbeddingKeys.join(graphs.map((graph) => graph.vertices(part.name).ids as EmbeddingKeys));
  const { codes } = all;
  const rowAt = new Int32Array(codes.length);
  const positions = new Int32Array(codes.length);
  // Attributes are read for each subgraph, so only a vertex without any is sure to be the same in all.
  const rowOfVertex = hasAttrs(part) ? undefined : new Map<number, number>();
  let count = 0;
  const add = (from: number, to: number, areSeeds: boolean): void => {
    for (let at = from; at < to; at++) {
      const known = areSeeds ? undefined : rowOfVertex?.get(codes[at]);
      rowAt[at] = known ?? count;
      if (known !== undefined) continue;
      rowOfVertex?.set(codes[at], count);
      positions[count++] = at;
    }
  };
  const starts = [0];
  for (const [i, graph] of graphs.entries()) {
    starts.push(starts[i] + graph.vertices(part.name).count);
    add(starts[i], starts[i] + graph.rows(part.name, 0), true);
  }
  const seeds = count;
  for (const [i, graph] of graphs.entries()) add(starts[i] + graph.rows(part.name, 0), starts[i + 1], false);
  const taken = positions.subarray(0, count);
  const rowsIn = graphs.map((_, i) => rowAt.subarray(starts[i], starts[i + 1]));
  return { ids: all.take(taken), positions: taken, rowsIn, seeds };
}

function joinBlocks(blocks: readonly Block[], from: JoinedRows, to: JoinedRows): Block {
  const numEdges = blocks.reduce((sum, block) => sum + block.numEdges, 0);
  const offsets = new Int32Array(to.seeds + 1);
  const senders = new Int32Array(numEdges);
  const ages = new Float32Array(numEdges);
  const weights = blocks.some((block) => block.weights) ? new Float32Array(numEdges) : undefined;
  let row = 0;
  for (const [i, block] of blocks.entries()) {
    const first = offsets[row];
    const rows = from.rowsIn[i];
    const { offsets: ownOffsets, senders: ownSenders } = block.links;
    for (let edge = 0, end = block.numEdges; edge < end; edge++) senders[first + edge] = rows[ownSenders[edge]];
    for (let own = 1; own <= block.shape[0]; own++) offsets[++row] = first + ownOffsets[own];
    ages.set(block.ages ?? [], first);
    weights?.set(block.weights ?? [], first);
  }
  const links = { offsets, senders, ages, weights, sharesRows: false, relations: { names: [] } };
  return new Block(links, from.positions.length);
}

/** Whether `joinedLayout` suits a view. A multihot would have to be made dense. */
export function canJoin({ form, parts, links }: GraphInputLayout): boolean {
  const attrs = [...parts, ...links].flatMap(({ attrs }) => Object.values(attrs));
  return form === "subgraph" && attrs.every(({ type }) => type !== "multihot");
}

/** Several SubGraphs as one, for a single layer that reads no relations, degrees or self loops. Its seeds are theirs, in turn. */
export function joinedLayout({ parts, links }: GraphInputLayout, graphs: readonly LayoutTensors[]): LayoutTensors {
  const joined = new Map(parts.map((part) => [part.name, { part, ...joinRows(part, graphs) }]));
  const rowsOf = (name: string): JoinedRows & { part: VertexGroup } => joined.get(name) as never;
  const vertices: LayoutTensors["vertices"] = (name) =>
    rowTensors({ attrs: {} }, rowsOf(name).positions.length, rowsOf(name).ids);
  return {
    vertices,
    edges: () => undefined,
    rows: (name) => rowsOf(name).seeds,
    block(name) {
      const { from, to } = links.find((link) => link.name === name) as MessageRelation;
      const blocks = graphs.map((graph) => graph.block(name, 0));
      return joinBlocks(blocks, rowsOf(from), rowsOf(to));
    },
    encodeVertices(name, encoder) {
      const { part, positions } = rowsOf(name);
      if (!hasAttrs(part)) return encoder.forward(vertices(name));
      const each = graphs.map((graph) => toDense(encodedVertices(graph, name, encoder)));
      return gather<Tensor2D>(concatRows(each), intVector(positions));
    },
    encodeEdges(name, encoder) {
      const each = graphs.flatMap((graph) => {
        const rows = encodedEdges(graph, name, encoder);
        return rows ? [graph.block(name, 0).perEdge(rows)] : [];
      });
      return each.length > 0 ? concatRows(each) : undefined;
    },
  };
}
