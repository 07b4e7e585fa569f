import type { CellSpans } from "../cells/spans.ts";
import { duckDbBindings } from "./duckdb/instance.ts";
import { DuckDbError, literalPath, streamVectors, varcharSpans } from "./duckdb/vectors.ts";
import type { DelimitedLayout } from "./layout.ts";
import type { LoadSession } from "./load-session.ts";
import type { TextFile } from "./text-file.ts";

const SPACE = 32;
const QUOTE = 34;

function csvQuery(layout: DelimitedLayout, gzip: boolean, positions: readonly number[]): string {
  const { width, skip, commented, quotes, delimiter } = layout;
  const names = Array.from({ length: width }, (_, position) => `c${position}`);
  const quote = quotes ? '"' : "";
  // A line break in a TSV cell is left for `lenientRows` to judge.
  const lineBreaks = names.map(
    (name) => `WHEN contains(${name}, chr(10)) OR contains(${name}, chr(13)) THEN error('line break')`,
  );
  const check = delimiter === "\t" && quotes ? lineBreaks.join(" ") : "";
  // So is a comment, since a quoted cell that starts like one is data.
  const comment = commented ? "WHEN regexp_matches(c0, '^\\x{feff}?[#%]+( |$)') THEN error('comment')" : "";
  // A blank row's first cell is empty or starts with white space, so few rows need to be concatenated.
  const isBlank = `CASE ${check} ${comment} WHEN c0 >= '!' AND c0 < '~' THEN false ELSE regexp_full_match(concat(${names.join(", ")}), '[\\s\\v\\pZ\\x{feff}]*') END`;
  return `SELECT ${positions.map((position) => names[position]).join(", ")}, ${isBlank}
    FROM read_csv($1, delim = $2, quote = '${quote}', escape = '${quote}', header = false, skip = ${skip}, auto_detect = false,
      strict_mode = true, hive_partitioning = false, compression = '${gzip ? "gzip" : "none"}',
      columns = {${names.map((name) => `${name}: 'VARCHAR'`).join(", ")}})`;
}

/** DuckDB leaves the quotes on a cell that has several spaces, or the byte-order mark of a joined file, before them. */
function hasIndentedQuote({ bytes, starts, ends }: CellSpans): boolean {
  for (let i = 0; i < starts.length; i++) {
    let at = starts[i];
    if (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
    while (at < ends[i] && bytes[at] === SPACE) at++;
    if (at > starts[i] && at < ends[i] && bytes[at] === QUOTE) return true;
  }
  return false;
}

/**
 * Reads a delimited file through DuckDB in strict mode. It throws `DuckDbError` at the first departure from RFC 4180,
 * having yielded only rows that come before it.
 */
export async function* duckDbRows(
  file: TextFile,
  layout: DelimitedLayout,
  positions: readonly number[],
  session: LoadSession,
): AsyncGenerator<CellSpans[]> {
  const sql = csvQuery(layout, file.gzip, positions);
  for await (const { count, vectors } of streamVectors(session, sql, [literalPath(file.path), layout.delimiter])) {
    const columns = positions.map((_, i) => varcharSpans(vectors[i], count));
    if (layout.quotes && columns.some(hasIndentedQuote)) throw new DuckDbError("a quoted cell is indented");
    const skipped = duckDbBindings().vector_get_data(vectors[positions.length], count);
    const kept = (bounds: Int32Array): Int32Array => bounds.filter((_, i) => skipped[i] === 0);
    yield skipped.includes(1)
      ? columns.map(({ bytes, starts, ends }) => ({ bytes, starts: kept(starts), ends: kept(ends) }))
      : columns;
  }
}
