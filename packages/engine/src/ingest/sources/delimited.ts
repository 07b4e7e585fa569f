import { show } from "@hopgraph/gsl";
import { unreadableFile } from "../../checks/errors.ts";
import { CellChunk, type CellChunkStream, type CellOrigin, encodeSpans } from "../cells/cells.ts";
import { NumberParser } from "../cells/number-parser.ts";
import { type CellSpans, sliceSpans } from "../cells/spans.ts";
import { DuckDbError } from "./duckdb/vectors.ts";
import { duckDbRows } from "./duckdb-rows.ts";
import type { DelimitedLayout } from "./layout.ts";
import { lenientRows } from "./lenient-rows.ts";
import type { LoadSession } from "./load-session.ts";
import type { DelimitedRecord } from "./record-splitter.ts";
import { SecondHeaderCheck } from "./second-header.ts";
import { type ColumnRequest, columnPositions } from "./source-columns.ts";
import type { TextFile } from "./text-file.ts";
import { NeedsFullParserError, unquotedRows } from "./unquoted-rows.ts";

const changedWhileRead = ({ name }: TextFile): Error => unreadableFile(`${name} changed while it was being read.`);

/** Finds records by their ordinals, which must not decrease, in one pass that begins when the first is asked for. */
class RecordCursor implements AsyncDisposable {
  readonly #blocks: AsyncGenerator<DelimitedRecord[]>;
  #records: readonly DelimitedRecord[] = [];
  #before = 0;

  constructor(
    private readonly file: TextFile,
    layout: DelimitedLayout,
  ) {
    this.#blocks = lenientRows(file, layout);
  }

  async at(ordinal: number): Promise<DelimitedRecord> {
    while (ordinal >= this.#before + this.#records.length) {
      const next = await this.#blocks.next();
      if (next.done) throw changedWhileRead(this.file);
      this.#before += this.#records.length;
      this.#records = next.value;
    }
    return this.#records[ordinal - this.#before];
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.#blocks.return(undefined);
  }
}

/** Finds the line of a record. It reads the file again only for a record beyond those that it has passed. */
function lineFinder(file: TextFile, layout: DelimitedLayout): CellOrigin["rowOf"] {
  /** From each of these records on, every record is on the line after the one before. */
  let runs: { readonly ordinal: number; readonly line: number }[] = [];
  let passed = 0;
  return async (wanted) => {
    if (wanted >= passed) {
      const found: typeof runs = [];
      let ordinal = 0;
      let expected = -1;
      for await (const records of lenientRows(file, layout)) {
        for (const { line } of records) {
          if (line !== expected) found.push({ ordinal, line });
          expected = line + 1;
          ordinal++;
        }
        if (ordinal > wanted) break;
      }
      runs = found;
      passed = ordinal;
    }
    const run = runs.findLast(({ ordinal }) => ordinal <= wanted);
    if (!run || wanted >= passed) throw changedWhileRead(file);
    return run.line + wanted - run.ordinal;
  };
}

/**
 * Uses the fastest reader that can handle the file: `unquotedRows`, then DuckDB, then `lenientRows`. Each resumes where
 * the one before gave up.
 */
async function* readSpans(
  file: TextFile,
  layout: DelimitedLayout,
  head: readonly string[],
  positions: readonly number[],
  session: LoadSession,
): AsyncGenerator<CellSpans[]> {
  let done = 0;
  // DuckDB does not count the lines to skip as we do if one is blank or leaves a quote open.
  const hasSimplePreamble = head
    .slice(0, layout.skip)
    .every((line) => line.trim() !== "" && line.split('"').length % 2 === 1);
  const isSpaceAligned = layout.delimiter === " " && head.slice(layout.skip).some((line) => /^ |\t| {2}/.test(line));
  const isFast = file.encoding === "utf-8" && hasSimplePreamble && !isSpaceAligned;
  for (const read of isFast ? [unquotedRows, duckDbRows] : []) {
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
      if (!(error instanceof NeedsFullParserError || error instanceof DuckDbError)) throw error;
    }
  }
  for await (const records of lenientRows(file, layout)) {
    const fresh = records.slice(done);
    done -= records.length - fresh.length;
    if (fresh.length > 0) yield positions.map((position) => encodeSpans(fresh.map(({ cells }) => cells[position])));
  }
}

/** The wanted columns of a CSV, TSV or space-separated file, a chunk at a time. */
export async function* readDelimited(
  file: TextFile,
  head: readonly string[],
  layout: DelimitedLayout,
  { columns: wanted, format }: ColumnRequest,
  session: LoadSession,
): CellChunkStream {
  const note = (text: string): void => void session.notes.add(file.name + text);
  for (const { cells, line } of layout.titles)
    note(`, row ${line}: ${show(cells.join(" ").trim())} was taken as a title, not as part of the table.`);
  if (layout.width === 0) {
    // There are no rows to yield, but an unclosed quote may have consumed them, which this reports.
    for await (const _ of lenientRows(file, layout));
    return note(" is empty.");
  }
  const positions = columnPositions(wanted, { ...layout, name: file.name });
  if (layout.isHeaderDoubtful) {
    const row = show(layout.header?.join(" "));
    note(`: the first row, ${row}, was taken as a header. If it is data, set format.header to false.`);
  }
  if (layout.header?.[0] === "" && wanted[0] === 0 && wanted[1] === 1)
    note(": the first column has no name, and was read. If it is only a row number, give the columns by name.");
  const origin: CellOrigin = {
    header: layout.header,
    name: file.name,
    numbers: new NumberParser(format.decimal, layout.delimiter === ";"),
    rowOf: lineFinder(file, layout),
  };
  const names = positions.map((position) => layout.header?.[position].trim() || position);
  await using records = new RecordCursor(file, layout);
  const headers = new SecondHeaderCheck(
    layout,
    async (ordinal) => (await records.at(ordinal)).cells,
    session.notes,
    format.header === true,
  );
  let first = 0;
  for await (const columns of readSpans(file, layout, head, positions, session)) {
    const chunk = columns.map((spans, i) => new CellChunk(spans, origin, names[i], first));
    await headers.check(chunk);
    yield chunk;
    first += columns[0].starts.length;
  }
  for (const error of origin.numbers.unprovenCells) {
    if (!session.refused) throw error;
    session.refused.add(error);
  }
}
