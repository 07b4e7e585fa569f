import { LIMITS, show } from "@hopgraph/gsl";
import { invalidData } from "../checks/errors.ts";
import { argsort } from "../columns/argsort.ts";
import { MASKED } from "../columns/column.ts";
import { EXTENDABLE } from "../columns/extendable.ts";
import { gather } from "../columns/gather.ts";
import { GrowableArray } from "../columns/growable.ts";
import { type ColumnMap, columnValues, type EdgeTable, newEdgeTable, plainColumn } from "../tables/tables.ts";
import { type CellChunk, InvalidCellError } from "./cells/cells.ts";
import type { EdgeSpec } from "./check-manifest.ts";
import { dropDuplicateEdges } from "./duplicate-edges.ts";
import { dataFieldParsers } from "./fields/data-fields.ts";
import type { FieldParser } from "./fields/field-parser.ts";
import type { VertexIdResolver } from "./fields/ids.ts";
import { keyColumns } from "./fields/keys.ts";
import { readSettingsOf, type TableReadSettings } from "./read-settings.ts";
import { readTable } from "./read-table.ts";
import type { LoadSession } from "./sources/load-session.ts";
import type { EdgeLoadSummary } from "./summary.ts";

/** The vertex type at one end of an edge type. */
export interface EndpointVertices {
  readonly ids: VertexIdResolver;
  /** The name of its table; absent if its vertices come only from edges. */
  readonly table?: string;
}

/** An edge's endpoint is not in its vertex table. */
export class UnknownEndpointError extends InvalidCellError {}

/** As `ids.read`, but an empty cell is MASKED and no error: a foreign key is empty where there is no edge. */
function readNullableIds(
  ids: VertexIdResolver,
  cells: CellChunk,
  unknown: EdgeSpec["unknownNodes"],
  out: Int32Array,
): void {
  const gaps: number[] = [];
  let filled = -1;
  for (let i = 0; i < cells.count; i++) {
    if (cells.isEmpty(i)) gaps.push(i);
    else if (filled < 0) filled = i;
  }
  // Each empty cell borrows a neighbouring id, which keeps the row numbers and the order in which ids are added.
  for (const gap of filled < 0 ? [] : gaps) {
    const from = gap < filled ? filled : gap - 1;
    cells.starts[gap] = cells.starts[from];
    cells.ends[gap] = cells.ends[from];
  }
  if (filled >= 0) ids.read(cells, unknown, out);
  for (const gap of gaps) {
    out[gap] = MASKED;
    cells.ends[gap] = cells.starts[gap];
  }
}

function endpointsField(
  spec: EdgeSpec,
  ends: readonly EndpointVertices[],
  indices: readonly GrowableArray<Int32Array>[],
): FieldParser {
  const [src, dst] = [spec.src, spec.dst].map(keyColumns);
  return {
    columns: [...src, ...dst],
    readsIds: true,
    // A draft adds unknown ids, which later tables then find.
    fallback: (error) =>
      error instanceof UnknownEndpointError ? [endpointsField({ ...spec, unknownNodes: "add" }, ends, indices)] : [],
    read(chunk) {
      const faults = ends.flatMap(({ ids, table }, side) => {
        const parts = side === 0 ? chunk.slice(0, src.length) : chunk.slice(src.length);
        const at = indices[side].extend(chunk[0].count);
        const out = indices[side].values.subarray(at, at + chunk[0].count);
        if (parts.length === 0) {
          // A trial load may read more rows here than it did for the vertices.
          for (let i = 0; i < out.length; i++) out[i] = at + i < ids.index.size ? at + i : MASKED;
          return [];
        }
        for (const part of parts) ids.clearMissingEnds(part, spec.format.missing);
        const unknown = table === undefined ? "add" : spec.unknownNodes;
        const cells = ids.cellsOf(parts, unknown === "add");
        if (spec.unknownNodes === "skip" || spec.emptyEnds) readNullableIds(ids, cells, unknown, out);
        else ids.read(cells, unknown, out);
        const isUnknown = (index: number, i: number): boolean => index === MASKED && !cells.isEmpty(i);
        const row = unknown === "error" && out.includes(MASKED) ? out.findIndex(isUnknown) : -1;
        return row < 0 ? [] : [{ row, cells, type: ids.type, table }];
      });
      if (faults.length === 0) return;
      const [{ row, cells, type, table }] = faults.sort((a, b) => a.row - b.row);
      const remedy = `Add it to ${table} or set unknownNodes to "add" or "skip".`;
      throw new UnknownEndpointError(cells, row, `no ${type} has id ${show(cells.text(row))}. ${remedy}`);
    },
  };
}

