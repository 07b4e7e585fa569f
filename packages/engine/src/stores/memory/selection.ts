import type { HasCondition, Id, TableRef } from "@hopgraph/gsl";
import { concatenate, filterIndices } from "../../columns/array-ops.ts";
import { degreeOf } from "../../columns/csr.ts";
import { arange } from "../../columns/offsets.ts";
import type { DerivedIndexes } from "../../indexes/derived-indexes.ts";
import { csrIndex } from "../../indexes/recipes.ts";
import { matchingRanges, totalLength, valueIndex } from "../../indexes/value-index.ts";
import { columnKey, compilePredicate, type RowTest, rowTest } from "../../sampling/conditions.ts";
import { estimateCount, SAMPLE_SIZE } from "../../sampling/selectivity.ts";
import { extentOf, indexOfRow, type NodeTable, rowOf } from "../../tables/tables.ts";
import type { FilterEstimate } from "../lookups.ts";

type ConditionList = readonly HasCondition[];

/** In edges read: testing a row in a scan, and testing one that an index found, which must also be put in order. */
const SCAN_COST = 2;
const FOUND_COST = 10;

/** Whether a vertex or edge is in use and passes every condition. */
export function memberTest(derived: DerivedIndexes, ref: TableRef, has: ConditionList): RowTest {
  const table = derived.table(ref);
  const fields = has.filter(({ degree }) => !degree);
  const fieldsPass = rowTest(table, fields);
  const degrees = has.flatMap(({ degree, predicate }) =>
    degree ? [{ rows: derived.get(csrIndex(degree)), test: compilePredicate(predicate, Number) }] : [],
  );
  if (degrees.length === 0 && !("ids" in table ? table.moved : table.removals)) return fieldsPass;
  return (index) => {
    const row = rowOf(table, index);
    if (row < 0 || !fieldsPass(row)) return false;
    return degrees.every(({ rows, test }) => test([degreeOf(rows, index)]));
  };
}

/** A superset of the rows that pass, in any order and with repeats. */
interface CandidateRows {
  readonly by: FilterEstimate["by"];
  readonly length: number;
  list(): Int32Array;
}

function byId(table: NodeTable, { predicate }: HasCondition): CandidateRows | undefined {
  if (predicate.op !== "eq" && predicate.op !== "within") return undefined;
  const ids = predicate.values.filter((id) => typeof id === "string" || Number.isSafeInteger(id)) as Id[];
  return { by: "id", length: ids.length, list: () => Int32Array.from(ids, (id) => table.ids.locate(id, table.extent)) };
}

function byIndex(derived: DerivedIndexes, ref: TableRef, field: HasCondition): CandidateRows | undefined {
  const table = derived.table(ref);
  const recipe = valueIndex(ref, field);
  const index = field.isAttr && table.attrs[field.name].index ? derived.get(recipe) : derived.peek(recipe);
  const spans = index && matchingRanges(index, table, field, field.predicate);
  if (!index || !spans) return undefined;
  const later = table.stored - index.covered;
  const list = (): Int32Array => {
    const found = spans.map(([from, to]) => index.rows.subarray(from, to));
    return concatenate([arange(later).map((i) => index.covered + i), ...found]).map((row) => indexOfRow(table, row));
  };
  return { by: "index", length: totalLength(spans) + later, list };
}

/** The shortest, if it costs less than a scan. */
function candidateRows(derived: DerivedIndexes, ref: TableRef, has: ConditionList): CandidateRows | undefined {
  const table = derived.table(ref);
  const fields = has.filter(({ degree }) => !degree);
  const lists = fields.flatMap((field) => {
    if (columnKey(field) === "id") return byId(table as NodeTable, field) ?? [];
    const parts = fields.filter((other) => columnKey(other) === columnKey(field)).map(({ predicate }) => predicate);
    return byIndex(derived, ref, { ...field, predicate: { op: "and", parts } }) ?? [];
  });
  const [shortest] = lists.sort((a, b) => a.length - b.length);
  return shortest && FOUND_COST * shortest.length <= SCAN_COST * table.stored + SAMPLE_SIZE ? shortest : undefined;
}

/** The vertices or edges that pass, in the order of their indices, if ids or an index find them without a scan. */
export function findWithoutScan(derived: DerivedIndexes, ref: TableRef, has: ConditionList): Int32Array | undefined {
  const found = candidateRows(derived, ref, has)?.list().sort();
  if (!found) return undefined;
  const test = memberTest(derived, ref, has);
  return filterIndices(found, (index, at) => index >= 0 && (at === 0 || index !== found[at - 1]) && test(index));
}

export function matchingRows(derived: DerivedIndexes, ref: TableRef, has: ConditionList): Int32Array {
  const table = derived.table(ref);
  if (has.length === 0 && table.count === extentOf(table)) return arange(table.count);
  return findWithoutScan(derived, ref, has) ?? filterIndices(arange(extentOf(table)), memberTest(derived, ref, has));
}

/** Selectivity comes from a sample of the current version, so it holds for conditions that depend on each other. */
export function estimateFilter(derived: DerivedIndexes, ref: TableRef, has: ConditionList): FilterEstimate {
  const table = derived.table(ref);
  if (has.length === 0) return { count: table.count, cost: table.count / 4, by: "scan" };
  const found = candidateRows(derived, ref, has);
  if (found && found.length <= SAMPLE_SIZE)
    return { count: found.length, cost: FOUND_COST * found.length, by: found.by };
  const count = estimateCount(extentOf(table), memberTest(derived, ref, has));
  if (!found) return { count, cost: SCAN_COST * table.stored, by: "scan" };
  return { count: Math.min(count, found.length), cost: FOUND_COST * found.length, by: found.by };
}
