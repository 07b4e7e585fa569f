import { show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { Cells, spansOf } from "./cells/cells.ts";
import type { TableSpec } from "./check-manifest.ts";
import type { Field } from "./fields/field.ts";
import { noteOtherColumn } from "./other-column.ts";
import { isPaths, partsOf } from "./sources/open-source.ts";
import type { Session } from "./sources/session.ts";
import type { Wanted } from "./sources/wanted.ts";

type Heading = Pick<Cells, "column" | "origin">;

/** Columns taken by position from files that order them differently would be mixed up in silence. */
function checkOrder(earlier: readonly Heading[], chunk: readonly Cells[]): void {
  const moved = chunk.find(
    ({ column }, i) => column !== earlier[i].column && earlier.some((heading) => heading.column === column),
  );
  if (!moved) return;
  const problem = `column ${show(moved.column)} is not where it is in ${earlier[0].origin.name}`;
  throw invalidData(`${moved.origin.name}: ${problem}. Give the columns by name, not by position.`);
}

export const wantedBy = (fields: readonly Field[], format: Wanted["format"]): Wanted => ({
  columns: fields.flatMap((field) => field.columns),
  takesFloats: fields.flatMap((field) => field.columns.map(() => field.takesFloats ?? false)),
  takesIntegers: fields.flatMap((field) => field.columns.map(() => field.takesIntegers ?? false)),
  format,
});

/** Hands each field its cells. */
export function feed(fields: readonly Field[], chunk: readonly Cells[], { missing }: Wanted["format"]): void {
  if (missing) for (const cells of chunk) cells.blank(missing);
  let at = 0;
  for (const field of fields) {
    field.read(chunk.slice(at, at + field.columns.length));
    at += field.columns.length;
  }
}

/** Feeds every row of a table's source to its fields, in order. Returns the header of its first part. */
export async function readTable(
  type: string,
  { source, format, pathSplits, unsaid = [] }: TableSpec,
  fields: readonly Field[],
  session: Session,
): Promise<readonly string[] | undefined> {
  if (source === undefined) return undefined;
  const splitField = fields.find((field) => field.readsPathSplit);
  const own = fields.filter((field) => !field.readsPathSplit);
  const wanted = wantedBy(own, format);
  let headings: Heading[] | undefined;
  let rows = 0;
  reading: for (const [at, paths] of (pathSplits && isPaths(source) ? [source].flat() : [source]).entries()) {
    for await (const part of partsOf(paths, type, format, session)) {
      for await (const chunk of part.read(wanted)) {
        session.options.signal?.throwIfAborted();
        headings ??= chunk.map(({ column, origin }) => ({ column, origin }));
        if (chunk[0].first === 0) checkOrder(headings, chunk);
        feed(own, chunk, format);
        const [{ count, origin, first }] = chunk;
        splitField?.read([new Cells(spansOf(Array(count).fill(pathSplits?.[at])), origin, "split", first)]);
        rows += count;
        session.options.onProgress?.({ type, source: origin.name, rows });
        if (rows >= session.mostRows) break reading;
      }
    }
  }
  const header = headings?.[0].origin.header;
  if (header) for (const key of unsaid) noteOtherColumn(type, key, header, session.notes);
  return header;
}
