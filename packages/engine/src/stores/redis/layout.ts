import type { EdgeRoute } from "@hopgraph/gsl";
import { type DatabaseAddress, graphName } from "../../connections/address.ts";
import { hashOfId } from "../../format/id-hash-table.ts";
import { type CatalogData, type CatalogTable, columnOf, type StoreCatalog } from "../external/catalog.ts";
import { NO_UPDATE_ID } from "./history.ts";

// Vertex or edge `i` is in partition `i mod P`, and all the keys of a partition share a hash tag, and so a shard. A key's name
// is that of its partition followed by one of the suffixes below. None holds a user's text.

/**
 * Format 2 has an id for each update, and keeps even an empty hash of ids. A graph's first update brings it there from 1.
 * Format 3 adds labels of numbers and embedded text.
 */
export const REDIS_FORMAT = 3;

export interface RedisLayout {
  /** Of this import, so that its keys are not another's. */
  readonly tag: string;
  /** Of the update or import that made this version. Format 1 has none. */
  readonly updateId?: string;
  /** The hash tag of each partition. */
  readonly partitions: readonly string[];
  /** For each table: the rows in a page of each column, and the hashes of ids in a partition. */
  readonly tables: readonly { readonly pageRows: readonly number[]; readonly idHashes: number }[];
}

export type RedisCatalog = StoreCatalog<RedisLayout>;

/** A hash of the catalog, its version, and an update that is under way. Other keys of the graph as a whole start with it. */
export const graphKey = (address: DatabaseAddress): string =>
  `hopgraph:{graph:${encodeURIComponent(graphName(address))}}`;

/** The graph's key, the hash of an import's idempotency keys, and the list of their order. */
export function graphKeys(address: DatabaseAddress, tag: string): [graph: string, keys: string, order: string] {
  const key = graphKey(address);
  return [key, `${key}:keys:${tag}`, `${key}:order:${tag}`];
}

/** How scripts are told of a version. */
export const identityOf = ({ version, own }: CatalogData<RedisLayout>): [version: number, updateId: string] => [
  version,
  own.updateId ?? NO_UPDATE_ID,
];

/** It holds the last version that was written to the partition. */
export const partitionKey = ({ partitions, tag }: RedisLayout, partition: number): string =>
  `hopgraph:{${partitions[partition]}}:${tag}`;

/** Undefined for any key but a partition's own. */
export const tagOfPartition = (key: string): string | undefined => /^hopgraph:{\d+}:([\da-f]+)$/.exec(key)?.[1];

/** The partition's key, the hash of its updates' ids, and its keys that have these suffixes. */
export function partitionKeys(layout: RedisLayout, partition: number, suffixes: readonly string[] = []): string[] {
  const key = partitionKey(layout, partition);
  return [key, `${key}:updates`, ...suffixes.map((suffix) => key + suffix)];
}

export const pagePrefix = (table: number, column: number): string => `:${table}c${column}p`;

export const listPrefix = (catalog: StoreCatalog, route: EdgeRoute): string =>
  `:${catalog.numberOf(catalog.edges(route))}${route.direction[0]}`;

export type IdHashPlace = readonly [partition: number, suffix: string];

/** Every hash of a vertex table's ids. */
export const idHashesOf = ({ partitions, tables }: RedisLayout, table: number): IdHashPlace[] =>
  partitions.flatMap((_, partition) =>
    Array.from({ length: tables[table].idHashes }, (_, n): IdHashPlace => [partition, `:${table}d${n}`]),
  );

export function idPlace(layout: RedisLayout, table: number, id: Buffer): IdHashPlace {
  const { partitions, tables } = layout;
  const hash = hashOfId(id);
  return [hash % partitions.length, `:${table}d${Math.floor(hash / partitions.length) % tables[table].idHashes}`];
}

/** A list is the version that wrote it, 1 if it may have a self loop, and its entries. */
export const LIST_HEADER = 8;

/** An entry is a target and an edge, then the edge's time and weight if it has them. An offset of 0 is for none. */
export function entryLayout(table: CatalogTable): Readonly<{ bytes: number; time: number; weight: number }> {
  const time = columnOf(table, "time") ? 8 : 0;
  const weight = columnOf(table, "weight") ? 4 : 0;
  return { bytes: 8 + time + weight, time, weight: weight && 8 + time };
}
