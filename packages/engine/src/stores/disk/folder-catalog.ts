import type { FileHandle } from "node:fs/promises";
import { DataType } from "apache-arrow";
import { atOnce } from "../../async/pace.ts";
import type { Term } from "../../columns/vocabulary.ts";
import { readAt } from "../../format/disk.ts";
import type { Manifest, TableEntry } from "../../format/manifest.ts";
import { readOutline } from "../../format/table-outline.ts";
import { chunksOf, dictionaryOf, ReadPlan } from "../../format/table-reader.ts";
import { arrayTypeOf, leafOf, noteOf } from "../../format/table-schema.ts";
import type { Description } from "../../versions/graph-image.ts";
import { HISTORY_COLUMNS, STAMPS_KEPT } from "../external/build-catalog.ts";
import { type CatalogData, type CatalogTable, StoreCatalog } from "../external/catalog.ts";
import { typeNameOf } from "../external/cells.ts";
import type { RingCache } from "../external/ring-cache.ts";
import type { ColumnLocation } from "./paged-column.ts";
import { PagedTables, type TableLocation } from "./paged-tables.ts";

export type TableFileMetadata = Awaited<ReturnType<typeof readMetadata>>;

/** Reads a table's metadata and dictionaries. */
export async function readMetadata(path: string, handle: FileHandle, entry: TableEntry, serial: number) {
  const { schema, dictionaries, batches } = await readOutline(path, handle, entry);
  const plan = new ReadPlan(entry.rows);
  const all = chunksOf(schema.fields, batches);
  const vocabularies: Record<string, readonly Term[]> = {};
  const columns = schema.fields.flatMap((field, i): ColumnLocation | [] => {
    const { column: key, blank, valid, weights: isWeights } = noteOf(field);
    if (isWeights) return [];
    const dictionary = dictionaryOf(field, dictionaries);
    if (dictionary) vocabularies[key] = plan.vocabulary(dictionary);
    const weights = schema.fields[i + 1] && noteOf(schema.fields[i + 1]).weights && all[i + 1];
    const size = blank === undefined ? undefined : DataType.isFixedSizeList(field.type) ? field.type.listSize : 1;
    const chunks = all[i].map(({ firstRow, rows, bitmap, offsets, values }, c) => ({
      firstRow,
      rows,
      bitmap: bitmap.length > 0 ? bitmap.start : undefined,
      offsets: offsets.start,
      values: values.start,
      valueBytes: values.length,
      weights: weights?.[c].values.start,
    }));
    const type = typeNameOf(arrayTypeOf(leafOf(field)));
    return { kind: { key, type, size, blank, hasGaps: valid, hasWeights: weights && true }, chunks };
  });
  for (const { start, target } of plan.stretches) await readAt(handle, target, start);
  for (const work of plan.afterwards) atOnce(work);
  const { name, rows, bytes } = entry;
  const table: TableLocation = { name, rows, bytes, path, descriptor: handle.fd, serial, columns };
  return { table, vocabularies };
}

export function folderCatalog(
  { version, description }: Manifest,
  files: readonly TableFileMetadata[],
  cache: RingCache,
): CatalogData<TableLocation[]> {
  const tables = files.flatMap(({ table: { name, rows, columns }, vocabularies }): CatalogTable | [] => {
    const [of, type] = name;
    if (of !== "nodes" && of !== "edges") return [];
    const { facts, reading } = (description as Description)[of][type];
    const kinds = columns.flatMap(({ kind }) => (HISTORY_COLUMNS.includes(kind.key) ? [] : kind));
    return { of, type, extent: rows, facts, reading, columns: kinds, vocabularies };
  });
  const data = { version, stamps: [], tables, own: files.map(({ table }) => table) };
  const { rows, columns } = new PagedTables(new StoreCatalog(data), cache).file("stamps");
  const kept = Math.min(rows, STAMPS_KEPT);
  const stamps = Array.from({ length: kept }, (_, i) => columns.get("stamp")?.number(rows - kept + i) as number);
  return { ...data, stamps };
}
