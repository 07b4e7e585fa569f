import { appendColumn, emptyLike } from "../../columns/append.ts";
import { type Column, HEAP } from "../../columns/column.ts";
import { Vocabulary } from "../../columns/vocabulary.ts";
import { type AttrDefinition, attrKey, type ColumnarTable } from "../../tables/tables.ts";
import { type CatalogTable, columnOf } from "./catalog.ts";
import { cellBytes } from "./cells.ts";
import { mapChunks } from "./members.ts";
import type { StoreClient } from "./store-client.ts";

const PIECE_BYTES = 1 << 24;

/** Some rows of a store's table, or all below a count, as those of a table in memory. Without `keys`, every column. */
export async function loadRows(
  client: StoreClient,
  table: CatalogTable,
  index: Int32Array | number,
  keys = table.columns.map(({ key }) => key),
  signal?: AbortSignal,
): Promise<Pick<ColumnarTable, "vocabularies" | "attrs" | "targets"> & { readonly columns: Map<string, Column> }> {
  const columns = new Map<string, Column>();
  const rowBytes = keys.flatMap((key) => columnOf(table, key) ?? []).reduce((sum, kind) => sum + cellBytes(kind), 128);
  const add = async (piece: Int32Array): Promise<void> => {
    signal?.throwIfAborted();
    for (const [key, more] of await client.uncached.columns(table, piece, keys, HEAP))
      columns.set(key, appendColumn(columns.get(key) ?? emptyLike(more), more));
  };
  await mapChunks(index, add, Math.ceil(PIECE_BYTES / rowBytes));
  const attrs = Object.entries(table.facts.attrs)
    .filter(([name]) => columns.has(attrKey(name)))
    .map(([name, { moments: _, longest: __, ...kind }]): [string, AttrDefinition] => [name, kind]);
  // Its own, since an update adds to them.
  const vocabularies = Object.entries(table.vocabularies)
    .filter(([key]) => columns.has(key))
    .map(([key, terms]) => [key, Vocabulary.of(terms)] as const);
  const targets = columns.has("label") ? table.facts.targets : undefined;
  return { columns, targets, attrs: Object.fromEntries(attrs), vocabularies: new Map(vocabularies) };
}

/** A number for each of some rows, or of all, at the row's own index. */
export async function loadByIndex(
  { extent }: CatalogTable,
  index: Int32Array | undefined,
  read: (piece: Int32Array) => Promise<ArrayLike<number>>,
): Promise<Float64Array> {
  const values = new Float64Array(extent);
  await mapChunks(index ?? extent, async (piece) => {
    const own = await read(piece);
    for (let i = 0; i < piece.length; i++) values[piece[i]] = own[i];
  });
  return values;
}

export const loadVertexTimes = (client: StoreClient, table: CatalogTable, index?: Int32Array): Promise<Float64Array> =>
  loadByIndex(table, index, (piece) => client.uncached.numbers(table, piece, "time") as Promise<Float64Array>);
