import { splitNames } from "@hopgraph/engine/internal";
import { counted, show, withCommas } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { takeRows } from "../../tensors/take-rows.ts";
import { OWN_SPLIT_IN_TIME, RANDOM_IN_TIME } from "../data-notes.ts";
import type { TaskOptions } from "../default-queries.ts";
import { SPLITS, type SplitName } from "../examples.ts";
import { sharesOf, splitMethod } from "../vertex/vertex-splits.ts";
import { type EdgeRange, type EdgeSelection, keysOf, labelledRowsIn } from "./edge-selection.ts";
import type { EdgeTable } from "./edge-table.ts";

export interface EdgeSplits {
  readonly train: EdgeSelection;
  readonly validation?: EdgeSelection;
  readonly test?: EdgeSelection;
}

export type RowsBySplit = Readonly<Record<SplitName, Int32Array>>;

export async function rowsOfSplits(table: EdgeTable, splits: Partial<EdgeSplits>): Promise<RowsBySplit> {
  const entries: [SplitName, Int32Array][] = [];
  for (const split of SPLITS) entries.push([split, await labelledRowsIn(table, splits[split])]);
  return Object.fromEntries(entries) as RowsBySplit;
}

/**
 * Ranges that divide some rows as near to the shares as is possible when those with one key stay together. Training comes
 * first and testing second, if there are too few keys for all three.
 */
export function rangesOf(table: EdgeTable, rows: Int32Array, key: EdgeRange, options: TaskOptions): EdgeSplits {
  const shares = sharesOf(options);
  const keys = takeRows(keysOf(table, key), rows).sort();
  const starts = [...keys.keys()].filter((at) => at > 0 && keys[at] !== keys[at - 1]);
  const nearest = (among: readonly number[], share: number): number | undefined => {
    const distance = (at: number): number => Math.abs(at - share * keys.length);
    return among.length > 0 ? keys[among.reduce((best, at) => (distance(at) < distance(best) ? at : best))] : undefined;
  };
  const forTest = shares.validation > 0 && starts.length > 1 ? starts.slice(1) : starts;
  const test = shares.test > 0 ? nearest(forTest, 1 - shares.test) : undefined;
  const earlier = starts.filter((at) => test === undefined || keys[at] < test);
  const validation = shares.validation > 0 ? nearest(earlier, shares.train) : undefined;
  return {
    train: { ...key, until: validation ?? test },
    validation: validation === undefined ? undefined : { ...key, from: validation, until: test },
    test: test === undefined ? undefined : { ...key, from: test },
  };
}

/** The oldest and the newest time of some rows. */
export function timeSpan({ time }: EdgeTable, rows: Int32Array): { first: number; last: number } {
  const times = time ? takeRows(time, rows) : new Float64Array();
  return {
    first: times.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY),
    last: times.reduce((a, b) => Math.max(a, b), Number.NEGATIVE_INFINITY),
  };
}

function ownSplitNotes(table: EdgeTable, rows: RowsBySplit, isTemporal: boolean): string[] {
  const events = keysOf(table, { by: isTemporal ? "event" : "pair" });
  const { src, dst } = table;
  const eventOf = (row: number): string => `${events[row]} ${src[row] + dst[row]}`;
  const trained = new Set(Array.from(rows.train, eventOf));
  const repeats = rows.test.filter((row) => trained.has(eventOf(row))).length;
  const twice = `${counted(repeats, "test edge")} of ${withCommas(rows.test.length)} join${repeats === 1 ? "s" : ""} the same vertices as a training edge${isTemporal ? " of the same moment" : ""}. That edge's label is no input there, but if the two are one event the model may remember it, and the scores are too high.`;
  const isOlder = timeSpan(table, rows.test).first < timeSpan(table, rows.train).last;
  return [...(repeats > 0 ? [twice] : []), ...(isOlder ? [OWN_SPLIT_IN_TIME] : [])];
}

/** The data's own splits, or else the newest edges held out, or else some at random. */
export async function splitLabelledEdges(
  table: EdgeTable,
  options: TaskOptions,
  isTemporal: boolean,
): Promise<{ splits: EdgeSplits; rows: RowsBySplit; notes: string[] }> {
  const { edge, labelled } = table;
  const schema = table.graph.schema.edges[edge];
  const by = splitMethod(edge, schema, options, false);
  const { first, last } = timeSpan(table, labelled);
  if (options.splitBy === "time" && first === last)
    throw badArgument(`All labelled ${show(edge)} edges have the same time, so none is newer. Split them at random.`);
  const isByTime = by === "time" && first < last;
  const key: EdgeRange = isByTime ? { by: "time" } : { by: isTemporal ? "event" : "pair", seed: options.seed ?? 0 };
  const all = by === "column" ? splitNames(edge, schema) : rangesOf(table, labelled, key, options);
  const rows = await rowsOfSplits(table, all);
  const [train, validation, test] = SPLITS.map((split) => withCommas(rows[split].length));
  const how = by === "column" ? "by the data's own splits" : isByTime ? "by time" : "at random";
  const notes = [
    `Labelled edges, split ${how}: ${train} for training, ${validation} for validation and ${test} for testing.`,
  ];
  if (by === "column") notes.push(...ownSplitNotes(table, rows, isTemporal));
  else if (Object.keys(schema.splits).length > 0) notes.push("The data's own splits are not used.");
  if (by !== "column" && !isByTime && first < last) notes.push(RANDOM_IN_TIME);
  const held = (split: SplitName): EdgeSelection | undefined => (rows[split].length > 0 ? all[split] : undefined);
  return { splits: { train: all.train, validation: held("validation"), test: held("test") }, rows, notes };
}
