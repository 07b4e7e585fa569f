import type { EdgeRoute } from "@hopgraph/gsl";
import { HiddenUntilBuilder } from "../../sampling/hidden-until.ts";
import { loadVertexTimes } from "./load-table.ts";
import { mapChunks, type TableMembers } from "./members.ts";
import type { StoreClient } from "./store-client.ts";

/** `NeighbourTimes.hiddenUntil` of a route. */
export interface ScannedRoute {
  readonly hiddenUntil?: Float64Array;
}

/** One pass over the times of a route's edges and of the vertices that they lead to. */
export async function loadHiddenUntil(
  client: StoreClient,
  members: TableMembers,
  route: EdgeRoute,
): Promise<ScannedRoute> {
  const neighbours = client.catalog.table({ of: "nodes", type: route.to });
  const neighbourTimes = await loadVertexTimes(client, neighbours, await members.all(neighbours));
  const edges = client.catalog.edges(route);
  const builder = new HiddenUntilBuilder(client.extent(route.from));
  await mapChunks((await members.all(edges)) ?? edges.extent, async (piece) => {
    const columns = await client.uncached.columns(edges, piece, ["src", "dst", "time"]);
    const src = columns.get("src")?.values as Int32Array;
    const dst = columns.get("dst")?.values as Int32Array;
    const times = columns.get("time")?.values as Float64Array | undefined;
    for (let i = 0; i < piece.length; i++) {
      if (route.direction !== "in") builder.add(src[i], neighbourTimes[dst[i]], times?.[i]);
      if (route.direction !== "out") builder.add(dst[i], neighbourTimes[src[i]], times?.[i]);
    }
  });
  return { hiddenUntil: builder.values };
}
