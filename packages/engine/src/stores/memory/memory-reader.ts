import type { Route, TableRef } from "@hopgraph/gsl";
import { type Allocator, type DenseColumn, MASKED, mapRows, type Rows } from "../../columns/column.ts";
import { gather, gatherWords } from "../../columns/gather.ts";
import { reduce } from "../../columns/reduce.ts";
import type { Degrees, NeighbourRequest, Neighbours, Reader, ReduceRequest, Snapshot } from "../store.ts";
import type { Csr } from "./csr.ts";
import { readDegrees, sampleNeighbours } from "./sample-neighbours.ts";
import type { EdgeList } from "./tables.ts";

/** The parts of a graph that one plan reads. Its arrays are shared, so sending it to a thread copies none of them. */
export interface MemorySnapshot extends Snapshot {
  readonly extents: ReadonlyMap<string, number>;
  readonly rows: ReadonlyMap<string, Rows>;
  readonly csrs: ReadonlyMap<string, Csr>;
  readonly lists: ReadonlyMap<string, EdgeList>;
}

export const tableKey = ({ of, type }: TableRef): string => `${of} ${type}`;
export const routeKey = ({ direction, edge }: Route): string => `${direction} ${edge}`;

function part<T>(parts: ReadonlyMap<string, T>, key: string): T {
  const found = parts.get(key);
  if (found === undefined) throw new Error(`The snapshot was taken without "${key}".`);
  return found;
}

export class MemoryReader implements Reader {
  constructor(private readonly snapshot: MemorySnapshot) {}

  extent(type: string): number {
    return part(this.snapshot.extents, type);
  }

  neighbours(request: NeighbourRequest, into: Allocator): Neighbours {
    return sampleNeighbours(part(this.snapshot.csrs, routeKey(request.route)), request, into);
  }

  degrees(route: Route, vertices: Int32Array, into: Allocator): Degrees {
    const { offsets, selfLoops } = part(this.snapshot.csrs, routeKey(route));
    return {
      degrees: readDegrees(offsets, vertices, into.make(Int32Array, vertices.length)),
      selfLoops: selfLoops && gatherWords(selfLoops, vertices, 0, into.make(Int32Array, vertices.length)),
    };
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
}
