import type { EdgeRoute, SubgraphStep } from "@hopgraph/gsl";
import { type BatchResults, copyResult, type RelationResult, type SubgraphResult } from "../batch/results.ts";
import { type Column, HEAP } from "../columns/column.ts";
import { merged } from "../platform/merged.ts";
import type { TimeWindow, VertexDegrees } from "../sampling/requests.ts";
import { selectWindows } from "../sampling/select-windows.ts";
import { openReader } from "../stores/open-reader.ts";
import type { GraphReader } from "../stores/store.ts";
import type { EpochJob } from "./epoch-job.ts";

// A subgraph's ids and degrees each cost a cache miss a vertex, together as much as sampling it, and most models read
// neither. If the store is synchronous, workers leave them out and they are read on first access.

type SubgraphVerticesResult = SubgraphResult["vertices"][number];

function withLazyIds(result: SubgraphVerticesResult, type: string, reader: GraphReader): SubgraphVerticesResult {
  const idsAt = (index: Int32Array): Column => reader.ids(type, index, HEAP) as Column;
  let ids: Column | undefined;
  const rows = {
    get ids(): Column {
      ids ??= idsAt(result.index);
      return ids;
    },
    ...result.rows,
  };
  return merged(result, { rows, idsAt });
}

function withLazyDegrees(
  result: RelationResult,
  route: EdgeRoute,
  receivers: SubgraphVerticesResult,
  reader: GraphReader,
  past?: TimeWindow,
): RelationResult {
  // Copies, since they may be read after the release.
  const own = copyResult(past);
  const owners = past && receivers.graphIndex?.slice();
  const totalsAt = (index: Int32Array): VertexDegrees =>
    reader.degrees(route, index, owners && selectWindows(own, owners), HEAP) as VertexDegrees;
  let totals: VertexDegrees | undefined;
  return {
    get totals(): VertexDegrees {
      totals ??= totalsAt(receivers.index);
      return totals;
    },
    totalsAt,
    ...result,
  };
}

/** Adds getters for the ids and degrees that the worker left out. */
export function withLazyFields(results: BatchResults, { plan, snapshot }: EpochJob): BatchResults {
  if (!snapshot.isSynchronous) return results;
  const completed = new Map(results);
  for (const step of plan.steps) {
    const result = results.get(step.alias as string);
    if (result?.kind !== "subgraph") continue;
    const reader = openReader(snapshot, HEAP) as GraphReader;
    const { types, relations } = step as SubgraphStep;
    const vertices = result.vertices.map((part, t) => withLazyIds(part, types[t], reader));
    const edges = relations.map(({ route }, r) =>
      withLazyDegrees(result.edges[r], route, result.vertices[types.indexOf(route.from)], reader, result.past),
    );
    completed.set(step.alias as string, merged(result, { vertices, edges }));
  }
  return completed;
}
