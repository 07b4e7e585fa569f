import type { Rng } from "@hopgraph/engine/internal";
import { fieldsOf, type Loaded, type Row } from "./data-sets.ts";

export interface Test {
  readonly field: string;
  readonly op: "eq" | "lte" | "gte";
  readonly value: number | string;
}

export interface Stop {
  readonly type: string;
  readonly test?: Test;
}

export interface Hop {
  readonly edge: string;
  readonly way: "out" | "in";
  readonly test?: Test;
}

/** Searches are on the graphs that have one vertex type, `v`, and one edge type, `e`. */
export type Question =
  | { readonly kind: "path"; readonly stops: readonly Stop[]; readonly hops: readonly Hop[] }
  | { readonly kind: "bfs"; readonly root: number; readonly depth: number }
  | { readonly kind: "reach"; readonly root: number; readonly target: number; readonly depth: number };

/** Makes questions from random walks, so that each has an answer. */
export class Workload {
  constructor(
    private readonly set: Loaded,
    private readonly rng: Rng,
  ) {}

  next(): Question {
    const kind = this.set.nodes.v ? this.#any(["path", "path", "path", "bfs", "reach"] as const) : "path";
    if (kind === "path") return this.#path();
    const depth = kind === "bfs" ? 1 + this.rng.below(2) : 2 + this.rng.below(3);
    const ids = this.#walk(depth, true).rows.map(({ id }) => id as number);
    return kind === "bfs" ? { kind, root: ids[0], depth } : { kind, root: ids[0], target: ids[ids.length - 1], depth };
  }

  #any<T>(values: readonly T[]): T {
    return values[this.rng.below(values.length)];
  }

  #walk(length: number, isForward: boolean): { types: string[]; rows: Row[]; hops: Hop[]; crossed: Row[] } {
    const { nodes, graphology: g } = this.set;
    const type = this.#any(Object.keys(nodes));
    const keys = [`${type}:${this.#any(nodes[type]).id}`];
    const [hops, crossed]: [Hop[], Row[]] = [[], []];
    while (hops.length < length) {
      const key = keys[keys.length - 1];
      const edge: string | undefined = this.#any(isForward ? g.outEdges(key) : g.edges(key));
      if (edge === undefined) return this.#walk(length, isForward);
      hops.push({ edge: g.getEdgeAttribute(edge, "type"), way: g.source(edge) === key ? "out" : "in" });
      crossed.push(g.getEdgeAttributes(edge));
      keys.push(g.opposite(key, edge));
    }
    return {
      types: keys.map((key) => key.split(":")[0]),
      rows: keys.map((key) => g.getNodeAttributes(key)),
      hops,
      crossed,
    };
  }

  /** Half of all vertices and edges have a test, which this row passes. */
  #test(row: Row, table: readonly Row[]): Test | undefined {
    const field: string | undefined = this.#any(fieldsOf(table));
    if (field === undefined || this.rng.below(2) === 0) return undefined;
    const value = row[field];
    return { field, value, op: typeof value === "string" ? "eq" : this.#any(["eq", "eq", "lte", "gte"] as const) };
  }

  #path(): Question {
    const { nodes, edges } = this.set;
    const { types, rows, hops, crossed } = this.#walk(this.rng.below(4), false);
    const stops = types.map((type, i) => ({ type, test: this.#test(rows[i], nodes[type]) }));
    if (stops.every(({ test }) => !test)) return this.#path();
    return {
      kind: "path",
      stops,
      hops: hops.map((hop, i) => ({ ...hop, test: this.#test(crossed[i], edges[hop.edge].rows) })),
    };
  }
}
