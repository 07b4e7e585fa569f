import type { HasCondition, Id, TableRef } from "@hopgraph/gsl";
import { argsort } from "../../columns/argsort.ts";
import { concatenate, nonzero, pick } from "../../columns/array-ops.ts";
import { uniqueIndices } from "../../columns/distinct.ts";
import { arange } from "../../columns/offsets.ts";
import { columnKey } from "../../sampling/conditions.ts";
import { type CatalogTable, columnOf } from "./catalog.ts";
import { pushdownFilters } from "./pushdown-filters.ts";
import type { StoreClient } from "./store-client.ts";

/** Rows that a pass over a table reads at once. */
const CHUNK_ROWS = 1 << 16;

/** The results of `read` on `index`, or on all below `count`, a piece at a time. */
export async function mapChunks<T>(
  index: Int32Array | number,
  read: (piece: Int32Array) => Promise<T>,
  size = CHUNK_ROWS,
): Promise<T[]> {
  const count = typeof index === "number" ? index : index.length;
  const results = [] as T[];
  for (let from = 0; from < count || results.length === 0; from += size) {
    const to = Math.min(from + size, count);
    const piece = typeof index === "number" ? arange(to - from).map((i) => from + i) : index.subarray(from, to);
    results.push(await read(piece));
  }
  return results;
}

export const filterChunks = async (
  index: Int32Array | number,
  test: (piece: Int32Array) => Promise<Uint8Array>,
): Promise<Int32Array> => concatenate(await mapChunks(index, async (piece) => pick(piece, nonzero(await test(piece)))));

/** The ids of which a vertex must have one, if a condition says so. */
export function idsNamed(has: readonly HasCondition[]): Id[] | undefined {
  const named = has.find(
    ({ predicate: { op }, ...field }) => !field.degree && columnKey(field) === "id" && (op === "eq" || op === "within"),
  );
  return named && "values" in named.predicate ? (named.predicate.values as Id[]) : undefined;
}

/** Finds the vertices or edges of a type, in stored order. */
export class TableMembers {
  readonly #all = new Map<CatalogTable, Promise<Int32Array | undefined>>();

  constructor(private readonly client: StoreClient) {}

  /** Undefined if they are 0, 1, 2 and so on. */
  all(ref: TableRef): Promise<Int32Array | undefined> {
    const table = this.client.catalog.table(ref);
    const listed = this.#all.get(table) ?? this.#list(table);
    this.#all.set(table, listed);
    listed.catch(() => this.#all.delete(table));
    return listed;
  }

  async passing(ref: TableRef, has: readonly HasCondition[]): Promise<Int32Array> {
    const { client } = this;
    const table = client.catalog.table(ref);
    const ids = ref.of === "nodes" ? idsNamed(has) : undefined;
    const limits = pushdownFilters(table, has);
    const shortlist = ids
      ? uniqueIndices(await client.locate(ref.type, ids)).values
      : limits.length > 0 && (await client.driver.members?.(table, limits));
    const candidates = shortlist || ((await this.all(ref)) ?? table.extent);
    return filterChunks(candidates, (piece) => client.uncached.passing(ref, piece, has));
  }

  async #list(table: CatalogTable): Promise<Int32Array | undefined> {
    const client = this.client.uncached;
    if (!table.isScattered) return undefined;
    if (client.driver.members) return client.driver.members(table, []);
    const members = await filterChunks(table.extent, (piece) => client.inUse(table, piece));
    if (table.of === "nodes" || !columnOf(table, "time")) return members;
    const times = await mapChunks(members, (piece) => client.numbers<Float64Array>(table, piece, "time"));
    return pick(members, argsort(concatenate(times as Float64Array[])));
  }
}
