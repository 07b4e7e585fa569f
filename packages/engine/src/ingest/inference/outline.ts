import { choices, show } from "@hopgraph/gsl";
import { invalidArgument } from "../../checks/errors.ts";
import type { Column } from "./column.ts";
import type { Table } from "./find-tables.ts";
import { isCalled, labelMerit } from "./label-column.ts";
import { entityOf, freeName, SHARED, saysId } from "./names.ts";
import { namesIdsOrCodes } from "./references.ts";
import type { Keyed } from "./same-vertices.ts";
import { type Ends, namedEnds, type Role } from "./table-roles.ts";
import { type VertexType, VertexTypes } from "./vertex-types.ts";

export interface EdgeType {
  readonly name: string;
  readonly table: Table;
  readonly ends: Ends;
  readonly from: VertexType;
  readonly to: VertexType;
  /** Whether it comes from a column of a vertex table, whose other columns describe the vertices. */
  readonly isReference: boolean;
}

/** The types of a graph, before their attributes are chosen. */
export interface Outline {
  readonly nodes: readonly VertexType[];
  readonly edges: readonly EdgeType[];
  readonly label?: Column;
  /** The types that no edge reaches. */
  readonly leftOut: readonly VertexType[];
}

/** With fewer values than this, a column of ids that has no table is a category. */
const FEWEST_VERTICES = 10;

/** One label for the whole graph, since a model classifies one type. */
function labelIn(
  roles: ReadonlyMap<Table, Role>,
  given: string | false | undefined,
): { table: Table; column: Column; merit: number } | undefined {
  const tables = [...roles].filter(([, { key }]) => key);
  const candidates = tables.flatMap(([table, { key }]) =>
    table.columns.filter((column) => column !== key).map((column) => ({ table, column })),
  );
  const [found] = candidates
    .map((own) => ({ ...own, merit: labelMerit(own.column, own.table, given) }))
    .filter(({ merit }) => merit > 0)
    .sort((a, b) => b.merit - a.merit || b.table.rows - a.table.rows);
  if (found || typeof given !== "string") return found;
  const [owner] = [...roles].find(([{ columns }]) => columns.some((column) => isCalled(column, given))) ?? [];
  const remedy = "Choose another, or give each row an id of its own.";
  const problem = "holds ids or describes edges, and only vertices are classified.";
  if (owner) throw invalidArgument(`The column ${show(given)} of ${owner.title} ${problem} ${remedy}`);
  const names = candidates.map(({ column }) => column.name ?? String(column.position));
  throw invalidArgument(`No vertex table has a column ${show(given)} to take as the label. ${choices(given, names)}`);
}

/** The edges that the columns of a vertex table make. */
function referencesOf(
  from: VertexType,
  { table, key }: Keyed,
  types: VertexTypes,
  label: Column | undefined,
  isOnlyHope: boolean,
): Omit<EdgeType, "name">[] {
  const named = namedEnds(table);
  const isFree = named?.every((end) => end !== key && end !== label);
  const pair = isFree && (isOnlyHope || named?.every((end) => types.referredToBy(end, key, from))) ? named : undefined;
  // Payers' numbers are among the payments' own by chance.
  const paired = pair && types.atEnds(table, pair, isOnlyHope && key.kind === "integer" ? from : undefined);
  return table.columns.flatMap((column) => {
    if (column === key || column === label || column.isRowNumber || !column.holdsIds) return [];
    const { distinct, filled, words } = column;
    const isMany = distinct.size >= FEWEST_VERTICES;
    // Where nothing else links the rows, the cards and merchants that they share do.
    const isLink = saysId(words)
      ? isOnlyHope || isMany
      : isOnlyHope && isMany && (namesIdsOrCodes(column) || SHARED.has(words.at(-1) ?? ""));
    const isShared = isLink && entityOf(words) !== "" && distinct.size < 0.9 * filled;
    const to =
      paired?.[pair?.indexOf(column) ?? -1] ??
      types.referredToBy(column, key, from) ??
      (isShared ? types.addFrom([column], "node") : undefined);
    return to ? [{ table, ends: [key, column] as const, from, to, isReference: true }] : [];
  });
}

/** Joins tables into types of vertices and edges. */
export function outlineOf(
  roles: ReadonlyMap<Table, Role>,
  given: string | false | undefined,
  notes: string[],
): Outline {
  const names = new Set<string>();
  const types = new VertexTypes(names);
  const labelled = labelIn(roles, given);
  types.addTables([...roles].flatMap(([table, { key }]) => (key ? [{ table, key }] : [])));

  const edges: EdgeType[] = [];
  for (const [table, { ends }] of roles) {
    if (!ends) continue;
    const [from, to] = types.atEnds(table, ends);
    edges.push({ name: table.words.join("_") || "edge", table, ends, from, to, isReference: false });
  }
  // A category is only taken for the label where the graph has one kind of vertex. Among several, links are the usual task.
  const isOneKind = types.all.length === 1;
  const label = labelled && (labelled.merit > 1 || isOneKind) ? labelled.column : undefined;
  const isOnlyHope = edges.length === 0;
  for (const type of [...types.all]) {
    for (const edge of type.tables.flatMap((own) => referencesOf(type, own, types, label, isOnlyHope))) {
      const role = edge.ends[1].words.filter((word) => !saysId([word])).join("_");
      edges.push({ ...edge, name: `${edge.from.name}_${role || edge.to.name}` });
    }
  }
  const isKept = (type: VertexType): boolean =>
    edges.length === 0 ||
    edges.some(({ from, to }) => from === type || to === type) ||
    type.tables.some(({ table }) => label && table.columns.includes(label));
  const nodes = types.all.filter(isKept);
  const leftOut = types.all.filter((type) => !isKept(type));
  for (const { table } of leftOut.flatMap(({ tables }) => tables))
    notes.push(`Left out ${table.title}: no edge leads to its rows.`);
  return { nodes, edges: edges.map((edge) => ({ ...edge, name: freeName(edge.name, names) })), label, leftOut };
}
