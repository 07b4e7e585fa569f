import type { CatalogTable } from "../external/catalog.ts";
import { entryLayout, LIST_HEADER } from "./layout.ts";

/** Undefined for a row that has been removed, or is yet to come. */
export type RedisPageCell = Buffer | undefined;

/** A page is its version, the offset of each cell and of the last one's end, and the cells, each after its length. */
export function pageOf(version: number, cells: readonly RedisPageCell[]): Buffer {
  let at = 8 + 4 * cells.length;
  const page = Buffer.allocUnsafe(cells.reduce((sum, cell) => sum + 4 + (cell?.length ?? 0), at));
  page.writeInt32LE(version);
  for (const [i, cell] of cells.entries()) {
    page.writeInt32LE(at, 4 + 4 * i);
    at = page.writeInt32LE(cell?.length ?? -1, at);
    at += cell?.copy(page, at) ?? 0;
  }
  page.writeInt32LE(at, 4 + 4 * cells.length);
  return page;
}

export function cellInPage(page: Buffer, slot: number): RedisPageCell {
  const start = page.readInt32LE(4 + 4 * slot);
  const end = page.readInt32LE(8 + 4 * slot);
  return page.readInt32LE(start) < 0 ? undefined : page.subarray(start + 4, end);
}

/** Some entries of a CSR, and what gives the time and weight of an edge. */
export interface AdjacencyEntries {
  readonly targets: Int32Array;
  readonly edges: Int32Array;
  timeOf(edge: number): number;
  weightOf(edge: number): number;
}

export function entryBytes(table: CatalogTable, entries: AdjacencyEntries, from: number, to: number): Buffer {
  const { targets, edges, timeOf, weightOf } = entries;
  const { bytes, time, weight } = entryLayout(table);
  const out = Buffer.allocUnsafe((to - from) * bytes);
  for (let i = from, at = 0; i < to; i++, at += bytes) {
    out.writeInt32LE(targets[i], at);
    out.writeInt32LE(edges[i], at + 4);
    if (time) out.writeDoubleLE(timeOf(edges[i]), at + time);
    if (weight) out.writeFloatLE(weightOf(edges[i]), at + weight);
  }
  return out;
}

export function listOf(version: number, hasLoop: boolean, entries: readonly Buffer[]): Buffer {
  const header = Buffer.allocUnsafe(LIST_HEADER);
  header.writeInt32LE(Number(hasLoop), header.writeInt32LE(version));
  return Buffer.concat([header, ...entries]);
}

type RedisWriteAction = "set" | "replace" | "append" | "id";

/** An action, a suffix, a field and a value, as the scripts that write take them. */
export type RedisKeyWrite = readonly [action: RedisWriteAction, suffix: string, field: Buffer | string, value: Buffer];

export function idWrite(suffix: string, id: Buffer, vertex: number): RedisKeyWrite {
  const value = Buffer.allocUnsafe(4);
  value.writeInt32LE(vertex);
  return ["id", suffix, id, value];
}
