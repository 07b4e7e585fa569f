import { type EdgeRoute, type Schema, type SubgraphRelation, type SubgraphStep, show } from "@hopgraph/gsl";
import type { Table } from "apache-arrow";
import { invalidArgument } from "../checks/errors.ts";
import type { VertexDegrees } from "../sampling/requests.ts";
import {
  type Attr,
  attrsOf,
  type IdArray,
  type Labels,
  labelsOf,
  type NumberLabels,
  numberLabelsOf,
} from "./attributes.ts";
import type { BatchLease } from "./lease.ts";
import { copyResult, type RelationResult, type SubgraphResult } from "./results.ts";
import { Vertices } from "./slot-view.ts";

/** The edges of one relation of a SubGraph, in the direction of messages. */
export interface SubGraphEdges {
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
  readonly numberLabel?: NumberLabels;
  readonly weight?: Float32Array;
  readonly time?: Float64Array;
  readonly attrs: Readonly<Record<string, Attr>>;
  /** @internal Under the step's `means`: for each receiver, the mean attributes of the neighbours that it drew. */
  readonly means?: Readonly<Record<string, Attr>>;
}

function subGraphEdgesOf(result: RelationResult, route: EdgeRoute, schema: Schema, lease: BatchLease): SubGraphEdges {
  const { rows, perHop } = result;
  const table = schema.edges[route.edge];
  return {
    edge: route.edge,
    from: route.to,
    to: route.from,
    edgeIndex: result.edgeIndex,
    numEdges: result.edgeIndex.length / 2,
    edgesPerHop: perHop,
    get degrees(): Int32Array {
      return (lease.read(result).totals as VertexDegrees).degrees;
    },
    get selfLoops(): Int32Array | undefined {
      return lease.read(result).totals?.selfLoops;
    },
    label: rows.label && table.label && labelsOf(rows.label, table.label),
    numberLabel: numberLabelsOf(rows.label, table),
    weight: rows.weight?.values as Float32Array | undefined,
    time: rows.time?.values as Float64Array | undefined,
    attrs: attrsOf(rows.attrs, table),
    ...(result.means && { means: attrsOf(result.means, schema.nodes[route.to]) }),
  };
}

/** The vertices of one type in a SubGraph. */
export type SubGraphNodes = Vertices & {
  /** When disjoint: for each vertex, the number of the seed whose subgraph it is in. PyG calls it `batch`. */
  readonly graphIndex?: Int32Array;
  /** If asked for: `[ends, length]`, flat. Each vertex's distance from its seed, or each end of its seed edge; -1 for none. */
  readonly distances?: Int32Array;
};

/**
 * Disjoint SubGraphs, one for each seed, with an index that tells them apart.
 *
 * @example
 * const { numGraphs, graphIndex } = batch.batchGraph("around");
 */
export type BatchGraph = SubGraph & { readonly numGraphs: number; readonly graphIndex: Int32Array };

const sum = (counts: readonly number[]): number => counts.reduce((total, count) => total + count, 0);
const sumPerHop = (parts: readonly { perHop: readonly number[] }[]): number[] =>
  parts[0].perHop.map((_, hop) => sum(parts.map(({ perHop }) => perHop[hop])));

/**
 * A neighbourhood that holds each vertex once, seeds first: PyG's `Data`, or with several types its `HeteroData`.
 * `nodes` and `edges` always work; `ids`, `edgeIndex` and the like are short cuts for when there is only one type.
 *
 * @example
 * const { ids, edgeIndex, numEdges } = batch.subGraph("around");
 * const neighbour = ids[edgeIndex[0]];
 * const vertex = ids[edgeIndex[numEdges]];
 */
export class SubGraph {
  readonly kind = "subgraph";
  readonly #result: SubgraphResult;
  readonly #lease: BatchLease;
  readonly #types: readonly string[];
  readonly #relations: readonly SubgraphRelation[];
  readonly #nodes: Readonly<Record<string, SubGraphNodes>>;
  readonly #edges: Readonly<Record<string, SubGraphEdges>>;

