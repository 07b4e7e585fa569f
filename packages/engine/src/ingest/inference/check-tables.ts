import { show, withCommas } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { encodeSpans } from "../cells/cells.ts";
import { isRoundedBySpreadsheet } from "../cells/integers.ts";
import { ColumnProfile, showColumn } from "./column-profile.ts";
import { cellsByPart, type SampledTable } from "./find-tables.ts";
import { hasIdOrCodeName, hasIdWord, splitWords } from "./name-hints.ts";
import { namedEnds, type TableRole } from "./table-roles.ts";

// Checks for tables that would load without error, but as the wrong graph.

/** Fewer rows than this show no pattern. */
const MIN_ROWS = 10;
/** With fewer numbers than this under it, a word is just another value. */
const MIN_NUMBERS = 3;

const UNIT =
  /^(?:[([].*[)\]]|[kcmµunMG]?(?:m|g|s|l|L|W|V|A|J|N|Hz|Pa|Wh|B)(?:\^?[23²³])?|[%‰$€£¥#]|°.?|deg.*|(?:year|month|week|day|hour|min(?:ute)?|sec(?:ond)?|yr|hr|lb|unit|pc)s?|h|ft|in|USD|EUR|GBP|[\p{L}1]+\/\p{L}\S{0,5})$/u;

/** A row of units would turn every numeric column into text, and would become a vertex. */
export function checkNoSecondHeader({ parts }: SampledTable): void {
  for (const { file, header, columns } of parts) {
    if (!header) continue;
    const tops = columns.flatMap((cells = [], at) => {
      const isNumeric = cells.length > MIN_NUMBERS && ColumnProfile.unnamed(at, cells.slice(1, 50)).isNumeric;
      return isNumeric ? ColumnProfile.unnamed(at, [cells[0]]) : [];
    });
    const words = tops.filter(({ kind }) => kind === "text");
    const hasNoNumber = tops.every(({ kind, cells }) => kind === "empty" || (kind === "text" && !/^\d/.test(cells[0])));
    const isQuantity = ({ position }: ColumnProfile): boolean =>
      position > 0 && !hasIdOrCodeName({ words: splitWords(header[position] ?? "") });
    const isUnit = (top: ColumnProfile): boolean => isQuantity(top) && UNIT.test(top.cells[0]);
    const isHeading =
      tops.length > 1 && hasNoNumber && ((columns[0]?.length ?? 0) > MIN_ROWS || words.some(isQuantity));
    const word = words.find(isUnit) ?? (isHeading ? words[0] : undefined);
    if (word)
      throw invalidData(
        `${file.name}: the row under the header has ${show(word.cells[0])} above the numbers of ${show(header[word.position])}, and looks like units or a second header. Remove that row.`,
      );
  }
}

/** Ids such as 1.23457E+15 would be taken for quantities, and another column for the ids. */
export function checkNoRoundedIds({ title, columns }: SampledTable): void {
  // "target" alone may as well name a quantity to predict.
  const holdsIds = ({ kind, words }: ColumnProfile): boolean =>
    kind === "number" && (hasIdWord(words) || /^(?:src|dst)$/.test(words.join(" ")));
  for (const column of columns.filter(holdsIds)) {
    const spans = encodeSpans(column.cells);
    const id = column.cells.find((_, row) => isRoundedBySpreadsheet(spans, row));
    if (id)
      throw invalidData(
        `${title}: ${showColumn(column)} has ${show(id)}, a long id as a spreadsheet shortens it, which may have lost digits. Export the ids in full.`,
      );
  }
}

/** A note on a table that starts again, as it does if an export was appended to itself. Its edges would be there twice. */
export function repeatedRowsNotes({ title, columns, rows }: SampledTable): string[] {
  const isSame = (a: number, b: number): boolean => columns.every(({ cells }) => cells[a] === cells[b]);
  for (let start = 2 * MIN_ROWS; start + 2 * MIN_ROWS <= rows; start++) {
    let equal = 0;
    while (equal < 2 * MIN_ROWS && isSame(equal, start + equal)) equal++;
    if (equal === 2 * MIN_ROWS)
      return [
        `${title}: after ${withCommas(start)} rows, the first rows come again. If it holds two exports, keep one, or their edges count twice.`,
      ];
  }
  return [];
}

const isUniqueInEachPart = (column: ColumnProfile, table: SampledTable): boolean =>
  cellsByPart(column, table).every((cells) => cells.length >= MIN_ROWS && new Set(cells).size === cells.length);

/** Concatenated, two exports of the same vertices have no unique ids, and would be mistaken for an edge table. */
export function checkNotSnapshots(table: SampledTable, role: TableRole | undefined): void {
  if (table.parts.length < 2 || table.splits || namedEnds(table) || role?.ends?.every(hasIdOrCodeName)) return;
  const id = (role?.key ? [role.key] : (role?.ends ?? table.columns)).find(
    (column) => hasIdOrCodeName(column) && !column.isUnique && isUniqueInEachPart(column, table),
  );
  if (id)
    throw invalidData(
      `${table.title} have the same ids in ${showColumn(id)}, and look like versions of one table. Keep one of them. If they hold edges, give "edges" the name of one.`,
    );
}
