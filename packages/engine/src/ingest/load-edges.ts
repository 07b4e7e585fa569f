import { type EdgeSchema, LIMITS, show } from "@hopgraph/gsl";
import { MASKED, mapRows, SHARED } from "../columns/column.ts";
import { gather, gatherWords } from "../columns/gather.ts";
import { Growable } from "../columns/growable.ts";
import { stableOrder } from "../columns/order.ts";
import type { EdgeTable } from "../stores/memory/tables.ts";
import type { EdgeSpec } from "./check-manifest.ts";
import { describeTable, maxDegrees } from "./describe-table.ts";
import { dropRepeats } from "./distinct-edges.ts";
import { dataFields } from "./fields/data-fields.ts";
import type { Field } from "./fields/field.ts";
import type { IdReader } from "./fields/ids.ts";
import { readTable } from "./read-table.ts";
import type { Session } from "./sources/session.ts";
import type { EdgeSummary } from "./summary.ts";

/** The vertex type at one end of an edge type. */
export interface End {
  readonly ids: IdReader;
  /** Names its table; absent when it has none and is made from the edges. */
  readonly table?: string;
}

function endsField(spec: EdgeSpec, ends: readonly End[], indices: readonly Growable<Int32Array>[]): Field {
  return {
    columns: [spec.src, spec.dst],
    read(chunk) {
      const faults = ends.flatMap(({ ids, table }, side) => {
        const cells = chunk[side];
        const at = indices[side].extend(cells.count);
        const out = indices[side].values.subarray(at, at + cells.count);
        const unknown = table === undefined ? "add" : spec.unknownNodes;
        ids.read(cells, unknown, out);
        const row = unknown === "error" ? out.indexOf(MASKED) : -1;
        return row < 0 ? [] : [{ row, cells, type: ids.type, table }];
      });
      if (faults.length === 0) return;
      const [{ row, cells, type, table }] = faults.sort((a, b) => a.row - b.row);
      throw cells.bad(
        row,
        `no ${type} has id ${show(cells.text(row))}. Add it to ${table} or set unknownNodes to "add" or "skip".`,
      );
    },
  };
}

function takeRows(table: EdgeTable, order: Int32Array): EdgeTable {
  const take = (ends: Int32Array): Int32Array =>
    gatherWords(ends, order, MASKED, SHARED.make(Int32Array, order.length));
  return {
    count: order.length,
    src: take(table.src),
    dst: take(table.dst),
    rows: mapRows(table.rows, (column) => gather(column, order, SHARED)),
    split: table.split && { ...table.split, codes: gather(table.split.codes, order, SHARED) },
  };
}

export async function loadEdges(
  type: string,
  spec: EdgeSpec,
  [from, to]: readonly End[],
  session: Session,
): Promise<{ table: EdgeTable; schema: EdgeSchema; summary: EdgeSummary }> {
  const [src, dst] = [from, to].map(() => new Growable<Int32Array>(Int32Array, LIMITS.edges));
  const data = dataFields(type, spec, session.notes);
  await readTable(type, spec, [endsField(spec, [from, to], [src, dst]), ...data.fields], session);
  const rows = src.length;
  const { table: columns, declared } = data.finish(rows);
  const read: EdgeTable = { ...columns, src: src.view(), dst: dst.view() };

  const keep = new Uint8Array(rows);
  let skipped = 0;
  for (let row = 0; row < rows; row++) {
    if (read.src[row] >= 0 && read.dst[row] >= 0) keep[row] = 1;
    else skipped++;
  }
  const vertices = Math.max(from.ids.index.size, to.ids.index.size);
  const merged = spec.directed ? 0 : dropRepeats(read, vertices, spec.from === spec.to, keep);

  // Stored oldest first, so that a span of time is a range of edge indices.
  const times = read.rows.time?.values as Float64Array | undefined;
  const order =
    times || skipped + merged > 0 ? keptRows(keep, rows - skipped - merged, times && stableOrder(times)) : undefined;
  const table = order ? takeRows(read, order) : { ...read, src: src.share(), dst: dst.share() };
  const maxDegree = maxDegrees(table, vertices, !spec.directed && spec.from === spec.to);
  const sorted = table.rows.time?.values as Float64Array | undefined;
  const schema = {
    ...(sorted && table.count > 0 && { timeRange: { first: sorted[0], last: sorted[table.count - 1] } }),
    from: spec.from,
    to: spec.to,
    directed: spec.directed,
    maxDegree,
    ...describeTable(table, declared),
  };
  return { table, schema, summary: { rows, merged, skipped } };
}

function keptRows(keep: Uint8Array, count: number, order?: Int32Array): Int32Array {
  const kept = new Int32Array(count);
  for (let i = 0, at = 0; i < keep.length; i++) {
    const row = order ? order[i] : i;
    if (keep[row]) kept[at++] = row;
  }
  return kept;
}
