import type { EdgeRoute } from "@hopgraph/gsl";
import { asPausable, inRanges, type PausableWork } from "../async/time-slicer.ts";
import { filterIndices } from "../columns/array-ops.ts";
import { isRemoved } from "../columns/edge-list.ts";
import { arange } from "../columns/offsets.ts";
import { buildAppearances, type EdgeAppearances } from "../sampling/edge-appearances.ts";
import { type NeighbourTimes, timeOfVertex, type VertexTimes } from "../sampling/hidden-neighbours.ts";
import { HiddenUntilBuilder } from "../sampling/hidden-until.ts";
import { columnValues, edgeListOf, indexOfRow, rowOf } from "../tables/tables.ts";
import type { DerivedIndexes, IndexRecipe } from "./derived-indexes.ts";
import { liveIndices } from "./recipes.ts";

// What `temporal` derives from the vertices' own times.

function vertexTimesOf(derived: DerivedIndexes, type: string): VertexTimes | undefined {
  const table = derived.nodes(type);
  const times = columnValues<Float64Array>(table, "time");
  return times && { times, moved: table.moved };
}

type HiddenUntil = Pick<NeighbourTimes, "hiddenUntil">;

/** Whether an update has given an existing vertex a later time. */
function hasLaterTimes(before: DerivedIndexes, after: DerivedIndexes, type: string): boolean {
  const old = before.nodes(type);
  const table = after.nodes(type);
  const times = columnValues(table, "time") as Float64Array;
  for (let row = old.stored; row < table.stored; row++) {
    const vertex = indexOfRow(table, row);
    if (vertex < old.extent && times[row] > times[rowOf(old, vertex)]) return true;
  }
  return false;
}

/** A bound that is too late costs only time, so an update adds its new edges and forgets no removed one. */
function hiddenUntilIndex(route: EdgeRoute): IndexRecipe<HiddenUntil> {
  function* addEdges(derived: DerivedIndexes, first: number, known?: Float64Array): PausableWork<HiddenUntil> {
    const table = derived.edges(route.edge);
    const { src, dst, visible } = edgeListOf(table);
    const times = columnValues<Float64Array>(table, "time");
    const neighbours = vertexTimesOf(derived, route.to) as VertexTimes;
    const builder = new HiddenUntilBuilder(derived.nodes(route.from).extent, known);
    yield* inRanges(table.stored - first, 1 << 13, (from, to) => {
      for (let edge = first + from; edge < first + to; edge++) {
        if (visible?.[edge] === 0 || isRemoved(table.removals, edge)) continue;
        if (route.direction !== "in") builder.add(src[edge], timeOfVertex(neighbours, dst[edge]), times?.[edge]);
        if (route.direction !== "out") builder.add(dst[edge], timeOfVertex(neighbours, src[edge]), times?.[edge]);
      }
    });
    return { hiddenUntil: builder.values };
  }
  return {
    key: ["hidden until", route.direction, route.edge],
    inputs: (derived) => [derived.edges(route.edge), derived.nodes(route.from).extent, derived.nodes(route.to)],
    build: (derived) => addEdges(derived, 0),
    *update({ hiddenUntil }, before, after) {
      if (hasLaterTimes(before, after, route.to)) return undefined;
      return yield* addEdges(after, before.edges(route.edge).stored, hiddenUntil);
    },
  };
}

/** Undefined if the route's neighbours have no times. */
export function neighbourTimesFor(
  derived: DerivedIndexes,
  route: EdgeRoute,
  hidesVertices: boolean,
): NeighbourTimes | undefined {
  const neighbours = vertexTimesOf(derived, route.to);
  if (!neighbours) return undefined;
  const hiddenUntil = hidesVertices ? derived.get(hiddenUntilIndex(route)).hiddenUntil : undefined;
  return { route, hiddenUntil, src: edgeListOf(derived.edges(route.edge)).src, ...neighbours };
}

/** Reads the time of each edge's later end. Undefined if neither end has times. */
export function endsTimeReader(derived: DerivedIndexes, type: string): ((edge: number) => number) | undefined {
  const table = derived.edges(type);
  const { src, dst } = edgeListOf(table);
  const sources = vertexTimesOf(derived, table.from);
  const destinations = vertexTimesOf(derived, table.to);
  if (!sources && !destinations) return undefined;
  const timeOf = (times: VertexTimes | undefined, vertex: number): number =>
    times ? timeOfVertex(times, vertex) : Number.NEGATIVE_INFINITY;
  return (edge) => Math.max(timeOf(sources, src[edge]), timeOf(destinations, dst[edge]));
}

function appearancesOf(derived: DerivedIndexes, type: string): EdgeAppearances {
  const table = derived.edges(type);
  const live = derived.get(liveIndices({ of: "edges", type })) ?? arange(table.stored);
  return buildAppearances(
    filterIndices(live, (edge) => table.visible?.[edge] !== 0),
    endsTimeReader(derived, type) as (edge: number) => number,
    columnValues<Float64Array>(table, "time"),
  );
}

export const appearancesIndex = ({ edge, from, to }: EdgeRoute): IndexRecipe<EdgeAppearances> => ({
  key: ["appearances", edge],
  inputs: (derived) => [derived.edges(edge), derived.nodes(from), derived.nodes(to)],
  build: (derived) => asPausable(() => appearancesOf(derived, edge)),
});
