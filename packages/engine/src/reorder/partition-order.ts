import { TimeSlicer } from "../async/time-slicer.ts";
import { byCluster } from "./by-cluster.ts";
import { byPartition } from "./by-partition.ts";
import { undirectedGraphOf } from "./undirected-graph.ts";

/** With more edges, bisection takes minutes. */
const MOST_PARTITIONED = 2 ** 22;

/** The numbers of `count` vertices, in an order in which few edges leave any run. The edges have no self loops. */
export async function partitionOrder(count: number, edges: { src: Int32Array; dst: Int32Array }): Promise<Int32Array> {
  const slicer = new TimeSlicer();
  const graph = await slicer.run(undirectedGraphOf(count, edges));
  return (await slicer.run((edges.src.length > MOST_PARTITIONED ? byCluster : byPartition)(graph))).vertices;
}
