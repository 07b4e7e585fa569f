import type { Table } from "apache-arrow";
import type { Cells } from "../cells/cells.ts";
import type { Paths, Source } from "../options.ts";
import { readArrow, readArrowFile } from "./arrow.ts";
import { readDelimited } from "./delimited.ts";
import { findFiles, pathOf, type SourceFile } from "./find-files.ts";
import { jsonKind, readJsonArray, readJsonLines } from "./json.ts";
import { readParquet } from "./parquet.ts";
import { readRows } from "./rows.ts";
import type { Session } from "./session.ts";
import { firstBlock, firstLines, openText } from "./text-file.ts";
import { typedOrigin } from "./values.ts";
import type { Wanted } from "./wanted.ts";

const isPath = (value: unknown): boolean => (typeof value === "string" && value !== "") || value instanceof URL;

export const isPaths = (value: unknown): value is Paths =>
  isPath(value) || (Array.isArray(value) && value.length > 0 && value.every(isPath));

/** By shape, since the caller's table may come from another copy of the library. */
export const isArrowTable = (value: unknown): value is Table => Array.isArray((value as Table | undefined)?.batches);

/** What messages call a source. */
export function describeSource(source: Source, type: string): string {
  if (isPaths(source)) return [source].flat().map(pathOf).join(" or ");
  return `the ${isArrowTable(source) ? "Arrow table" : "rows"} of ${type}`;
}

/** The format is told from the file's bytes, whatever its name says. */
async function* readFile(file: SourceFile, wanted: Wanted, session: Session): AsyncGenerator<Cells[]> {
  const magic = (await firstBlock(file)).toString("latin1", 0, 8);
  if (/^PAR1[^ -~]/.test(magic)) return yield* readParquet(file, wanted, session);
  if (magic.startsWith("ARROW1\0") || magic.startsWith("\xff\xff\xff\xff")) return yield* readArrowFile(file, wanted);
  const text = await openText(file, wanted.format.encoding, session.notes);
  const head = await firstLines(text);
  const kind = wanted.format.delimiter === undefined ? jsonKind(text, head) : undefined;
  if (kind) yield* (kind === "lines" ? readJsonLines : readJsonArray)(text, wanted);
  else yield* readDelimited(text, head, wanted, session);
}

/** The wanted columns of every part of a source, a chunk at a time. */
export async function* readSource(
  source: Source,
  type: string,
  wanted: Wanted,
  session: Session,
): AsyncGenerator<Cells[]> {
  const name = describeSource(source, type);
  if (isPaths(source))
    for (const file of await findFiles(source, session.folder)) yield* readFile(file, wanted, session);
  else if (isArrowTable(source)) yield* readArrow(name, source.schema, source.batches, wanted);
  else yield* readRows([source], wanted, typedOrigin(name, wanted.format));
}
