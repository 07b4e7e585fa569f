import { CellChunk } from "../ingest/cells/cells.ts";

/** Drops the rows of an edge table that have an empty end. Errors about the others still name their rows in the source. */
export class EmptyEndFilter {
  skipped = 0;
  /** For each row that was kept, its ordinal in the source. */
  readonly #ordinals: number[] = [];

  /** The first `endColumns` of a chunk hold the ends. */
  constructor(
    private readonly endColumns: number,
    private readonly missing: readonly string[] = [],
  ) {}

  filter(chunk: readonly CellChunk[]): CellChunk[] {
    const [{ count, first }] = chunk;
    const ends = chunk.slice(0, this.endColumns).filter(({ integers }) => !integers);
    for (const cells of ends) cells.clearMissing(this.missing);
    const rows = [...Array(count).keys()].filter((i) => !ends.some((cells) => cells.isEmpty(i)));
    const keptBefore = this.#ordinals.length;
    for (const i of rows) this.#ordinals.push(first + i);
    this.skipped += count - rows.length;
    return chunk.map(({ bytes, floats, integers, origin, column, ...cells }) => {
      const [starts, ends] = [cells.starts, cells.ends].map((bounds) => Int32Array.from(rows, (i) => bounds[i]));
      const spans = { bytes, floats, starts, ends, integers: integers && BigInt64Array.from(rows, (i) => integers[i]) };
      const rowOf = (ordinal: number): Promise<number> => origin.rowOf(this.#ordinals[ordinal]);
      return new CellChunk(spans, { ...origin, rowOf }, column, keptBefore);
    });
  }
}