/** Row numbers join the wrong rows if the two readings of one source differ. */
function checkSameRows(type: string, rows: number, { ids, table }: EndpointVertices): void {
  if (rows === ids.numberedRows) return;
  const problem = `it has ${rows} rows as read for ${show(type)}, and ${ids.numberedRows} as read for ${show(ids.type)}`;
  throw invalidData(`${table}: ${problem}, so their numbers do not agree. Give both the same "source" and "format".`);
}

/** Sorts the edges that were read, and drops those that are skipped or repeated. */
type EdgeTableFinisher = () => { table: EdgeTable; readSettings: TableReadSettings; summary: EdgeLoadSummary };

export async function loadEdges(
  type: string,
  spec: EdgeSpec,
  [from, to]: readonly EndpointVertices[],
  session: LoadSession,
): Promise<EdgeTableFinisher> {
  const src = new GrowableArray<Int32Array>(Int32Array, LIMITS.edges);
  const dst = new GrowableArray<Int32Array>(Int32Array, LIMITS.edges);
  const fields = dataFieldParsers(type, spec, session.notes);
  const found = await readTable(type, spec, [endpointsField(spec, [from, to], [src, dst]), ...fields.fields], session);
  const numbered = spec.src === false ? from : spec.dst === false ? to : undefined;
  if (numbered && found.rows < session.maxRows) checkSameRows(type, found.rows, numbered);

  return () => {
    const rows = src.length;
    const { data, ...learned } = fields.finish(rows);
    const ends = { src: src.view(), dst: dst.view() };

    const keep = new Uint8Array(rows);
    let skipped = 0;
    for (let row = 0; row < rows; row++) {
      if (ends.src[row] >= 0 && ends.dst[row] >= 0) keep[row] = 1;
      else skipped++;
    }
    const vertices = Math.max(from.ids.index.size, to.ids.index.size);
    const merged = spec.directed ? 0 : dropDuplicateEdges(ends, data.columns, vertices, spec.from === spec.to, keep);

    // Stored oldest first, so that a span of time is a range of edge indices.
    const times = columnValues<Float64Array>(data, "time");
    const order =
      times || skipped + merged > 0 ? keptRows(keep, rows - skipped - merged, times && argsort(times)) : undefined;
    const read: ColumnMap = new Map([
      ["src", plainColumn(order ? ends.src : src.moveToShared())],
      ["dst", plainColumn(order ? ends.dst : dst.moveToShared())],
      ...data.columns,
    ]);
    const columns = order
      ? new Map([...read].map(([name, column]) => [name, gather(column, order, EXTENDABLE)]))
      : read;
    return {
      table: newEdgeTable({ ...data, columns, from: spec.from, to: spec.to, directed: spec.directed }),
      readSettings: readSettingsOf(learned.spec, found, learned.times),
      summary: { rows, merged, skipped },
    };
  };
}

function keptRows(keep: Uint8Array, count: number, order?: Int32Array): Int32Array {
  const kept = new Int32Array(count);
  for (let i = 0, at = 0; i < keep.length; i++) {
    const row = order ? order[i] : i;
    if (keep[row]) kept[at++] = row;
  }
  return kept;
}
