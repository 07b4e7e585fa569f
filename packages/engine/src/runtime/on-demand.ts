import type { Route, SubgraphStep } from "@hopgraph/gsl";
import { copyResult, type RelationResult, type Results, type SubgraphResult } from "../batch/results.ts";
import { type Column, HEAP } from "../columns/column.ts";
import { merged } from "../platform/merged.ts";
import { pastOf } from "../sampling/past.ts";
import type { Degrees, Past } from "../sampling/requests.ts";
import { openReader } from "../stores/open-reader.ts";
import type { Reader } from "../stores/store.ts";
import type { Job } from "./job.ts";

// A subgraph's ids and degrees each cost a cache miss a vertex, which together is as much as sampling it, and most models
// read neither. Where the store answers at once, workers leave them out and they are read when first asked for.

type Members = SubgraphResult["vertices"][number];

function withIds(held: Members, type: string, reader: Reader): Members {
  const idsAt = (index: Int32Array): Column => reader.ids(type, index, HEAP) as Column;
  let ids: Column | undefined;
  const rows = {
    get ids(): Column {
      ids ??= idsAt(held.index);
      return ids;
    },
    ...held.rows,
  };
  return merged(held, { rows, idsAt });
}

function withDegrees(
  held: RelationResult,
  route: Route,
  receivers: Members,
  reader: Reader,
  past?: Past,
): RelationResult {
  // Copies, since they may be read after the release.
  const own = copyResult(past);
  const owners = past && receivers.graphIndex?.slice();
  const totalsAt = (index: Int32Array): Degrees =>
    reader.degrees(route, index, owners && pastOf(own, owners), HEAP) as Degrees;
  let totals: Degrees | undefined;
  return {
    get totals(): Degrees {
      totals ??= totalsAt(receivers.index);
      return totals;
    },
    totalsAt,
    ...held,
  };
}

/** The results of a batch, able to read what its worker left out. */
export function onDemand(results: Results, { plan, snapshot }: Job): Results {
  if (!snapshot.isAtHand) return results;
  const completed = new Map(results);
  for (const step of plan.steps) {
    const result = results.get(step.alias as string);
    if (result?.kind !== "subgraph") continue;
    const reader = openReader(snapshot, HEAP) as Reader;
    const { types, relations } = step as SubgraphStep;
    const vertices = result.vertices.map((held, t) => withIds(held, types[t], reader));
    const edges = relations.map(({ route }, r) =>
      withDegrees(result.edges[r], route, result.vertices[types.indexOf(route.from)], reader, result.past),
    );
    completed.set(step.alias as string, merged(result, { vertices, edges }));
  }
  return completed;
}
