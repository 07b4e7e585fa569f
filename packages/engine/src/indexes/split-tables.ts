import { firstAtLeast } from "../columns/binary-search.ts";
import { MASKED, SHARED } from "../columns/column.ts";
import { isRemoved } from "../columns/edge-list.ts";
import { columnValues, type EdgeTable, edgeListOf, type GraphTables } from "../tables/tables.ts";
import type { DerivedIndexes } from "./derived-indexes.ts";
import { sortedCsrIndex } from "./recipes.ts";
import { edgesOf, mirroredTypes, olderReverses, type VertexPairFinder } from "./split-mirrors.ts";
import {
  columnStages,
  cutOffs,
  type EdgeSplitRequest,
  NO_STAGE,
  randomStages,
  startOf,
  TEST,
  TRAIN,
  unseenEdges,
  VALIDATION,
} from "./split-stages.ts";
import { endsTimeReader } from "./time-indexes.ts";

function pairFinder(derived: DerivedIndexes, edge: string): VertexPairFinder {
  const { from, to } = derived.tables.schema.edges[edge];
  const route = { edge, from, to, direction: from === to ? "both" : "out" } as const;
  const { offsets, targets, edges } = derived.get(sortedCsrIndex(route));
  return (src, dst) => {
    const at = firstAtLeast(targets, offsets[src], offsets[src + 1], dst);
    return at < offsets[src + 1] && targets[at] === dst ? edges[at] : MASKED;
  };
}

function edgeFlags({ stored, removals }: EdgeTable, isSet: (row: number) => boolean): Uint8Array {
  const out = SHARED.make(Uint8Array, stored);
  for (let row = 0; row < stored; row++) out[row] = Number(!isRemoved(removals, row) && isSet(row));
  return out;
}

const countOf = (set: Uint8Array): number => set.reduce((sum, flag) => sum + flag, 0);

type SplitStageTables = { tables: GraphTables; labelEdges: number; messageEdges: number };

/** The tables that each stage sees. They share every array with the whole graph's, and add a byte or two an edge. */
export function splitTables(derived: DerivedIndexes, request: EdgeSplitRequest): SplitStageTables[] {
  const { edge, by } = request;
  const table = derived.edges(edge);
  const times = columnValues<Float64Array>(table, "time");
  const { src, dst } = edgeListOf(table);
  const isNew = (of: EdgeTable): ((row: number) => boolean) => {
    const versions = columnValues<Float64Array>(of, "version");
    // An edge that was set may have been learned under its old values.
    const wereSet = columnValues<Int32Array>(of, "set");
    return (row) => request.since === undefined || ((versions?.[row] ?? 0) > request.since && wereSet?.[row] !== 1);
  };
  const all = edgesOf(derived, edge);
  const pairOf = pairFinder(derived, edge);
  const pairs = src.map((vertex, row) => {
    const pair = pairOf(vertex, dst[row]);
    return pair === MASKED ? row : pair;
  });
  const mayBeHeld = request.unseenOnly ? unseenEdges(all, isNew(table), pairs, times, by) : isNew(table);
  // A part of an earlier split can be split again; only its label edges are assigned.
  const rows = all.filter((row) => mayBeHeld(row) && table.labelled?.[row] !== 0);
  const cuts = by === "time" ? cutOffs(rows, times as Float64Array, request) : undefined;
  const stages = {
    random: () => randomStages(rows, all, pairs, request),
    time: () => Uint8Array.from(times ?? [], (time) => cuts?.filter((cut) => time >= cut).length ?? TRAIN),
    column: () => columnStages(table, request),
  }[by]();
  if (request.since !== undefined) for (const row of all) if (!mayBeHeld(row)) stages[row] = TRAIN;
  const reversed = mirroredTypes(derived, edge, request.reverse, pairOf);
  const pairsByType = new Map([[edge, pairs], ...reversed]);

  /** Hides the edges of the stages from `first` on, and any other that would leak one. Earlier ones are history. */
  function hideFrom(first: number): Map<string, EdgeTable> {
    const since = new Float64Array(pairs.length).fill(Number.POSITIVE_INFINITY);
    for (const row of rows) {
      if (stages[row] < first || stages[row] === NO_STAGE) continue;
      since[pairs[row]] = Math.min(since[pairs[row]], times && by !== "random" ? times[row] : Number.NEGATIVE_INFINITY);
    }
    const othersCut =
      cuts?.[first - VALIDATION] ?? (by === "column" && times ? startOf(first, rows, stages, times) : undefined);
    const tables = [...derived.tables.edges].map(([name, other]): [string, EdgeTable] => {
      const own = columnValues<Float64Array>(other, "time");
      const pair = pairsByType.get(name);
      // An edge without a time is no older than its ends.
      const timeOf = own ? (row: number): number => own[row] : endsTimeReader(derived, name);
      const cut = pair && !cuts ? undefined : othersCut;
      if (!pair && !(timeOf && cut !== undefined)) return [name, other];
      const isLate = (row: number): boolean => cut !== undefined && timeOf !== undefined && timeOf(row) >= cut;
      const history =
        pair && !own && times && by !== "random" ? olderReverses(derived, edge, name, pairs, pair, since) : undefined;
      const isHeld = (row: number): boolean =>
        pair !== undefined && !(own && cuts) && (own?.[row] ?? Number.MAX_VALUE) >= since[pair[row]] && !history?.[row];
      const mayBeHidden = name === edge ? mayBeHeld : isNew(other);
      const isShown = (row: number): boolean => !mayBeHidden(row) || !(isLate(row) || isHeld(row));
      const visible = edgeFlags(other, (row) => other.visible?.[row] !== 0 && isShown(row));
      // `E()` of another type would otherwise yield the reverse of a held-out edge, or the future.
      const labelled = other.labelled
        ? edgeFlags(other, (row) => other.labelled?.[row] !== 0 && isShown(row))
        : visible;
      return [name, { ...other, visible, labelled }];
    });
    return new Map(tables);
  }

  const whileTraining = hideFrom(VALIDATION);
  return [whileTraining, whileTraining, hideFrom(TEST)].map((edges, stage) => {
    const labelled = edgeFlags(table, (row) => stages[row] === stage && table.labelled?.[row] !== 0);
    const own = { ...(edges.get(edge) as EdgeTable), labelled };
    const mirrors = new Map(derived.tables.mirrors).set(edge, [...reversed.keys()]);
    const tables = { ...derived.tables, edges: new Map(edges).set(edge, own), mirrors };
    return { tables, labelEdges: countOf(labelled), messageEdges: countOf(own.visible as Uint8Array) };
  });
}
