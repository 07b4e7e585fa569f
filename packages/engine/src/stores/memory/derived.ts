import {
  type Condition,
  type FieldRef,
  HopgraphError,
  type NegativeStep,
  type Route,
  reversed,
  type TableRef,
  tableSchema,
} from "@hopgraph/gsl";
import type { Column } from "../../columns/column.ts";
import { buildCsr, type Csr, sortByTarget } from "../../columns/csr.ts";
import { decodeText } from "../../columns/dictionary.ts";
import type { Crossing } from "../store.ts";
import { fieldValues, passingRows } from "./conditions.ts";
import { buildPool, type Pool } from "./pool.ts";
import type { NegativeTables } from "./sample-negatives.ts";
import type { Adjacency } from "./strategies.ts";
import type { EdgeTable, NodeTable, Table, Tables } from "./tables.ts";
import { heaviestOrder, runningTotals } from "./weights.ts";

/** How many results of `has` are kept. A server may see a new one with every request. */
const RECENT = 32;

const routeKey = ({ direction, edge }: Route): string[] => [direction, edge];

/** What sampling needs beyond the tables. Each part is built when a plan first asks for it, in shared memory. */
export class Derived {
  readonly #kept = new Map<string, unknown>();
  readonly #recent = new Map<string, unknown>();

  constructor(
    readonly tables: Tables,
    /** The module of each custom strategy. */
    readonly modules: ReadonlyMap<string, string>,
  ) {}

  table({ of, type }: TableRef): Table {
    return this.tables[of].get(type) as Table;
  }

  edges(edge: string): EdgeTable {
    return this.tables.edges.get(edge) as EdgeTable;
  }

  times(edge: string): Float64Array | undefined {
    return this.edges(edge).rows.time?.values as Float64Array | undefined;
  }

  csr(route: Route): Csr {
    const { edge, direction, from, to } = route;
    return this.#once(["csr", routeKey(route)], () =>
      buildCsr(this.edges(edge), direction, this.tables.schema.nodes[from].count, from === to),
    );
  }

  sortedCsr(route: Route): Csr {
    return this.#once(["sorted", routeKey(route)], () => sortByTarget(this.csr(route), this.csr(reversed(route))));
  }

  /** Undefined if none of the conditions is on this table. */
  passes(table: TableRef, has: readonly Condition[] = []): Uint8Array | undefined {
    const own = has.filter(({ of }) => of === table.of);
    if (own.length === 0) return undefined;
    return this.#once(
      ["has", table, own],
      () => passingRows(this.table(table).rows, tableSchema(this.tables.schema, table), own),
      true,
    );
  }

  adjacency({ route, strategy, has }: Crossing): Adjacency {
    const csr = this.csr(route);
    const edges: TableRef = { of: "edges", type: route.edge };
    const plain = {
      csr,
      times: this.times(route.edge),
      weights: this.edges(route.edge).rows.weight?.values as Float32Array | undefined,
      edgePasses: this.passes(edges, has),
      vertexPasses: this.passes({ of: "nodes", type: route.to }, has),
    };
    const table = <T>(build: () => T): T => this.#once([strategy, routeKey(route)], build);
    if (typeof strategy === "object") return { ...plain, module: this.modules.get(strategy.custom) };
    if (strategy === "topk") return { ...plain, heaviest: table(() => heaviestOrder(csr, this.#weights(edges, true))) };
    if (strategy === "edge_weight_without_replacement") return this.adjacency({ route, has, strategy: "edge_weight" });
    if (strategy === "edge_weight") {
      const weights = this.#weights(edges);
      return { ...plain, totals: table(() => runningTotals(csr.offsets, (at) => weights[csr.edges[at]])) };
    }
    if (strategy !== "in_degree") return plain;
    const reverse = this.csr(reversed(route));
    const degree = (vertex: number): number => reverse.offsets[vertex + 1] - reverse.offsets[vertex];
    return { ...plain, reverse, totals: table(() => runningTotals(csr.offsets, (at) => degree(csr.targets[at]))) };
  }

  negatives(step: NegativeStep): NegativeTables {
    const { route, type, where, has } = step;
    const ends = route && this.edges(route.edge);
    return {
      sorted: route && this.sortedCsr(route),
      times: route && this.times(route.edge),
      ends: ends && { src: ends.src, dst: ends.dst, visible: ends.visible },
      passes: this.passes({ of: "nodes", type }, has),
      pools: [...(where?.share ?? []), undefined].map((shared) =>
        this.#pool(step, shared && { name: shared.name, isAttr: shared.isAttr }),
      ),
    };
  }

  #pool({ type, route, strategy, has }: NegativeStep, shared?: FieldRef): Pool {
    const table: TableRef = { of: "nodes", type };
    const schema = this.tables.schema.nodes[type];
    const counted = strategy === "in_degree" ? route : undefined;
    const build = (): Pool => {
      const offsets = counted && this.csr(reversed(counted)).offsets;
      const weights =
        strategy === "node_weight"
          ? this.#weights(table)
          : offsets?.subarray(1).map((end, vertex) => end - offsets[vertex]);
      return buildPool(
        schema.count,
        weights,
        this.passes(table, has),
        shared && fieldValues(this.table(table).rows, schema, shared),
      );
    };
    return this.#once(["pool", type, strategy, counted, has, shared], build, has !== undefined);
  }

  /** A table's weights, once it is sure that they can be drawn by, or with `anySign` ranked by. */
  #weights(table: TableRef, anySign = false): Float32Array {
    return this.#once(["weights", table, anySign], () => {
      const weights = this.table(table).rows.weight?.values as Float32Array;
      const row = weights.findIndex((weight) => Number.isNaN(weight) || (weight < 0 && !anySign));
      if (row < 0) return weights;
      const rule = anySign ? "Ranking by weight needs numbers" : "Sampling by weight needs weights of 0 or more";
      throw new HopgraphError(
        "INVALID_DATA",
        `${this.#describe(table, row)} has the weight ${weights[row]}. ${rule}: correct it, or use another strategy.`,
      );
    });
  }

  #describe({ of, type }: TableRef, row: number): string {
    const id = (vertexType: string, vertex: number): string => {
      const ids = (this.tables.nodes.get(vertexType) as NodeTable).rows.ids as Column;
      return ids.layout === "dense"
        ? String(ids.values[vertex])
        : decodeText(ids.values as Uint8Array, ids.offsets[vertex], ids.offsets[vertex + 1]);
    };
    if (of === "nodes") return `The ${type} ${id(type, row)}`;
    const { from, to } = this.tables.schema.edges[type];
    return `The ${type} edge from ${id(from, this.edges(type).src[row])} to ${id(to, this.edges(type).dst[row])}`;
  }

  #once<T>(parts: readonly unknown[], build: () => T, mayBeDropped = false): T {
    const key = JSON.stringify(parts);
    const cache = mayBeDropped ? this.#recent : this.#kept;
    const value = (cache.get(key) as T | undefined) ?? build();
    // Setting it anew makes it the last to be dropped.
    cache.delete(key);
    cache.set(key, value);
    if (this.#recent.size > RECENT) this.#recent.delete(this.#recent.keys().next().value as string);
    return value;
  }
}
