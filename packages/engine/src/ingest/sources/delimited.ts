import { show } from "@hopgraph/gsl";
import { unreadableFile } from "../../checks/errors.ts";
import { type CellOrigin, Cells, spansOf } from "../cells/cells.ts";
import { NumberReader } from "../cells/number-reader.ts";
import { type Spans, sliceSpans } from "../cells/spans.ts";
import { DuckDbFailure } from "./duckdb-chunks.ts";
import { positionsOf } from "./header.ts";
import type { Layout } from "./layout.ts";
import { looseRows } from "./loose-rows.ts";
import { NotPlain, plainRows } from "./plain-rows.ts";
import type { Session } from "./session.ts";
import type { TextFile } from "./text-file.ts";
import { tidyRows } from "./tidy-rows.ts";
import type { Wanted } from "./wanted.ts";

async function rowOf(file: TextFile, layout: Layout, ordinal: number): Promise<number> {
  let before = 0;
  for await (const records of looseRows(file, layout)) {
    if (ordinal < before + records.length) return records[ordinal - before].line;
    before += records.length;
  }
  throw unreadableFile(`${file.name} changed while it was being read.`);
}

/** Directly for as long as the file is plain, then through DuckDB while it is tidy, and from there on line by line. */
async function* spansIn(
  file: TextFile,
  layout: Layout,
  head: readonly string[],
  positions: readonly number[],
  session: Session,
): AsyncGenerator<Spans[]> {
  let done = 0;
  // DuckDB does not count the lines to skip as we do if one is blank or leaves a quote open.
  const isPlainTop = head.slice(0, layout.skip).every((line) => line.trim() !== "" && line.split('"').length % 2 === 1);
  const isLinedUp = layout.delimiter === " " && head.slice(layout.skip).some((line) => /^ |\t| {2}/.test(line));
  const isFast = file.encoding === "utf-8" && isPlainTop && !isLinedUp;
  for (const read of isFast ? [plainRows, tidyRows] : []) {
    let passed = 0;
    try {
      for await (const columns of read(file, layout, positions, session)) {
        const known = done - passed;
        passed += columns[0].starts.length;
        if (passed <= done) continue;
        done = passed;
        yield columns.map((spans) => sliceSpans(spans, known));
      }
      return;
    } catch (error) {
      if (!(error instanceof NotPlain || error instanceof DuckDbFailure)) throw error;
    }
  }
  for await (const records of looseRows(file, layout)) {
    const fresh = records.slice(done);
    done -= records.length - fresh.length;
    if (fresh.length > 0) yield positions.map((position) => spansOf(fresh.map(({ cells }) => cells[position])));
  }
}

/** The wanted columns of a CSV, TSV or space-separated file, a chunk at a time. */
export async function* readDelimited(
  file: TextFile,
  head: readonly string[],
  layout: Layout,
  { columns: wanted, format }: Wanted,
  session: Session,
): AsyncGenerator<Cells[]> {
  const note = (text: string): void => void session.notes.add(file.name + text);
  for (const { cells, line } of layout.titles)
    note(`, row ${line}: ${show(cells.join(" ").trim())} was taken as a title, not as part of the table.`);
  if (layout.width === 0) {
    // With no row at all there is nothing to yield, unless an open quote has swallowed them, which this reports.
    for await (const _ of looseRows(file, layout));
    return note(" is empty.");
  }
  const positions = positionsOf(wanted, { ...layout, name: file.name });
  if (layout.isHeaderDoubtful) {
    const row = show(layout.header?.join(" "));
    note(`: the first row, ${row}, was taken as a header. If it is data, set format.header to false.`);
  }
  if (layout.header?.[0] === "" && wanted[0] === 0 && wanted[1] === 1)
    note(": the first column has no name, and was read. If it is only a row number, give the columns by name.");
  const origin: CellOrigin = {
    header: layout.header,
    name: file.name,
    numbers: new NumberReader(format.decimal, layout.delimiter === ";"),
    rowOf: (ordinal) => rowOf(file, layout, ordinal),
  };
  const names = positions.map((position) => layout.header?.[position].trim() || position);
  let first = 0;
  for await (const columns of spansIn(file, layout, head, positions, session)) {
    yield columns.map((spans, i) => new Cells(spans, origin, names[i], first));
    first += columns[0].starts.length;
  }
  origin.numbers.finish();
}
