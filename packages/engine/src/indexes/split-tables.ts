import { SHARED } from "../columns/column.ts";
import { isRemoved } from "../columns/edge-list.ts";
import { columnValues, type EdgeTable, type GraphTables } from "../tables/tables.ts";
import type { DerivedIndexes } from "./derived-indexes.ts";
import { assignStages, newEdgeTest, type RowTest, type StageAssignment } from "./split-assignment.ts";
import { olderReverses } from "./split-mirrors.ts";
import { type EdgeSplitRequest, NO_STAGE, type SplitCounts, startOf, TEST, TRAIN, VALIDATION } from "./split-stages.ts";
import { endsTimeReader } from "./time-indexes.ts";

/** By edge type: whether an edge may be seen. A type that is absent is seen whole. */
type ShownEdges = ReadonlyMap<string, RowTest>;

function edgeFlags({ stored, removals }: EdgeTable, isSet: RowTest): Uint8Array {
  const out = SHARED.make(Uint8Array, stored);
  for (let row = 0; row < stored; row++) out[row] = Number(!isRemoved(removals, row) && isSet(row));
  return out;
}

const countOf = (set: Uint8Array): number => set.reduce((sum, flag) => sum + flag, 0);

/** Hides one type's edges of the stages from `first` on, and any other that would leak one. Earlier ones are history. */
function hideFrom(derived: DerivedIndexes, type: StageAssignment, first: number, version?: number): ShownEdges {
  const { edge, by, times, rows, pairs, stages, cuts } = type;
  const since = new Float64Array(pairs.length).fill(Number.POSITIVE_INFINITY);
  for (const row of rows) {
    if (stages[row] < first || stages[row] === NO_STAGE) continue;
    since[pairs[row]] = Math.min(since[pairs[row]], times && by !== "random" ? times[row] : Number.NEGATIVE_INFINITY);
  }
  const othersCut =
    cuts?.[first - VALIDATION] ?? (by === "column" && times ? startOf(first, rows, stages, times) : undefined);
  const shown = new Map<string, RowTest>();
  for (const [name, other] of derived.tables.edges) {
    const own = columnValues<Float64Array>(other, "time");
    const pair = name === edge ? pairs : type.reversed.get(name);
    // An edge without a time is no older than its ends.
    const timeOf = own ? (row: number): number => own[row] : endsTimeReader(derived, name);
    const cut = pair && !cuts ? undefined : othersCut;
    if (!pair && !(timeOf && cut !== undefined)) continue;
    const isLate: RowTest = (row) => cut !== undefined && timeOf !== undefined && timeOf(row) >= cut;
    const history =
      pair && !own && times && by !== "random" ? olderReverses(derived, edge, name, pairs, pair, since) : undefined;
    const isHeld: RowTest = (row) =>
      pair !== undefined && !(own && cuts) && (own?.[row] ?? Number.MAX_VALUE) >= since[pair[row]] && !history?.[row];
    const mayBeHidden = name === edge ? type.mayBeHeld : newEdgeTest(other, version);
    shown.set(name, (row) => !mayBeHidden(row) || !(isLate(row) || isHeld(row)));
  }
  return shown;
}

/** Whether all of some splits show an edge. Undefined if none hides any of its type. */
function shownByAll(splits: readonly ShownEdges[], name: string): RowTest | undefined {
  const tests = splits.flatMap((shown) => shown.get(name) ?? []);
  return tests.length > 1 ? (row) => tests.every((isShown) => isShown(row)) : tests[0];
}

function withHidden(tables: GraphTables, splits: readonly ShownEdges[]): Map<string, EdgeTable> {
  const edges = new Map(tables.edges);
  for (const [name, table] of tables.edges) {
    const isShown = shownByAll(splits, name);
    if (!isShown) continue;
    const visible = edgeFlags(table, (row) => table.visible?.[row] !== 0 && isShown(row));
    // `E()` of another type would otherwise yield the reverse of a held-out edge, or the future.
    const labelled = table.labelled ? edgeFlags(table, (row) => table.labelled?.[row] !== 0 && isShown(row)) : visible;
    edges.set(name, { ...table, visible, labelled });
  }
  return edges;
}

type SplitStageTables = { tables: GraphTables; types: SplitCounts[] };

/** The tables that each stage sees. They share every array with the whole graph's, and add a byte or two an edge. */
export function splitTables(derived: DerivedIndexes, request: EdgeSplitRequest): SplitStageTables[] {
  const assigned = assignStages(derived, request);
  const hiding = (first: number): ShownEdges[] => assigned.map((type) => hideFrom(derived, type, first, request.since));
  const heldOut = hiding(VALIDATION);
  const whileTraining = withHidden(derived.tables, heldOut);
  const mirrors = new Map(derived.tables.mirrors);
  for (const { edge, reversed } of assigned) mirrors.set(edge, [...reversed.keys()]);
  return [whileTraining, whileTraining, withHidden(derived.tables, hiding(TEST))].map((hidden, stage) => {
    const edges = new Map(hidden);
    const types = assigned.map(({ edge, by, table, stages }, at): SplitCounts => {
      // An edge that gives away a held-out one of another type is not learned from either.
      const isFair = stage === TRAIN ? shownByAll(heldOut.toSpliced(at, 1), edge) : undefined;
      const isLabel: RowTest = (row) => stages[row] === stage && table.labelled?.[row] !== 0 && (isFair?.(row) ?? true);
      const own = { ...(hidden.get(edge) as EdgeTable), labelled: edgeFlags(table, isLabel) };
      edges.set(edge, own);
      return { edge, by, labelEdges: countOf(own.labelled), messageEdges: countOf(own.visible as Uint8Array) };
    });
    return { tables: { ...derived.tables, edges, mirrors }, types };
  });
}
