import { dirname, sep } from "node:path";
import { unescape as unescapeUrl } from "node:querystring";
import { CellChunk, type CellChunkStream, encodeSpans } from "../cells/cells.ts";
import { NumberParser } from "../cells/number-parser.ts";
import type { ColumnRef } from "../options.ts";
import { type ColumnRequest, nameFinder, type SourcePart, type TableShape } from "./source-columns.ts";

/** What Hive, Spark, pyarrow, Polars and DuckDB call the folder of the rows that have no value. */
const NO_VALUE = "__HIVE_DEFAULT_PARTITION__";

/** The columns that the `key=value` folders on a file's path give it. Of two with one key, the inner counts. */
export function partitionsOf(path: string): Map<string, string> {
  const pairs = dirname(path)
    .split(sep)
    .flatMap((folder): [string, string][] => {
      const [, key, value] = /^([^=]+)=(.*)$/s.exec(folder) ?? [];
      return key === undefined ? [] : [[unescapeUrl(key), value === NO_VALUE ? "" : unescapeUrl(value)]];
    });
  return new Map(pairs);
}

/** Lets a file's partition columns be read by name. They have no position, and a column of the file's own comes first. */
export function withPartitions(part: SourcePart, partitions: ReadonlyMap<string, string>): SourcePart {
  if (partitions.size === 0) return part;
  const keys = [...partitions.keys()];
  const findKey = nameFinder(keys);
  const keyOf = (ref: ColumnRef): string | undefined => (typeof ref === "string" ? keys[findKey(ref)[0]] : undefined);
  const withoutKeys = (refs: readonly ColumnRef[]): readonly ColumnRef[] => {
    const own = refs.filter((ref) => keyOf(ref) === undefined);
    return own.length > 0 ? own : [0];
  };
  let shape: TableShape | undefined;

  async function* read(wanted: ColumnRequest): CellChunkStream {
    const { columns, takesFloats, takesIntegers, keepsSpelling, format } = wanted;
    if (columns.every((ref) => keyOf(ref) === undefined)) return yield* part.read(wanted);
    shape ??= await part.shape([columns, withoutKeys(columns)], format.header);
    if (shape.width === 0 && !part.isText) return;
    const findOwn = nameFinder(shape.header ?? []);
    const added = columns.map((ref) => (findOwn(String(ref)).length > 0 ? undefined : keyOf(ref)));
    const ownOnly = <T>(list: readonly T[]): T[] => list.filter((_, c) => added[c] === undefined);
    const own = {
      // Some column has to be read, to count the rows.
      columns: added.includes(undefined) ? ownOnly(columns) : [0],
      takesFloats: ownOnly(takesFloats),
      takesIntegers: takesIntegers && ownOnly(takesIntegers),
      keepsSpelling: keepsSpelling && ownOnly(keepsSpelling),
    };
    const numbers = new NumberParser(".");
    for await (const chunk of part.read({ ...wanted, ...own })) {
      const [{ count, first, origin }] = chunk;
      const rowOf = (ordinal: number): Promise<number> => origin.rowOf(ordinal);
      const folderOrigin = { name: origin.name, header: origin.header, rowOf, numbers, isTyped: true };
      let next = 0;
      yield added.map((key) => {
        if (key === undefined) return chunk[next++];
        return new CellChunk(encodeSpans(Array(count).fill(partitions.get(key))), folderOrigin, key, first);
      });
    }
  }

  return {
    ...part,
    read,
    async shape(expected, header) {
      shape = await part.shape(
        expected.flatMap((refs) => [refs, withoutKeys(refs)]),
        header,
      );
      return { ...shape, partitionKeys: keys };
    },
  };
}
