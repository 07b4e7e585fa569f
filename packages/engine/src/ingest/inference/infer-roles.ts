import { invalidArgument, invalidData } from "../../checks/errors.ts";
import type { SourceFile } from "../sources/find-files.ts";
import { checkNoRoundedIds, checkNoSecondHeader, checkNotSnapshots, repeatedRowsNotes } from "./check-tables.ts";
import { showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { TableLinks } from "./table-links.ts";
import { apparentEnds, inferRole, type TableRole } from "./table-roles.ts";

/** A table and its role. Columns that only some splits have become a second table, if there is a key to join on. */
function withWiderSplits(table: SampledTable, role: TableRole, notes: string[]): [SampledTable, TableRole][] {
  if (!table.wider) return [[table, role]];
  const { table: longer, more } = table.wider;
  const name = role.key?.name?.toLowerCase();
  const key = longer.columns.find((column) => name !== undefined && column.name?.toLowerCase() === name);
  if (!key) {
    notes.push(`${longer.title}: left out ${more.map(showColumn).join(", ")}, which the other splits lack.`);
    return [[table, role]];
  }
  // The one column that a test file withholds is the label, whatever it is called.
  const words = more.length === 1 ? [...longer.words, "label"] : longer.words;
  // A split without labels cannot be scored, so vertices get none.
  return [
    [{ ...table, splits: undefined }, role],
    [{ ...longer, words, splits: undefined, hasSplitNames: false, columns: [key, ...more] }, { key }],
  ];
}

const NO_ENDS = "has no two columns of ids to be the ends of edges. Ids are whole numbers or text.";
const NO_ROLE = "it has neither a column of unique ids, as vertices have, nor two columns of ids, as edges have.";

export function inferRoles(
  tables: readonly SampledTable[],
  declared: Readonly<Record<"nodes" | "edges", readonly SourceFile[]>>,
  label: string | false | undefined,
  notes: string[],
): Map<SampledTable, TableRole> {
  const roles = new Map<SampledTable, TableRole>();
  const links = new TableLinks(tables, apparentEnds);
  const pathsOf = (files: readonly SourceFile[]): Set<string> => new Set(files.map(({ path }) => path));
  const paths = { nodes: pathsOf(declared.nodes), edges: pathsOf(declared.edges) };
  for (const table of tables) {
    const [kind, other] = (["nodes", "edges"] as const).filter((own) =>
      table.parts.some(({ file }) => paths[own].has(file.path)),
    );
    if (other) throw invalidArgument(`${table.title} is given both as "nodes" and as "edges". Choose one.`);
    checkNoSecondHeader(table);
    checkNoRoundedIds(table);
    const role = inferRole(table, links, label, kind);
    if (!kind) checkNotSnapshots(table, role);
    if (role?.ends) notes.push(...repeatedRowsNotes(table));
    if (role) for (const [own, its] of withWiderSplits(table, role, notes)) roles.set(own, its);
    else if (kind) throw invalidData(`${table.title} ${NO_ENDS}`);
    else notes.push(`Left out ${table.title}: ${NO_ROLE}`);
  }
  if (roles.size > 0) return roles;
  throw invalidData(`There is no table of vertices or edges to start from. ${notes.join(" ")}`);
}
