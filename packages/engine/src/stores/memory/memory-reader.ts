import type { NegativeStep, Route, TableRef } from "@hopgraph/gsl";
import { type Allocator, type DenseColumn, MASKED, mapRows, type Rows } from "../../columns/column.ts";
import type { Csr, EdgeList } from "../../columns/csr.ts";
import { gather, gatherWords } from "../../columns/gather.ts";
import { reduce } from "../../columns/reduce.ts";
import { wholeRoute } from "../crossings.ts";
import { loadStrategy } from "../custom-strategy.ts";
import type {
  Awaitable,
  Crossing,
  Degrees,
  NegativeRequest,
  NeighbourRequest,
  Neighbours,
  Past,
  Reader,
  ReduceRequest,
  Snapshot,
} from "../store.ts";
import { type NegativeTables, sampleNegatives } from "./sample-negatives.ts";
import { degreesOf, sampleNeighbours } from "./sample-neighbours.ts";
import { Window } from "./search.ts";
import { type Adjacency, customSampler, SAMPLERS } from "./strategies.ts";

/** The parts of a graph that one plan reads. Its arrays are shared, so sending it to a thread copies none of them. */
export interface MemorySnapshot extends Snapshot {
  readonly extents: ReadonlyMap<string, number>;
  readonly rows: ReadonlyMap<string, Rows>;
  readonly lists: ReadonlyMap<string, EdgeList>;
  readonly adjacencies: ReadonlyMap<string, Adjacency>;
  readonly sorted: ReadonlyMap<string, Csr>;
  readonly negatives: ReadonlyMap<string, NegativeTables>;
}

export const tableKey = ({ of, type }: TableRef): string => `${of} ${type}`;
export const routeKey = ({ direction, edge }: Route): string => `${direction} ${edge}`;
export const crossingKey = ({ route, strategy, has }: Crossing): string =>
  JSON.stringify([routeKey(route), strategy, has]);
export const negativesKey = (step: NegativeStep): string => JSON.stringify(step);

function part<T>(parts: ReadonlyMap<string, T>, key: string): T {
  const found = parts.get(key);
  if (found === undefined) throw new Error(`The snapshot was taken without ${key}.`);
  return found;
}

export class MemoryReader implements Reader {
  constructor(private readonly snapshot: MemorySnapshot) {}

  extent(type: string): number {
    return part(this.snapshot.extents, type);
  }

  neighbours(request: NeighbourRequest, into: Allocator): Awaitable<Neighbours> {
    const adjacency = this.#adjacency(request);
    const { strategy } = request;
    if (typeof strategy === "string")
      return sampleNeighbours(adjacency, SAMPLERS[strategy](adjacency, request), request, into);
    return loadStrategy(strategy.custom, adjacency.module as string).then((choose) =>
      sampleNeighbours(adjacency, customSampler(choose, adjacency, request), request, into),
    );
  }

  negatives(request: NegativeRequest, into: Allocator): Int32Array {
    return sampleNegatives(part(this.snapshot.negatives, negativesKey(request.step)), request, into);
  }

  adjacent(route: Route, from: Int32Array, to: Int32Array, past: Past | undefined, into: Allocator): Uint8Array {
    const sorted = part(this.snapshot.sorted, routeKey(route));
    const window = new Window(this.#adjacency(wholeRoute(route)).times, past);
    const out = into.make(Uint8Array, from.length);
    for (let row = 0; row < from.length; row++) {
      out[row] = Number(from[row] >= 0 && window.at(row).countBetween(sorted, from[row], to[row]) > 0);
    }
    return out;
  }

  degrees(route: Route, vertices: Int32Array, past: Past | undefined, into: Allocator): Degrees {
    return degreesOf(this.#adjacency(wholeRoute(route)), vertices, past, into);
  }

  ends(edge: string, index: Int32Array, into: Allocator): EdgeList {
    const { src, dst } = part(this.snapshot.lists, edge);
    return {
      src: gatherWords(src, index, MASKED, into.make(Int32Array, index.length)),
      dst: gatherWords(dst, index, MASKED, into.make(Int32Array, index.length)),
    };
  }

  rows(table: TableRef, index: Int32Array, select: readonly string[] | undefined, into: Allocator): Rows {
    return mapRows(part(this.snapshot.rows, tableKey(table)), (column) => gather(column, index, into), select);
  }

  reduce({ table, index, offsets, select, op }: ReduceRequest, into: Allocator): Rows["attrs"] {
    const { attrs } = part(this.snapshot.rows, tableKey(table));
    return Object.fromEntries(
      select.map((name) => [name, reduce(attrs[name] as DenseColumn, index, offsets, op, into)]),
    );
  }

  #adjacency(crossing: Crossing): Adjacency {
    return part(this.snapshot.adjacencies, crossingKey(crossing));
  }
}
