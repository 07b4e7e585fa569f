import { isRecord, show } from "@hopgraph/gsl";
import { inRanges, TimeSlicer } from "../../async/time-slicer.ts";
import { invalidData } from "../../checks/errors.ts";
import type { CellChunkStream, CellOrigin } from "../cells/cells.ts";
import { type ColumnRequest, columnPositions, nameFinder, type TableShape } from "./source-columns.ts";
import { cellsFromValues, ROWS_PER_CHUNK } from "./typed-values.ts";

type RowBlocks = AsyncIterable<readonly unknown[]> | Iterable<readonly unknown[]>;

/** The keys of rows, in the order in which they first appear. */
class RowKeyCollector {
  readonly all = new Set<string>();
  /** Those of the last row, which the next nearly always has too. */
  readonly #last: string[] = [];

  add(row: object): void {
    let at = 0;
    for (const key in row) {
      if (this.#last[at] !== key && Object.hasOwn(row, key)) {
        this.#last[at] = key;
        this.all.add(key);
      }
      at++;
    }
  }
}

/**
 * The wanted columns of rows that are objects or arrays. Objects may leave keys out, so a column is only missing if no
 * row has it; positions count the keys in the order in which they first appear.
 */
export async function* readRows(blocks: RowBlocks, wanted: ColumnRequest, origin: CellOrigin): CellChunkStream {
  const { columns, marksAbsent, chunk = ROWS_PER_CHUNK } = wanted;
  const keys = new RowKeyCollector();
  let header = [] as string[];
  let find = nameFinder([]);
  let chosen = [] as string[];
  let areArrays: boolean | undefined;
  let first = 0;
  const table = (): { name: string; header: string[] | undefined; width: number } => ({
    name: origin.name,
    header: areArrays ? undefined : header,
    width: header.length,
  });

  for await (const block of blocks) {
    for (let from = 0; from < block.length; from += chunk) {
      const rows = block.slice(from, from + chunk) as Readonly<Record<string, unknown>>[];
      areArrays ??= Array.isArray(rows[0]);
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i];
        if (areArrays ? !Array.isArray(row) : !isRecord(row)) {
          const place = `${origin.name}, row ${await origin.rowOf(first + i)}`;
          throw invalidData(`${place}: expected ${areArrays ? "an array" : "an object"}, got ${show(row)}.`);
        }
        keys.add(row);
      }
      if (header.length < keys.all.size) {
        header = [...keys.all];
        find = nameFinder(header);
        chosen = [];
        origin.header = areArrays ? undefined : header;
      }
      yield columns.map((ref, c) => {
        const mayComeLater = (): boolean => typeof ref === "string" && !areArrays && c > 0 && find(ref).length === 0;
        chosen[c] ??= mayComeLater() ? String(ref) : header[columnPositions([ref], table())[0]];
        const key = chosen[c];
        const values = rows.map((row) => (Object.hasOwn(row, key) ? row[key] : undefined));
        const cells = cellsFromValues(values, wanted, c, origin, areArrays ? ref : key, first);
        if (marksAbsent && values.includes(undefined))
          cells.absent = Uint8Array.from(values, (value) => Number(value === undefined));
        return cells;
      });
      first += rows.length;
    }
  }
  if (first > 0) columnPositions(columns, table());
}

/** The keys that any row has; or, for arrays, the greatest length. */
export async function shapeOfRows(blocks: RowBlocks): Promise<TableShape> {
  const keys = new RowKeyCollector();
  const slicer = new TimeSlicer();
  let longest = 0;
  for await (const block of blocks) {
    const scan = inRanges(block.length, 512, (from, to) => {
      for (let i = from; i < to; i++) {
        const row = block[i];
        if (Array.isArray(row)) longest = Math.max(longest, row.length);
        else if (typeof row === "object" && row !== null) keys.add(row);
      }
    });
    await slicer.run(scan);
  }
  return longest > 0 ? { width: longest } : { header: [...keys.all], width: keys.all.size, isUnordered: true };
}
