import {
  type Id,
  type Plan,
  type Route,
  type Schema,
  type SourceStep,
  type Step,
  type TableRef,
  tablesOf,
} from "@hopgraph/gsl";
import { copyOf, SHARED } from "../../columns/column.ts";
import { crossingsOf } from "../crossings.ts";
import type { Seeds, SplitRequest, Stage, Store, StorePart } from "../store.ts";
import { Derived } from "./derived.ts";
import { crossingKey, type MemorySnapshot, negativesKey, routeKey, tableKey } from "./memory-reader.ts";
import { readDegrees } from "./sample-neighbours.ts";
import { splitTables } from "./split-tables.ts";
import type { NodeTable, Tables } from "./tables.ts";

/** Keeps a graph in shared memory: one copy, however many threads read it. */
export class MemoryStore implements Store {
  readonly schema: Schema;
  #derived: Derived;

  constructor(tables: Tables, strategies: ReadonlyMap<string, string>) {
    this.schema = tables.schema;
    this.#derived = new Derived(tables, strategies);
  }

  locate(type: string, ids: readonly Id[]): Int32Array {
    const { index } = this.#derived.table({ of: "nodes", type }) as NodeTable;
    const located = SHARED.make(Int32Array, ids.length);
    for (let i = 0; i < ids.length; i++) located[i] = index.locate(ids[i]);
    return located;
  }

  seeds(source: SourceStep): Seeds {
    const [table] = tablesOf(source);
    const { count, split } = this.#derived.table(table);
    const codes = source.split === undefined ? undefined : split?.codes.values;
    const code = split?.names.indexOf(source.split ?? "");
    const passes = this.#derived.passes(table, source.has);
    const offsets = source.kind === "V" && source.leaving ? this.#derived.csr(source.leaving).offsets : undefined;
    const labelled = source.kind === "E" ? this.#derived.edges(table.type).labelled : undefined;
    if (!codes && !passes && !offsets && !labelled) return { count };
    const index = new Int32Array(count);
    let found = 0;
    for (let row = 0; row < count; row++) {
      if ((codes && codes[row] !== code) || passes?.[row] === 0 || labelled?.[row] === 0) continue;
      if (!offsets || offsets[row] < offsets[row + 1]) index[found++] = row;
    }
    return { count: found, index: copyOf(index.subarray(0, found), SHARED) };
  }

  degrees(route: Route, vertices: Int32Array): Int32Array {
    return readDegrees(this.#derived.csr(route).offsets, vertices, new Int32Array(vertices.length));
  }

  snapshot({ steps }: Plan): MemorySnapshot {
    const derived = this.#derived;
    const crossings = steps.flatMap(crossingsOf);
    const edgeSources = steps.flatMap((step) => (step.kind === "E" ? [step.route] : []));
    const touched = [...edgeSources, ...crossings.map(({ route }) => route)].flatMap(
      ({ edge, from, to }): TableRef[] => [
        { of: "edges", type: edge },
        { of: "nodes", type: from },
        { of: "nodes", type: to },
      ],
    );
    const tested = (step: Step): Route[] => (step.kind === "walk" && step.q !== 1 ? [step.routes[0]] : []);
    return {
      store: "memory",
      mirrors: derived.tables.mirrors ?? new Map(),
      extents: new Map(Object.entries(this.schema.nodes).map(([type, { count }]) => [type, count])),
      rows: new Map(
        [...steps.flatMap(tablesOf), ...touched].map((table) => [tableKey(table), derived.table(table).rows]),
      ),
      lists: new Map(
        edgeSources.map(({ edge }) => [edge, { src: derived.edges(edge).src, dst: derived.edges(edge).dst }]),
      ),
      adjacencies: new Map(crossings.map((crossing) => [crossingKey(crossing), derived.adjacency(crossing)])),
      sorted: new Map(steps.flatMap(tested).map((route) => [routeKey(route), derived.sortedCsr(route)])),
      negatives: new Map(
        steps.flatMap((step) =>
          step.kind === "negative" ? [[negativesKey(step), derived.negatives(step)] as const] : [],
        ),
      ),
    };
  }

  splitEdges(request: SplitRequest): Record<Stage, StorePart> {
    const [train, validation, test] = splitTables(this.#derived, request).map(({ tables, ...counts }) => ({
      store: new MemoryStore(tables, this.#derived.modules),
      ...counts,
    }));
    return { train, validation, test };
  }

  close(): void {
    this.#derived = new Derived({ schema: this.schema, nodes: new Map(), edges: new Map() }, new Map());
  }
}
