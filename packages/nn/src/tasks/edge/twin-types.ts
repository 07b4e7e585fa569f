import { type Query, type SubgraphStep, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import { typesAlongside } from "./edge-input.ts";
import { EdgeTable } from "./edge-table.ts";

/**
 * Those of some edge types whose edges mostly join the same vertices as a table's, either way round. A mirrored copy may hold
 * the label as an attribute, and a type such as "liked" gives it away by being there. Time hides the edges of a timed one.
 */
export async function twinTypes(table: EdgeTable, among: readonly string[], isTemporal: boolean): Promise<string[]> {
  const { graph: g, edge } = table;
  const { edges } = g.schema;
  const twins: string[] = [];
  for (const name of typesAlongside(g.schema, edge)) {
    if (name === edge || !among.includes(name) || (isTemporal && edges[name].timed)) continue;
    const other = await EdgeTable.read(g, name);
    const [src, dst] = edges[name].from === edges[edge].from ? [other.src, other.dst] : [other.dst, other.src];
    const shared = src.filter((end, row) => Math.max(table.pairOf(end, dst[row]), table.reverseOf(end, dst[row])) >= 0);
    if (2 * shared.length > other.length) twins.push(name);
  }
  return twins;
}

export const twinReason = (twin: string, edge: string): string =>
  `${show(twin)} mostly joins the same vertices as ${show(edge)}, so it could give an edge's own label away`;

/** `query` is a `pairQuery`. */
export async function refuseTwins(table: EdgeTable, { plan }: Query): Promise<void> {
  const read = (plan.steps[1] as SubgraphStep).relations.map(({ route }) => route.edge);
  const [twin] = await twinTypes(table, read, plan.steps[0].temporal !== undefined);
  if (twin !== undefined) throw modelMismatch(`${twinReason(twin, table.edge)}. Leave it out of the subgraph().`);
}
