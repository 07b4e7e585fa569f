import { show } from "@hopgraph/gsl";
import { invalidData } from "../../checks/errors.ts";
import { countBy } from "../../platform/group-by.ts";
import { type ColumnProfile, normalizeId, showColumn } from "./column-profile.ts";
import type { SampledTable } from "./find-tables.ts";
import { isNamedGraph } from "./graph-set.ts";
import { isOwnId } from "./key-columns.ts";
import { entityOf, isSameEntity } from "./name-hints.ts";
import { namedEnds } from "./table-roles.ts";

// Sets of graphs often number their members afresh in each. Read as ids, those numbers would make quite another graph.

const sameColumnIn = ({ columns }: SampledTable, { words }: ColumnProfile): ColumnProfile | undefined =>
  columns.find((column) => column.holdsIds && isSameEntity(entityOf(column.words), entityOf(words)));

function checkMembers(table: SampledTable, id: ColumnProfile, graph: ColumnProfile): void {
  if (id.distinct.size > 0.9 * id.filled) return;
  if (new Set(graph.cells.map((cell, row) => `${cell}\n${id.cells[row]}`)).size < graph.cells.length) return;
  const problem = `the ids in ${showColumn(id)} start afresh in each ${showColumn(graph)}, but an id must name one vertex`;
  const remedy = 'Give each an id of its own, such as its graph and its number joined ("3:0"), here and in the edges.';
  throw invalidData(`${table.title}: ${problem}. ${remedy}`);
}

function checkEdges(edges: SampledTable, members: SampledTable, id: ColumnProfile, graph: ColumnProfile): void {
  const [src] = namedEnds(edges) ?? [];
  const named = sameColumnIn(edges, graph);
  if (!src || !named || named === src) return;
  const sizes = [...countBy(graph.cells, normalizeId).values()];
  if (sizes.every((size) => size < src.distinct.size)) return;
  const graphOf = new Map(id.cells.map((cell, row) => [normalizeId(cell), normalizeId(graph.cells[row])]));
  const strays = [...src.cells.keys()].filter((row) => {
    const own = graphOf.get(normalizeId(src.cells[row]));
    return own !== undefined && own !== normalizeId(named.cells[row]);
  });
  if (strays.length < src.cells.length / 3) return;
  const [row] = strays;
  const problem = `an edge whose ${showColumn(named)} is ${show(named.cells[row])} starts at ${show(src.cells[row])}, which is in another`;
  const remedy = `Ends must be the ids of ${members.title}, and not numbers that start afresh in each graph.`;
  throw invalidData(`${edges.title}: ${problem}. ${remedy}`);
}

export function checkNotNumberedAfresh(tables: readonly SampledTable[]): void {
  const edgeTables = tables.filter(namedEnds);
  const entities = new Set(tables.map(({ words }) => entityOf(words)));
  const namesGraphs = (column: ColumnProfile): boolean =>
    isNamedGraph(column) ||
    (entities.has(entityOf(column.words)) && edgeTables.some((edges) => sameColumnIn(edges, column)));
  for (const table of tables) {
    const id = table.columns.find((column) => column.holdsIds && isOwnId(table, column));
    if (!id || edgeTables.includes(table)) continue;
    const graph = table.columns.find(
      (column) => column !== id && column.holdsIds && !column.isUnique && namesGraphs(column),
    );
    if (!graph) continue;
    checkMembers(table, id, graph);
    for (const edges of edgeTables) checkEdges(edges, table, id, graph);
  }
}
