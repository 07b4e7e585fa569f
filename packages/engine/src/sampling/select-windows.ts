import type { EdgeRoute } from "@hopgraph/gsl";
import { flagsOf, pick } from "../columns/array-ops.ts";
import { merged } from "../platform/merged.ts";
import type { NeighbourRequest, TimeWindow } from "./requests.ts";

/** The time windows of the given rows. */
export function selectWindows(past: TimeWindow | undefined, rows: Int32Array): TimeWindow | undefined {
  if (!past) return undefined;
  const times = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) times[i] = past.times[rows[i]];
  const { seeds, isAtSeed } = past;
  if (!seeds) return merged(past, { times });
  return merged(past, {
    times,
    seeds: { type: seeds.type, vertices: pick(seeds.vertices, rows) },
    isAtSeed: isAtSeed && flagsOf(rows, (row) => isAtSeed[row] === 1),
  });
}

/** The windows with which `vertices` cross a route: under `ownEdges`, wider for those that are their row's seed. */
export function markSeedRows(
  past: TimeWindow | undefined,
  route: EdgeRoute,
  vertices: Int32Array,
): TimeWindow | undefined {
  if (past?.seeds?.type !== route.from) return past;
  const seeds = past.seeds.vertices;
  const isAtSeed = flagsOf(vertices, (vertex, row) => vertex === seeds[row]);
  return isAtSeed.includes(1) ? merged(past, { isAtSeed }) : past;
}

export function withSeedRows(request: NeighbourRequest): NeighbourRequest {
  const past = markSeedRows(request.past, request.route, request.vertices);
  return past === request.past ? request : merged(request, { past });
}

/** Whether a row's window includes its own time. */
export const includesPresent = ({ inclusive, isAtSeed }: TimeWindow, row: number): boolean =>
  inclusive || isAtSeed?.[row] === 1;
