import { ArenaAllocator } from "../../columns/arena.ts";
import { type Allocator, type DenseColumn, MASKED, type RowColumns } from "../../columns/column.ts";
import { rangesByDegree } from "../../columns/pieces.ts";
import { segmentReduce } from "../../columns/reduce.ts";
import { attrKey } from "../../tables/tables.ts";
import type { ReduceRequest } from "../store.ts";
import { columnOf } from "./catalog.ts";
import { type ColumnLayout, cellBytes } from "./cells.ts";
import type { StoreClient } from "./store-client.ts";

/** The bytes of rows that are held at once on their way into a reduction. */
const PIECE_BYTES = 1 << 23;

const spareArenas: ArenaAllocator[] = [];

/** Rows are added up in the order of their slots, not as they arrive, so that the cache cannot change a sum's last bit. */
export async function externalReduce(
  client: StoreClient,
  { table, index, offsets, select, op }: ReduceRequest,
  into: Allocator,
): Promise<RowColumns["attrs"]> {
  const entry = client.catalog.table(table);
  const names = (select ?? Object.keys(entry.facts.attrs)).filter((name) => Object.hasOwn(entry.facts.attrs, name));
  const kinds = names.map((name) => columnOf(entry, attrKey(name)) as ColumnLayout);
  const sizes = offsets.subarray(1).map((end, group) => end - offsets[group]);
  const out = kinds.map(({ size = 1 }) => {
    const values = into.make(Float32Array, sizes.length * size);
    const valid = into.make(Uint8Array, sizes.length);
    return { layout: "dense", values, size, blank: 0, valid } as const;
  });
  const rowBytes = kinds.reduce((sum, kind) => sum + cellBytes(kind), 1);
  const arena = spareArenas.pop() ?? new ArenaAllocator(new ArrayBuffer(0));
  for (const [from, to] of rangesByDegree(sizes, Math.ceil(PIECE_BYTES / rowBytes))) {
    arena.clear();
    const own = index.subarray(offsets[from], offsets[to]);
    const columns = await client.columns(table, own, names.map(attrKey), arena);
    const places = own.map((member, slot) => (member < 0 ? MASKED : slot));
    const bounds = offsets.subarray(from, to + 1).map((offset) => offset - offsets[from]);
    for (const [c, { key, size = 1 }] of kinds.entries()) {
      const { values, valid } = segmentReduce(columns.get(key) as DenseColumn, places, bounds, op, arena);
      out[c].values.set(values as Float32Array, from * size);
      out[c].valid.set(valid as Uint8Array, from);
    }
  }
  // Not after a failure: a reply that comes late may still write into it.
  spareArenas.push(arena);
  return Object.fromEntries(names.map((name, c) => [name, out[c]]));
}