  /** @internal */
  constructor(result: SubgraphResult, step: SubgraphStep, schema: Schema, lease: BatchLease) {
    this.#result = result;
    this.#lease = lease;
    this.#types = step.types;
    this.#relations = step.relations;
    this.#nodes = Object.fromEntries(
      result.vertices.map(({ index, rows, idsAt, graphIndex, distances }, t) => {
        const type = step.types[t];
        const origin = { lease, type, table: schema.nodes[type] };
        const vertices = new Vertices({ kind: "vertices", index, rows, idsAt, shape: [index.length] }, origin);
        return [type, Object.assign(vertices, { graphIndex, distances })];
      }),
    );
    this.#edges = Object.fromEntries(
      step.relations.map(({ name, route }, r) => [name, subGraphEdgesOf(result.edges[r], route, schema, lease)]),
    );
  }

  /** The vertices of each type. */
  get nodes(): Readonly<Record<string, SubGraphNodes>> {
    return this.#lease.read(this.#nodes);
  }

  /** The edges of each relation. Messages against a directed type `buy` are named `rev_buy`. */
  get edges(): Readonly<Record<string, SubGraphEdges>> {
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

  /** How many vertices of each type are seeds, starting with the type of the first. */
  get seedsByType(): ReadonlyMap<string, number> {
    const { vertices } = this.#lease.read(this.#result);
    return new Map(this.#types.map((type, t) => [type, vertices[t].perHop[0]]));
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

  /** When disjoint: how many subgraphs there are. */
  get numGraphs(): number | undefined {
    return this.#lease.read(this.#result).numGraphs;
  }

  get graphIndex(): Int32Array | undefined {
    return singleType(this.nodes, "nodes", "graphIndex").graphIndex;
  }

  get distances(): Int32Array | undefined {
    return singleType(this.nodes, "nodes", "distances").distances;
  }

  get ids(): IdArray {
    return singleType(this.nodes, "nodes", "ids").ids;
  }

  get index(): Int32Array {
    return singleType(this.nodes, "nodes", "index").index;
  }

  get label(): Labels | undefined {
    return singleType(this.nodes, "nodes", "label").label;
  }

  get numberLabel(): NumberLabels | undefined {
    return singleType(this.nodes, "nodes", "numberLabel").numberLabel;
  }

  get attrs(): Readonly<Record<string, Attr>> {
    return singleType(this.nodes, "nodes", "attrs").attrs;
  }

  /** `[2, numEdges]`, flat: row 0 is the neighbour, row 1 the vertex that sampled it. */
  get edgeIndex(): Int32Array {
    return singleType(this.edges, "edges", "edgeIndex").edgeIndex;
  }

  /** Each vertex's degree in the whole graph, however few of its edges were sampled. */
  get degrees(): Int32Array {
    return singleType(this.edges, "edges", "degrees").degrees;
  }

  /** @internal Reads the degrees of a relation's receivers, even after the release. `index` is a copy of theirs. */
  degreeReader(name: string, index: Int32Array): () => VertexDegrees {
    const result = this.#lease.read(this.#result).edges[this.#relations.findIndex((each) => each.name === name)];
    const { totalsAt } = result;
    let totals = totalsAt ? undefined : copyResult(result.totals);
    return () => {
      totals ??= totalsAt?.(index);
      return totals as VertexDegrees;
    };
  }

  /** A table with a row for each vertex. */
  toArrow(): Table {
    return singleType(this.nodes, "nodes", "toArrow()").toArrow();
  }
}

function singleType<T>(parts: Readonly<Record<string, T>>, group: string, member: string): T {
  const names = Object.keys(parts);
  if (names.length === 1) return parts[names[0]];
  const remedy = `Name one: ${group}[${show(names[0])}].${member}.`;
  throw invalidArgument(`This SubGraph has ${group} of several types (${names.map(show).join(", ")}). ${remedy}`);
}
