import { invalidData } from "../../checks/errors.ts";
import { type DelimitedLayout, isComment } from "./layout.ts";
import { type DelimitedRecord, isBlank, RecordSplitter, UnclosedQuoteError } from "./record-splitter.ts";
import { readLineBlocks, type TextFile } from "./text-file.ts";

function checkWidth({ cells, line }: DelimitedRecord, file: TextFile, { width, header }: DelimitedLayout): void {
  if (cells.length === width || (cells.length > width && isBlank(cells.slice(width)))) return;
  const isLong = cells.length > width;
  const remedy = isLong ? "Put quotes around a cell that holds the delimiter." : "Add the missing ones, even if empty.";
  const size = `${cells.length} cell${cells.length === 1 ? "" : "s"}`;
  const expected = `${header ? "the header has" : "the other rows have"} ${width}`;
  throw invalidData(`${file.name}, row ${line}: it has ${size}, but ${expected}. ${remedy}`);
}

/** Many TSV files have no quoting, and there a cell that starts with a quote would absorb rows up to the next quote. */
function checkNoRunawayQuote({ cells, line }: DelimitedRecord, file: TextFile, { width }: DelimitedLayout): void {
  if (!cells.some((cell) => /[\r\n]/.test(cell) && cell.split("\t").length >= width)) return;
  const problem =
    "a quote opens here and closes in a later row. If quotes are ordinary text in this file, set format.quotes to false.";
  throw invalidData(`${file.name}, row ${line}: ${problem}`);
}

/**
 * The slow, tolerant reader of delimited files, for any encoding and for rows that DuckDB refuses. It yields the same
 * records as `duckDbRows` for a file that both accept, so it can take over where that stops.
 */
export async function* lenientRows(file: TextFile, layout: DelimitedLayout): AsyncGenerator<DelimitedRecord[]> {
  const splitter = new RecordSplitter(layout.delimiter, layout.quotes);
  let number = 0;
  let records: DelimitedRecord[] = [];
  try {
    for await (const { lines, ends } of readLineBlocks(file)) {
      for (let i = 0; i < lines.length; i++) {
        const line = lines[i];
        const isSkipped =
          ++number <= layout.skip || (layout.commented && splitter.unclosedAt === undefined && isComment(line));
        const record = splitter.push(isSkipped ? "" : line, ends?.[i]);
        if (!record || isBlank(record.cells)) continue;
        if (record.cells.length !== layout.width && record.line === number && isComment(line)) continue;
        checkWidth(record, file, layout);
        if (layout.delimiter === "\t") checkNoRunawayQuote(record, file, layout);
        records.push(record);
      }
      yield records;
      records = [];
    }
    if (splitter.unclosedAt !== undefined) throw new UnclosedQuoteError(splitter.unclosedAt);
  } catch (error) {
    // The rows before the fault come first, so that the earliest mistake in a file is the one reported.
    yield records;
    if (!(error instanceof UnclosedQuoteError)) throw error;
    throw invalidData(`${file.name}, row ${error.line}: ${error.message}`);
  }
}
