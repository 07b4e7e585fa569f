import { mix32 } from "@hopgraph/engine/internal";
import { isRecord, show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { idHash } from "../../search/tie-order.ts";
import { type EdgeTable, positions } from "./edge-table.ts";

/**
 * The edges whose key is at least `from` and below `until`. It is plain data, and means the same on a graph that has grown.
 *
 * @example
 * using trust = await EdgeClassifier.load("runs/trust", g);
 * await trust.evaluate({ by: "time", from: Date.UTC(2024, 0, 1) });
 */
export interface EdgeRange {
  /** The key: an edge's time, or a number from 0 to 1 that its two ends fix, or for `event` its ends and its time. */
  readonly by: "time" | "pair" | "event";
  readonly from?: number;
  readonly until?: number;
  /** Of those numbers. Default 0. */
  readonly seed?: number;
}

/** Some edges of a type: the name of a split, or a range. */
export type EdgeSelection = string | EdgeRange;

const bits = new DataView(new ArrayBuffer(8));

function timeHash(time: number): number {
  bits.setFloat64(0, time);
  return mix32(mix32(bits.getInt32(0)) + bits.getInt32(4));
}

const pairHashes = new WeakMap<EdgeTable, Int32Array>();

/** For each row, a hash of its ends' ids, which within one vertex type is the same both ways round. */
function hashesOf(table: EdgeTable): Int32Array {
  const known = pairHashes.get(table);
  if (known) return known;
  const [src, dst] = (["src", "dst"] as const).map((end) => {
    const ofVertex = new Int32Array(table.extent);
    return table[end].map((vertex, row) => {
      ofVertex[vertex] ||= idHash(table.ids[end][row]);
      return ofVertex[vertex];
    });
  });
  const hashes = src.map((a, row) =>
    table.isOneType && a > dst[row] ? mix32(mix32(dst[row]) + a) : mix32(mix32(a) + dst[row]),
  );
  pairHashes.set(table, hashes);
  return hashes;
}

/** Each row's key. It depends on neither the labels nor the order of the rows. */
export function keysOf(table: EdgeTable, { by, seed = 0 }: EdgeRange): Float64Array {
  const { time, edge } = table;
  if (by !== "pair" && !time)
    throw badArgument(`${show(edge)} has no times to select by. Name its "time" column when you load it.`);
  if (by === "time") return time as Float64Array;
  const salt = mix32(seed + 1);
  const hashes = hashesOf(table);
  return new Float64Array(table.length).map((_, row) => {
    const moment = by === "event" ? timeHash((time as Float64Array)[row]) : 0;
    return (mix32(mix32(hashes[row] ^ salt) + moment) >>> 0) / 2 ** 32;
  });
}

function isRange(value: unknown): value is EdgeRange {
  if (!isRecord(value)) return false;
  const { by, ...rest } = value as Record<string, unknown>;
  const isBound = ([key, bound]: [string, unknown]): boolean =>
    ["from", "until", "seed"].includes(key) && (bound === undefined || Number.isFinite(bound));
  return ["time", "pair", "event"].includes(by as string) && Object.entries(rest).every(isBound);
}

/** The rows of a selection, or all, ascending. */
export async function selectedRows(table: EdgeTable, selection?: EdgeSelection): Promise<Int32Array> {
  if (selection === undefined) return positions(table.length);
  if (typeof selection === "string")
    return table.rowsOf(table.graph.E(table.edge, { split: selection }).alias("e").values());
  if (!isRange(selection))
    throw badArgument(
      `Expected the name of a split, or a range of edges with finite bounds as edgeTask() gives, got ${show(selection)}.`,
    );
  const { from = Number.NEGATIVE_INFINITY, until = Number.POSITIVE_INFINITY } = selection;
  const keys = keysOf(table, selection);
  return positions(table.length).filter((row) => keys[row] >= from && keys[row] < until);
}

/** Those that have a label. No selection has none. */
export const labelledRowsIn = async (table: EdgeTable, selection?: EdgeSelection): Promise<Int32Array> =>
  selection === undefined ? new Int32Array() : table.withLabels(await selectedRows(table, selection));
