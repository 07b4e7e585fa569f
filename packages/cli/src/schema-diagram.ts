import type { ManifestDraft } from "@hopgraph/engine";
import { withCommas } from "@hopgraph/gsl";

type DraftedTable = NonNullable<ManifestDraft["relational"]>["tables"][number];

const showColumns = (columns: readonly string[]): string =>
  columns.length === 1 ? columns[0] : `(${columns.join(", ")})`;

const counted = (count: number, noun: string): string => `${withCommas(count)} ${noun}${count === 1 ? "" : "s"}`;

/** One line, such as "3 tables, 2 keys, 1,204 rows". */
export function schemaSummary(tables: readonly DraftedTable[]): string {
  const keys = tables.reduce((sum, table) => sum + table.keys.length, 0);
  const rows = tables.reduce((sum, table) => sum + table.rows, 0);
  const more = tables.some(({ isPartlyRead }) => isPartlyRead) ? " or more" : "";
  return `${counted(tables.length, "table")}, ${counted(keys, "key")}, ${counted(rows, "row")}${more}`;
}

/** A line for each table, and under it an arrow for each of its keys. */
export function schemaDiagram(tables: readonly DraftedTable[]): string {
  const sizes = tables.map(({ rows, isPartlyRead }) => `${withCommas(rows)}${isPartlyRead ? "+" : ""}`);
  const nameWidth = Math.max(...tables.map(({ name }) => name.length));
  const sizeWidth = Math.max(...sizes.map(({ length }) => length));
  const lines = tables.flatMap(({ name, of, id, time, keys }, at) => {
    const facts = [...(id.length > 0 ? [`id ${showColumns(id)}`] : []), ...(time ? [`time ${time}`] : [])];
    const size = `${sizes[at].padStart(sizeWidth)} ${of === "nodes" ? "vertices" : "edges   "}`;
    const arrows = keys.map(
      ({ columns, table, references }, k) =>
        `  ${k === keys.length - 1 ? "└" : "├"}─ ${showColumns(columns)} → ${table}.${showColumns(references)}`,
    );
    return [`${name.padEnd(nameWidth)}  ${size}  ${facts.join(", ")}`.trimEnd(), ...arrows];
  });
  return lines.join("\n");
}
