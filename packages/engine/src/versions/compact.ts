import { inRanges, type PausableWork } from "../async/time-slicer.ts";
import { type Column, MASKED } from "../columns/column.ts";
import { EXTENDABLE } from "../columns/extendable.ts";
import { gatherInSteps, positionsByValue, remapInSteps } from "../columns/gather-in-steps.ts";
import { Vocabulary, type VocabularyTerm } from "../columns/vocabulary.ts";
import { eachEdgeLoss } from "../indexes/changed.ts";
import { withSchema } from "../tables/describe.ts";
import { listLiveIndices } from "../tables/live-indices.ts";
import type { ColumnarTable, EdgeTable, GraphTables, NodeTable, TableContents } from "../tables/tables.ts";
import { edgeListOf, newEdgeTable, newNodeTable, rowOf } from "../tables/tables.ts";

/** Values that are copied between two yields. */
const RANGE = 1 << 13;

function* tabulate(count: number, at: (i: number) => number): PausableWork<Int32Array> {
  const out = new Int32Array(count);
  yield* inRanges(count, RANGE, (from, to) => {
    for (let i = from; i < to; i++) out[i] = at(i);
  });
  return out;
}

/** Drops the values that no row has any more, so that what was removed does not linger. It recodes in place. */
function* pruneVocabulary(vocabulary: Vocabulary, codes: Int32Array): PausableWork<Vocabulary> {
  const isUsed = new Uint8Array(vocabulary.size);
  yield* inRanges(codes.length, RANGE, (from, to) => {
    for (let i = from; i < to; i++) if (codes[i] >= 0) isUsed[codes[i]] = 1;
  });
  const terms: VocabularyTerm[] = [];
  const newCodes = yield* tabulate(vocabulary.size, (code) =>
    isUsed[code] ? terms.push(vocabulary.at(code) as VocabularyTerm) - 1 : MASKED,
  );
  if (terms.length === vocabulary.size) return vocabulary;
  yield* remapInSteps(codes, newCodes, codes);
  return Vocabulary.of(terms);
}

function* keepRows(table: ColumnarTable, rows: Int32Array): PausableWork<TableContents> {
  const columns = new Map<string, Column>();
  const vocabularies = new Map(table.vocabularies);
  for (const [name, column] of table.columns) {
    const kept = yield* gatherInSteps(column, rows);
    columns.set(name, kept.layout === "dense" && !kept.valid?.includes(0) ? { ...kept, valid: undefined } : kept);
  }
  // Classes keep their numbers, which models rely on.
  for (const [name, vocabulary] of table.vocabularies)
    if (name !== "label")
      vocabularies.set(name, yield* pruneVocabulary(vocabulary, columns.get(name)?.values as Int32Array));
  return { columns, vocabularies };
}

/** Also returns the new index of each vertex, if any index changes. */
function* compactNodes(tables: GraphTables, type: string): PausableWork<{ table: NodeTable; renumbered?: Int32Array }> {
  const table = tables.nodes.get(type) as NodeTable;
  const members = yield* listLiveIndices(table);
  const renumbered = members && (yield* positionsByValue(members, new Int32Array(table.extent).fill(MASKED)));
  let lostEdgeAt: Float64Array | undefined;
  yield* eachEdgeLoss(tables, type, 0, (old, version) => {
    const vertex = renumbered ? renumbered[old] : old;
    if (vertex === MASKED) return;
    lostEdgeAt ??= EXTENDABLE.make(Float64Array, table.count);
    lostEdgeAt[vertex] = Math.max(lostEdgeAt[vertex], version);
  });
  const rows = table.moved && (yield* tabulate(table.count, (i) => rowOf(table, members ? members[i] : i)));
  const kept = rows && (yield* keepRows(table, rows));
  const result = newNodeTable({ ...table, ...kept, lostEdgeAt }, members ? undefined : table.ids);
  if (members) yield* result.ids.prepare();
  return { table: result, renumbered };
}

function* compactEdges(table: EdgeTable, renumbered: readonly (Int32Array | undefined)[]): PausableWork<EdgeTable> {
  const members = yield* listLiveIndices(table);
  if (!members && !renumbered.some(Boolean)) return newEdgeTable(table);
  const kept = yield* keepRows(table, members ?? (yield* tabulate(table.count, (edge) => edge)));
  const { src, dst } = edgeListOf(kept);
  if (renumbered[0]) yield* remapInSteps(src, renumbered[0], src);
  if (renumbered[1]) yield* remapInSteps(dst, renumbered[1], dst);
  return newEdgeTable({ ...table, ...kept });
}

/**
 * The same graph in tables as loading would make them: no unused row, vertices numbered without gaps, edges oldest first.
 * Columns that need no change are shared with `tables`. That is safe although both go on to grow, because both are given
 * the same changes, and so write the same values in the same places.
 */
export function* compactTables(tables: GraphTables): PausableWork<GraphTables> {
  const nodes = new Map<string, NodeTable>();
  const edges = new Map<string, EdgeTable>();
  const renumberings = new Map<string, Int32Array | undefined>();
  for (const type of tables.nodes.keys()) {
    const result = yield* compactNodes(tables, type);
    nodes.set(type, result.table);
    renumberings.set(type, result.renumbered);
  }
  for (const [type, table] of tables.edges)
    edges.set(type, yield* compactEdges(table, [renumberings.get(table.from), renumberings.get(table.to)]));
  return withSchema({ version: tables.version, compactedAt: tables.version, nodes, edges }, tables.schema.strategies);
}
