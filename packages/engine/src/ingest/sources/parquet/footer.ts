import { open } from "node:fs/promises";
import { readRange } from "../file-range.ts";
import { ThriftReader, type ThriftStruct } from "./thrift.ts";

// The numbers of fields in https://github.com/apache/parquet-format/blob/master/src/main/thrift/parquet.thrift

export const FILE = { schema: 2, rows: 3, rowGroups: 4, keyValues: 5 };
const SCHEMA_ELEMENT = { name: 4, children: 5, scale: 7, precision: 8 };
const KEY_VALUE = { key: 1, value: 2 };

export const PARQUET_MAGIC = Buffer.from("PAR1");
/** The footer's length, and the magic. */
const TRAILER = 8;

/** A top-level column. DuckDB would change its name if that were empty, or another's but for case. */
export interface FooterColumn {
  readonly name: string;
  /** Set if it holds decimals, or lists of them. */
  readonly precision?: number;
  readonly scale?: number;
}

/** What DuckDB does not tell of a file, or tells only through further queries. */
export interface ParquetFooter {
  readonly columns: readonly FooterColumn[];
  readonly rows: number;
  readonly metadata: ReadonlyMap<string, string>;
  readonly struct: ThriftStruct;
}

/** The schema is a tree in preorder, whose root is first. */
function topLevelColumns(elements: readonly ThriftStruct[]): FooterColumn[] {
  const columns: FooterColumn[] = [];
  for (let at = 1; at < elements.length; ) {
    const name = elements[at].text(SCHEMA_ELEMENT.name) ?? "";
    for (let left = 1; left > 0 && at < elements.length; at++)
      left += (elements[at].get(SCHEMA_ELEMENT.children) ?? 0) - 1;
    const leaf = elements[at - 1];
    columns.push({ name, precision: leaf.get(SCHEMA_ELEMENT.precision), scale: leaf.get(SCHEMA_ELEMENT.scale) });
  }
  return columns;
}

export async function readFooter(path: string): Promise<ParquetFooter> {
  await using handle = await open(path);
  const end = (await handle.stat()).size - TRAILER;
  const trailer = await readRange(handle, end, TRAILER);
  if (!trailer.subarray(4).equals(PARQUET_MAGIC)) throw new Error("it has no footer, so it may be cut short");
  const length = trailer.readUInt32LE();
  const struct = new ThriftReader(await readRange(handle, end - length, length)).readStruct();
  const pairs = struct.structs(FILE.keyValues);
  const metadata = new Map(pairs.map((pair) => [pair.text(KEY_VALUE.key) ?? "", pair.text(KEY_VALUE.value) ?? ""]));
  return { columns: topLevelColumns(struct.structs(FILE.schema)), rows: struct.required(FILE.rows), metadata, struct };
}
