import type { TableSpec } from "./check-manifest.ts";
import type { Field } from "./fields/field.ts";
import { readDelimited } from "./sources/delimited.ts";
import { findFiles } from "./sources/find-files.ts";
import type { Session } from "./sources/session.ts";

/** Feeds every row of a table's files to its fields, in order. */
export async function readTable(
  { source, format }: TableSpec,
  fields: readonly Field[],
  session: Session,
): Promise<void> {
  if (source === undefined) return;
  const wanted = fields.flatMap(({ columns }) => columns);
  for (const file of await findFiles(source, session.folder)) {
    for await (const chunk of readDelimited(file, wanted, format, session)) {
      session.options.signal?.throwIfAborted();
      if (format.missing) for (const cells of chunk) cells.blank(format.missing);
      let at = 0;
      for (const field of fields) {
        field.read(chunk.slice(at, at + field.columns.length));
        at += field.columns.length;
      }
    }
  }
}
