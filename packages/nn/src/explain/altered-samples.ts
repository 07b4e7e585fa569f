import type { Attr, EgoGraph, SubGraph, SubGraphEdges, Vertices } from "@hopgraph/engine";
import { takeAttr, takeLabels, takeNumberLabels, takeRows } from "../tensors/take-rows.ts";

// A sample is altered before it becomes tensors, so any network can be explained, and none needs to know of it.

export type Sample = EgoGraph | SubGraph;
export type Attrs = Readonly<Record<string, Attr>>;

/** Rows of a sample that share their columns. */
export interface SampleRows {
  readonly of: "nodes" | "edges";
  readonly type: string;
  readonly attrs: Attrs;
  /** Absent for edges. */
  readonly vertices?: Vertices;
}

/** An object that reads as another, but for some members. The views of a batch have private fields, which a copy would lack. */
export function withMembers<T extends object>(original: T, members: Partial<T>): T {
  return new Proxy({} as T, {
    get(_, key) {
      const value = Reflect.get(key in members ? members : original, key);
      return typeof value === "function" ? value.bind(original) : value;
    },
  });
}

const mapValues = <A, B>(record: Readonly<Record<string, A>>, change: (value: A) => B): Record<string, B> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

/** The sample with other attributes. It also serves to visit them. */
export function withAttrs(sample: Sample, change: (rows: SampleRows) => Attrs): Sample {
  const ofVertices = <V extends Vertices>(vertices: V): V => {
    const attrs = change({ of: "nodes", type: vertices.type, attrs: vertices.attrs, vertices });
    return withMembers(vertices, { attrs } as Partial<V>);
  };
  const ofEdges = <E extends { readonly attrs: Attrs }>(type: string, edges: E): E =>
    withMembers(edges, { attrs: change({ of: "edges", type, attrs: edges.attrs }) } as Partial<E>);
  if (sample.kind === "subgraph") {
    const edges = mapValues(sample.edges, (own) => ofEdges(own.edge, own));
    return withMembers(sample, { nodes: mapValues(sample.nodes, ofVertices), edges });
  }
  const ego = ofVertices(sample.ego);
  const hops = sample.hops.map(({ edge, vertices, edges }) => ({
    edge,
    vertices: ofVertices(vertices),
    edges: edges && ofEdges(edge, edges),
  }));
  return { kind: "ego", ego, hops };
}

function takeEdges(edges: SubGraphEdges, rows: readonly number[]): SubGraphEdges {
  const { edgeIndex, numEdges, label, numberLabel, weight, time, attrs } = edges;
  return withMembers(edges, {
    edgeIndex: takeRows(edgeIndex, [...rows, ...rows.map((row) => numEdges + row)]),
    numEdges: rows.length,
    label: label && takeLabels(label, rows),
    numberLabel: numberLabel && takeNumberLabels(numberLabel, rows),
    weight: weight && takeRows(weight, rows),
    time: time && takeRows(time, rows),
    attrs: mapValues(attrs, (attr) => takeAttr(attr, rows)),
  });
}

/** The sample without the edges of some vertices, which go by their index. Those of an EgoGraph are masked. */
export function withoutVertices(sample: Sample, isRemoved: (type: string, index: number) => boolean): Sample {
  if (sample.kind === "ego") {
    const hops = sample.hops.map((hop) => {
      const index = hop.vertices.index.map((own) => (isRemoved(hop.vertices.type, own) ? -1 : own));
      const mask = Uint8Array.from(index, (own) => Number(own >= 0));
      return { ...hop, vertices: withMembers(hop.vertices, { index, mask }) };
    });
    return { ...sample, hops };
  }
  const removed = mapValues(sample.nodes, ({ type, index }) =>
    Uint8Array.from(index, (own) => Number(isRemoved(type, own))),
  );
  const edges = mapValues(sample.edges, (own) => {
    const { edgeIndex, numEdges, from, to } = own;
    const kept: number[] = [];
    for (let edge = 0; edge < numEdges; edge++)
      if (!removed[from][edgeIndex[edge]] && !removed[to][edgeIndex[numEdges + edge]]) kept.push(edge);
    return kept.length === numEdges ? own : takeEdges(own, kept);
  });
  return withMembers(sample, { edges });
}

/** A vertex of a sample, at its first place. */
export interface SampledVertex {
  readonly vertices: Vertices;
  readonly row: number;
  readonly hop: number;
}

/** The distinct vertices from which a message can reach the seeds, the seeds first and then the nearest. */
export function sampledVertices(sample: Sample): SampledVertex[] {
  const found = new Map<string, SampledVertex>();
  const add = (vertices: Vertices, row: number, hop: number): void => {
    const key = `${vertices.index[row]} ${vertices.type}`;
    if (vertices.index[row] >= 0 && !found.has(key)) found.set(key, { vertices, row, hop });
  };
  if (sample.kind === "ego") {
    // An aggregated hop has been reduced already, so no one vertex can be taken out of it.
    const levels = [sample.ego, ...sample.hops.map(({ vertices }) => vertices)].filter(({ aggregate }) => !aggregate);
    for (const [hop, vertices] of levels.entries()) for (const row of vertices.index.keys()) add(vertices, row, hop);
    return [...found.values()];
  }
  const hops = mapValues(sample.nodes, ({ type, length }) =>
    new Int32Array(length).fill(-1).fill(0, 0, sample.seedsByType.get(type)),
  );
  for (let hop = 0, known = -1; known < found.size; hop++) {
    known = found.size;
    for (const [type, own] of Object.entries(hops))
      for (const [row, distance] of own.entries()) if (distance === hop) add(sample.nodes[type], row, hop);
    for (const { edgeIndex, numEdges, from, to } of Object.values(sample.edges))
      for (let edge = 0; edge < numEdges; edge++)
        if (hops[to][edgeIndex[numEdges + edge]] === hop && hops[from][edgeIndex[edge]] < 0)
          hops[from][edgeIndex[edge]] = hop + 1;
  }
  return [...found.values()];
}
