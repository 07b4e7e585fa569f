import { show } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { ColumnProfile, showColumn } from "./column-profile.ts";
import { cellsByPart, type SampledTable } from "./find-tables.ts";
import { hasIdOrCodeName } from "./name-hints.ts";
import { namedEnds, type TableRole } from "./table-roles.ts";

// Checks for tables that would load without error, but as the wrong graph.

/** Fewer rows than this show no pattern. */
const MIN_ROWS = 10;

/** A row of units would turn every numeric column into text, and would become a vertex. */
export function checkNoSecondHeader({ parts }: SampledTable): void {
  for (const { file, header, columns } of parts) {
    const tops = columns.flatMap((cells = [], at) => {
      const isNumeric = cells.length > MIN_ROWS && ColumnProfile.unnamed(at, cells.slice(1, 50)).isNumeric;
      return isNumeric ? ColumnProfile.unnamed(at, [cells[0]]) : [];
    });
    const word = tops.find(({ kind }) => kind === "text");
    const hasNoNumber = tops.every(({ kind, cells }) => kind === "empty" || (kind === "text" && !/^\d/.test(cells[0])));
    if (header && word && tops.length > 1 && hasNoNumber)
      throw invalidData(
        `${file.name}: the row under the header has ${show(word.cells[0])} above the numbers of ${show(header[word.position])}, and looks like units or a second header. Remove that row.`,
      );
  }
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
