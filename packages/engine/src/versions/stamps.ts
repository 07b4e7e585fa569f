import { runToEnd } from "../async/time-slicer.ts";
import { bytesOf } from "../columns/bytes.ts";
import { checksumInSteps } from "../columns/checksum.ts";
import type { NumericArray } from "../columns/column.ts";
import { GrowableArray } from "../columns/growable.ts";
import type { GraphTables } from "../tables/tables.ts";

/** How many of the latest versions keep their stamps, at least. */
const KEPT = 1 << 20;

/** The bytes of a large column are more than one array can view. */
const inPieces = (values: NumericArray): Uint8Array[] =>
  Array.from({ length: Math.ceil(values.length / 2 ** 26) }, (_, i) =>
    bytesOf(values.subarray(i * 2 ** 26, (i + 1) * 2 ** 26)),
  );

/**
 * A checksum for each version, of the loaded tables and of every update up to it. Two graphs that have the same stamp at a
 * version were the same then, so a model can tell whether a graph is the one that it was trained on.
 */
export class VersionStamps {
  readonly #values = new GrowableArray<Int32Array>(Int32Array);

  /** `values` are those of the versions from `first` on. */
  constructor(
    private first: number,
    values: ArrayLike<number>,
  ) {
    this.#values.extend(values.length);
    this.#values.values.set(values);
  }

  static ofLoaded({ nodes, edges }: GraphTables): VersionStamps {
    const pieces = [...nodes, ...edges].flatMap(([type, { columns, vocabularies }]) => {
      const terms = [...vocabularies.values()].flatMap(({ values }) => Buffer.from(values.join("\0")));
      const arrays = [...columns.values()].flatMap((column) => Object.values(column).filter(ArrayBuffer.isView));
      return [Buffer.from(type), ...terms, ...(arrays as NumericArray[]).flatMap(inPieces)];
    });
    return new VersionStamps(0, [runToEnd(checksumInSteps(pieces, 0))]);
  }

  /** Undefined for a version that is too old, or has not come. */
  at(version: number): number | undefined {
    return this.#values.view()[version - this.first];
  }

  upTo(version: number): Int32Array {
    return this.#values.view().subarray(0, version - this.first + 1);
  }

  /** Adds the next version, which a change with this checksum gave. */
  add(checksum: number): void {
    const stamps = this.#values;
    stamps.push(Math.imul(stamps.values[stamps.length - 1] + 1, 0x9e3779b1) ^ checksum);
    if (stamps.length < 2 * KEPT) return;
    stamps.values.copyWithin(0, KEPT, stamps.length);
    stamps.length -= KEPT;
    this.first += KEPT;
  }
}
