import type { Edges, Graph } from "@hopgraph/engine";

/** Whether all that happened to a type of `count` edges after `version` is that it gained some later than `newest`. */
export async function hasOnlyAppended(
  graph: Graph,
  edge: string,
  { version, count, newest }: { readonly version: number; readonly count: number; readonly newest: number },
): Promise<boolean> {
  if (graph.version <= version) return graph.version === version;
  const edges = graph.E(edge, { since: version }).batch(4096);
  let changed = 0;
  for await (using batch of graph.dataset(edges.select().alias("e").values(), { workers: 0 })) {
    const { time, length } = batch.get("e") as Edges;
    if ((time as Float64Array)[0] <= newest) return false;
    changed += length;
  }
  // An edge that was set or removed leaves the sum too high.
  return count + changed === graph.schema.edges[edge].count;
}
