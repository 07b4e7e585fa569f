import { choices, show } from "@hopgraph/gsl";
import { invalidArgument } from "../../checks/errors.ts";
import { type ColumnProfile, showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import type { InferredGraph } from "./infer-graph.ts";
import { matchesColumnRef } from "./label-column.ts";

/** Marks the columns that the user wants embedded, in every table that has one of that name. */
export function markTextColumns(tables: readonly SampledTable[], names: readonly string[]): void {
  const columns = tables.flatMap((table) => table.columns);
  for (const name of names) {
    const found = columns.filter((column) => matchesColumnRef(column, name));
    const known = columns.map((column) => column.name ?? String(column.position));
    if (found.length === 0)
      throw invalidArgument(`No table has a column ${show(name)} to embed. ${choices(name, known)}`);
    for (const column of found) column.isText = true;
  }
}

/** Whether its cells are mostly different phrases of three words or more. */
function holdsProse({ kind, distinct, cells, isText }: ColumnProfile): boolean {
  const first = cells.slice(0, 200).filter(Boolean);
  const phrases = first.filter((cell) => /\p{L}\S* \S+ \S/u.test(cell));
  return kind === "text" && !isText && distinct.size > 50 && phrases.length > first.length / 2;
}

export function textAdvice({ nodes, edges, labels }: InferredGraph): string[] {
  const tables = new Set([...nodes.flatMap((type) => type.tables), ...edges].map(({ table }) => table));
  const isDescriptive = (column: ColumnProfile): boolean =>
    !labels.includes(column) && !/name|address/.test(column.words.join()) && holdsProse(column);
  return [...tables].flatMap(({ title, columns }) => {
    const names = columns.filter(isDescriptive).slice(0, 5).map(showColumn).join(", ");
    return names ? `${title}: a sentence encoder may make more of ${names}. For that, give "text" the column.` : [];
  });
}
