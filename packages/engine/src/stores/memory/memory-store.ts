import { type Id, type Plan, type Route, type Schema, type Step, type TableRef, tablesOf } from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import type { Seeds, Store } from "../store.ts";
import { buildCsr, type Csr } from "./csr.ts";
import { type MemorySnapshot, routeKey, tableKey } from "./memory-reader.ts";
import type { EdgeTable, NodeTable, Table, Tables } from "./tables.ts";

function routesOf(step: Step): Route[] {
  if (step.kind === "subgraph") return step.relations.map(({ route }) => route);
  return step.kind === "hop" ? [step.route] : [];
}

/** Keeps a graph in shared memory: one copy, however many threads read it. */
export class MemoryStore implements Store {
  readonly schema: Schema;
  readonly #nodes: Map<string, NodeTable>;
  readonly #edges: Map<string, EdgeTable>;
  /** Each direction of each edge type is built when a plan first crosses it. */
  readonly #csrs = new Map<string, Csr>();

  constructor(tables: Tables) {
    this.schema = tables.schema;
    this.#nodes = new Map(tables.nodes);
    this.#edges = new Map(tables.edges);
  }

  locate(type: string, ids: readonly Id[]): Int32Array {
    const { index } = this.#nodes.get(type) as NodeTable;
    const located = SHARED.make(Int32Array, ids.length);
    for (let i = 0; i < ids.length; i++) located[i] = index.locate(ids[i]);
    return located;
  }

  seeds(ref: TableRef, name?: string): Seeds {
    const { count, split } = this.#table(ref);
    if (name === undefined || !split) return { count };
    const code = split.names.indexOf(name);
    const index = new Int32Array(count);
    let found = 0;
    for (let row = 0; row < count; row++) if (split.codes.values[row] === code) index[found++] = row;
    return { count: found, index: copyOf(index.subarray(0, found), SHARED) };
  }

  snapshot({ steps }: Plan): MemorySnapshot {
    const routes = steps.flatMap(routesOf);
    const ends = steps.flatMap((step) => ("route" in step ? [step.route.from, step.route.to] : []));
    const tables = [...steps.flatMap(tablesOf), ...ends.map((type): TableRef => ({ of: "nodes", type }))];
    const lists = steps.flatMap((step) => (step.kind === "E" ? [step.route.edge] : []));
    return {
      store: "memory",
      extents: new Map([...this.#nodes].map(([type, { count }]) => [type, count])),
      rows: new Map(tables.map((table) => [tableKey(table), this.#table(table).rows])),
      csrs: new Map(routes.map((route) => [routeKey(route), this.#csr(route)])),
      lists: new Map(lists.map((edge) => [edge, { src: this.#edgeTable(edge).src, dst: this.#edgeTable(edge).dst }])),
    };
  }

  close(): void {
    for (const held of [this.#nodes, this.#edges, this.#csrs]) held.clear();
  }

  #table({ of, type }: TableRef): Table {
    return of === "nodes" ? (this.#nodes.get(type) as NodeTable) : this.#edgeTable(type);
  }

  #edgeTable(edge: string): EdgeTable {
    return this.#edges.get(edge) as EdgeTable;
  }

  #csr(route: Route): Csr {
    const { edge, direction, from, to } = route;
    const csr =
      this.#csrs.get(routeKey(route)) ??
      buildCsr(this.#edgeTable(edge), direction, this.schema.nodes[from].count, from === to);
    this.#csrs.set(routeKey(route), csr);
    return csr;
  }
}
