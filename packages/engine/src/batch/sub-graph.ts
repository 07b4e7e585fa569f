import { HopgraphError, type Relation, type Schema, type SubgraphStep, show } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import { type Attr, attrOf, type Ids, type Labels, labelsOf } from "./attributes.ts";
import type { Lease } from "./lease.ts";
import type { RelationResult, SubgraphResult } from "./results.ts";
import { Vertices } from "./slot-view.ts";

/** The edges of one relation of a SubGraph, in the direction of messages. */
export interface Messages {
  /** The edge type that they come from. */
  readonly edge: string;
  /** The vertex type that sends, which row 0 of `edgeIndex` counts in. */
  readonly from: string;
  /** The vertex type that receives, which row 1 counts in. */
  readonly to: string;
  /** `[2, numEdges]`, flat, sorted by receiver. */
  readonly edgeIndex: Int32Array;
  readonly numEdges: number;
  readonly edgesPerHop: readonly number[];
  /** For each vertex of type `to`, how many such edges it has in the whole graph. */
  readonly degrees: Int32Array;
  /** How many of those are self loops. Absent when the edge type has none. */
  readonly selfLoops?: Int32Array;
  readonly label?: Labels;
  readonly weight?: Float32Array;
  readonly time?: Float64Array;
  readonly attrs: Readonly<Record<string, Attr>>;
}

function messagesOf({ rows, perHop, ...result }: RelationResult, { route }: Relation, schema: Schema): Messages {
  const table = schema.edges[route.edge];
  return {
    edge: route.edge,
    from: route.to,
    to: route.from,
    edgeIndex: result.edgeIndex,
    numEdges: result.edgeIndex.length / 2,
    edgesPerHop: perHop,
    degrees: result.degrees,
    selfLoops: result.selfLoops,
    label: rows.label && table.label && labelsOf(rows.label, table.label),
    weight: rows.weight?.values as Float32Array | undefined,
    time: rows.time?.values as Float64Array | undefined,
    attrs: Object.fromEntries(
      Object.entries(rows.attrs).map(([name, column]) => [name, attrOf(column, table.attrs[name])]),
    ),
  };
}

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);
const sumPerHop = (parts: readonly { perHop: readonly number[] }[]): number[] =>
  parts[0].perHop.map((_, hop) => sum(parts.map(({ perHop }) => perHop[hop])));

/**
 * A neighbourhood that holds each vertex once, seeds first: PyG's `Data`, or with several types its `HeteroData`.
 * `nodes` and `edges` always work; `ids`, `edgeIndex` and the like are short cuts for when there is only one type.
 *
 * @example
 * const { ids, edgeIndex, numEdges } = batch.subGraph("around");
 * const [neighbour, vertex] = [ids[edgeIndex[0]], ids[edgeIndex[numEdges]]];
 */
export class SubGraph {
  readonly kind = "subgraph";
  readonly #result: SubgraphResult;
  readonly #lease: Lease;
  readonly #nodes: Readonly<Record<string, Vertices>>;
  readonly #edges: Readonly<Record<string, Messages>>;

  /** @internal */
  constructor(result: SubgraphResult, step: SubgraphStep, schema: Schema, lease: Lease) {
    this.#result = result;
    this.#lease = lease;
    this.#nodes = Object.fromEntries(
      result.vertices.map(({ index, rows }, t) => {
        const type = step.types[t];
        const origin = { lease, type, table: schema.nodes[type] };
        return [type, new Vertices({ kind: "vertices", index, rows, shape: [index.length] }, origin)];
      }),
    );
    this.#edges = Object.fromEntries(
      step.relations.map((relation, r) => [relation.name, messagesOf(result.edges[r], relation, schema)]),
    );
  }

  /** The vertices of each type. */
  get nodes(): Readonly<Record<string, Vertices>> {
    return this.#lease.read(this.#nodes);
  }

  /** The edges of each relation. Messages against a directed type `buy` are named `rev_buy`. */
  get edges(): Readonly<Record<string, Messages>> {
    return this.#lease.read(this.#edges);
  }

  get numNodes(): number {
    return sum(this.nodesPerHop);
  }

  get numEdges(): number {
    return sum(this.edgesPerHop);
  }

  /** How many vertices are seeds. They come first in their type. */
  get seeds(): number {
    return this.nodesPerHop[0];
  }

  /** The seeds, then the vertices that each hop added. */
  get nodesPerHop(): readonly number[] {
    return sumPerHop(this.#lease.read(this.#result).vertices);
  }

  get edgesPerHop(): readonly number[] {
    return sumPerHop(this.#lease.read(this.#result).edges);
  }

  /** When sampled from edges: `[2, count]`, the positions of each seed edge's source and destination. */
  get seedEdges(): Int32Array | undefined {
    return this.#lease.read(this.#result).seedEdges;
  }

  get ids(): Ids {
    return only(this.nodes, "nodes", "ids").ids;
  }

  get index(): Int32Array {
    return only(this.nodes, "nodes", "index").index;
  }

  get label(): Labels | undefined {
    return only(this.nodes, "nodes", "label").label;
  }

  get attrs(): Readonly<Record<string, Attr>> {
    return only(this.nodes, "nodes", "attrs").attrs;
  }

  /** `[2, numEdges]`, flat: row 0 is the neighbour, row 1 the vertex that sampled it. */
  get edgeIndex(): Int32Array {
    return only(this.edges, "edges", "edgeIndex").edgeIndex;
  }

  /** Each vertex's degree in the whole graph, however few of its edges were sampled. */
  get degrees(): Int32Array {
    return only(this.edges, "edges", "degrees").degrees;
  }

  /** A table with a row for each vertex. */
  toArrow(): Table {
    return only(this.nodes, "nodes", "toArrow()").toArrow();
  }
}

function only<T>(parts: Readonly<Record<string, T>>, group: string, member: string): T {
  const names = Object.keys(parts);
  if (names.length === 1) return parts[names[0]];
  throw new HopgraphError(
    "INVALID_ARGUMENT",
    `This SubGraph has ${group} of several types (${names.map(show).join(", ")}). Name one: ${group}[${show(names[0])}].${member}.`,
  );
}
