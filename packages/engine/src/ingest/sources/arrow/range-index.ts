import { z } from "zod";
import { encodeSpans } from "../../cells/cells.ts";
import type { CellSpans } from "../../cells/spans.ts";

/** pandas writes an index of evenly spaced integers, as `set_index("id")` may give, as metadata and not as a column. */
export interface RangeIndex {
  readonly name: string;
  readonly start: number;
  readonly step: number;
  /** The metadata outlives filters and slices, so it holds only for a table with this many rows. */
  readonly rows: number;
}

const pandasSchema = z.object({
  index_columns: z.tuple([
    z.object({ kind: z.literal("range"), name: z.string(), start: z.int(), stop: z.int(), step: z.int() }),
  ]),
});

/** The range index that the metadata of an Arrow or Parquet table describes, if it has a name. */
export function rangeIndexOf(metadata: ReadonlyMap<string, string>): RangeIndex | undefined {
  try {
    const [{ name, start, stop, step }] = pandasSchema.parse(JSON.parse(metadata.get("pandas") ?? "")).index_columns;
    return { name, start, step, rows: Math.ceil((stop - start) / step) };
  } catch {
    return undefined;
  }
}

/** The index comes last, as pandas's other indexes do. In Arrow, a name is optional. */
export function headerWithIndex(columns: readonly { readonly name: string | null }[], index?: RangeIndex): string[] {
  const header = columns.map(({ name }) => name ?? "");
  return index && !header.includes(index.name) ? [...header, index.name] : header;
}

export function rangeIndexSpans({ start, step }: RangeIndex, first: number, count: number): CellSpans {
  return encodeSpans(Array.from({ length: count }, (_, i) => String(start + (first + i) * step)));
}
