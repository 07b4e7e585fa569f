import { firstAtLeast } from "../columns/binary-search.ts";
import { MASKED } from "../columns/column.ts";
import { columnValues, type EdgeTable, edgeListOf } from "../tables/tables.ts";
import type { DerivedIndexes } from "./derived-indexes.ts";
import { sortedCsrIndex } from "./recipes.ts";
import { edgesOf, mirroredTypes, type VertexPairFinder } from "./split-mirrors.ts";
import type { EdgeSplitRequest, SplitEdgeType } from "./split-stages.ts";
import { columnStages, cutOffs, randomStages, TRAIN, unseenEdges } from "./split-stages.ts";

export type RowTest = (row: number) => boolean;

/** The edges of one type that may be held out. */
interface SplitCandidates extends SplitEdgeType {
  readonly table: EdgeTable;
  readonly times?: Float64Array;
  /** Those that have not been removed, and those of them that are to be assigned, oldest first. */
  readonly all: Int32Array;
  readonly rows: Int32Array;
  readonly mayBeHeld: RowTest;
  /** The pair of each edge, and of each edge of the types that mirror this one. */
  readonly pairs: Int32Array;
  readonly reversed: ReadonlyMap<string, Int32Array>;
}

/** The stage of each edge of one type. */
export interface StageAssignment extends SplitCandidates {
  readonly stages: Uint8Array;
  /** By time: the moments at which validation and testing begin. */
  readonly cuts?: readonly number[];
}

function pairFinder(derived: DerivedIndexes, edge: string): VertexPairFinder {
  const { from, to } = derived.tables.schema.edges[edge];
  const route = { edge, from, to, direction: from === to ? "both" : "out" } as const;
  const { offsets, targets, edges } = derived.get(sortedCsrIndex(route));
  return (src, dst) => {
    const at = firstAtLeast(targets, offsets[src], offsets[src + 1], dst);
    return at < offsets[src + 1] && targets[at] === dst ? edges[at] : MASKED;
  };
}

/** Whether an edge was added after a version, if one is given. */
export function newEdgeTest(table: EdgeTable, since: number | undefined): RowTest {
  const versions = columnValues<Float64Array>(table, "version");
  // An edge that was set may have been learned under its old values.
  const wereSet = columnValues<Int32Array>(table, "set");
  return (row) => since === undefined || ((versions?.[row] ?? 0) > since && wereSet?.[row] !== 1);
}

function candidatesOf(derived: DerivedIndexes, type: SplitEdgeType, request: EdgeSplitRequest): SplitCandidates {
  const { edge, by, reverse } = type;
  const table = derived.edges(edge);
  const times = columnValues<Float64Array>(table, "time");
  const { src, dst } = edgeListOf(table);
  const all = edgesOf(derived, edge);
  const pairOf = pairFinder(derived, edge);
  const pairs = src.map((vertex, row) => {
    const pair = pairOf(vertex, dst[row]);
    return pair === MASKED ? row : pair;
  });
  const isNew = newEdgeTest(table, request.since);
  const mayBeHeld = request.unseenOnly ? unseenEdges(all, isNew, pairs, times, by) : isNew;
  // A part of an earlier split can be split again; only its label edges are assigned.
  const rows = all.filter((row) => mayBeHeld(row) && table.labelled?.[row] !== 0);
  const reversed = mirroredTypes(derived, edge, reverse, pairOf);
  return { ...type, table, times, all, rows, mayBeHeld, pairs, reversed };
}

/** The times of several types' candidates together, ascending. */
function pooledTimes(types: readonly SplitCandidates[]): Float64Array {
  const pooled = new Float64Array(types.reduce((sum, { rows }) => sum + rows.length, 0));
  let next = 0;
  for (const { rows, times } of types) for (const row of rows) pooled[next++] = (times as Float64Array)[row];
  return types.length > 1 ? pooled.sort() : pooled;
}

/** The types that are split by time share their cuts, so that none trains on another's future. */
export function assignStages(derived: DerivedIndexes, request: EdgeSplitRequest): StageAssignment[] {
  const types = request.types.map((type) => candidatesOf(derived, type, request));
  const cuts = cutOffs(pooledTimes(types.filter(({ by }) => by === "time")), request);
  return types.map((type) => {
    const { by, table, times, all, rows, pairs, mayBeHeld } = type;
    const stages = {
      random: () => randomStages(rows, all, pairs, request),
      time: () => Uint8Array.from(times ?? [], (time) => cuts.filter((cut) => time >= cut).length),
      column: () => columnStages(table, type),
    }[by]();
    if (request.since !== undefined) for (const row of all) if (!mayBeHeld(row)) stages[row] = TRAIN;
    return { ...type, stages, cuts: by === "time" ? cuts : undefined };
  });
}
