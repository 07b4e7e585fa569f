import { firstAbove, firstAtLeast } from "../columns/binary-search.ts";
import { permutation } from "../random/permutation.ts";
import { Rng } from "../random/rng.ts";
import { columnValues, type EdgeTable } from "../tables/tables.ts";

export const STAGES = ["train", "validation", "test"] as const;
export type SplitStage = (typeof STAGES)[number];

/** One edge type to hold out. */
export interface SplitEdgeType {
  readonly edge: string;
  readonly by: "random" | "time" | "column";
  /** By column: the name of each stage's split. */
  readonly names: Partial<Record<SplitStage, string>>;
  /** The edge types that hold the same edges reversed. Absent when they are to be detected. */
  readonly reverse?: readonly string[];
}

/** How many edges of a type a stage is to predict, and how many it may cross. */
export interface SplitCounts extends Pick<SplitEdgeType, "edge" | "by"> {
  readonly labelEdges: number;
  readonly messageEdges: number;
}

export interface EdgeSplitRequest {
  readonly types: readonly SplitEdgeType[];
  /** Unless by column: the shares that are held out. */
  readonly validation: number;
  readonly test: number;
  readonly seed: number;
  /** Only edges added after this version are held out. */
  readonly since?: number;
  /** Whether those that the older ones give away are left out too. */
  readonly unseenOnly?: boolean;
}

// Stages are positions in STAGES. A pair is named by the first of the edges between its two vertices, in either direction.
export const TRAIN = 0;
export const VALIDATION = 1;
export const TEST = 2;
export const NO_STAGE = 3;

/** Assigns whole pairs to the test and validation stages until each has its share of the rows. */
export function randomStages(
  rows: Int32Array,
  all: Int32Array,
  pairs: Int32Array,
  request: EdgeSplitRequest,
): Uint8Array {
  const { validation, test, seed } = request;
  const sizes = new Int32Array(pairs.length);
  for (const row of rows) sizes[pairs[row]]++;
  const wanted = [Number.POSITIVE_INFINITY, Math.round(validation * rows.length), Math.round(test * rows.length)];
  const ofPair = new Uint8Array(pairs.length);
  const shuffled = permutation(all.length, new Rng(seed));
  for (let i = 0; i < all.length; i++) {
    const pair = all[shuffled(i)];
    ofPair[pair] = wanted.findLastIndex((left) => left >= sizes[pair]);
    wanted[ofPair[pair]] -= sizes[pair];
  }
  return ofPair.map((_, row) => ofPair[pairs[row]]);
}

/**
 * The moments among some ascending `times` at which validation and testing begin. Edges of one moment stay together, and
 * ties leave training some.
 */
export function cutOffs(times: Float64Array, { validation, test, since }: EdgeSplitRequest): number[] {
  const at = (position: number): number => times[position] ?? Number.POSITIVE_INFINITY;
  const second = since === undefined ? at(firstAbove(times, 0, times.length, times[0])) : at(0);
  const startOf = (share: number): number => Math.max(second, at(times.length - Math.round(share * times.length)));
  const early = startOf(validation + test);
  const late = startOf(test);
  const lastBefore = times[firstAtLeast(times, 0, times.length, late) - 1];
  const isSwallowed = early === late && Math.round(validation * times.length) > 0 && lastBefore >= second;
  return [isSwallowed ? lastBefore : early, late];
}

/**
 * The new edges that it is fair to hold out from a model that has learned the others. By time, those that are no older than
 * any other. At random, those that repeat no other's pair, unless their times show that they came later.
 */
export function unseenEdges(
  all: Int32Array,
  isNew: (row: number) => boolean,
  pairs: Int32Array,
  times: Float64Array | undefined,
  by: SplitEdgeType["by"],
): (row: number) => boolean {
  if (by === "column") return isNew;
  const groupOf = (row: number): number => (by === "time" ? 0 : pairs[row]);
  const newest = new Float64Array(by === "time" ? 1 : pairs.length).fill(Number.NEGATIVE_INFINITY);
  for (const row of all) if (!isNew(row)) newest[groupOf(row)] = Math.max(newest[groupOf(row)], times?.[row] ?? 0);
  return (row) =>
    isNew(row) &&
    (by === "time" ? (times as Float64Array)[row] >= newest[0] : (times?.[row] ?? 0) > newest[groupOf(row)]);
}

/** The time of the first edge of the stages from `first` on, if no edge of an earlier stage is later. */
export function startOf(first: number, rows: Int32Array, stages: Uint8Array, times: Float64Array): number | undefined {
  let start = Number.POSITIVE_INFINITY;
  let latest = Number.NEGATIVE_INFINITY;
  for (const row of rows) {
    if (stages[row] < first) latest = Math.max(latest, times[row]);
    else if (stages[row] !== NO_STAGE) start = Math.min(start, times[row]);
  }
  return latest <= start ? start : undefined;
}

export function columnStages(table: EdgeTable, { names }: SplitEdgeType): Uint8Array {
  const codes = columnValues<Int32Array>(table, "split") as Int32Array;
  const splits = table.vocabularies.get("split")?.values;
  const stageOf = splits?.map((name) => STAGES.findIndex((stage) => names[stage] === name) & NO_STAGE);
  return new Uint8Array(table.stored).map((_, row) => stageOf?.[codes[row]] ?? NO_STAGE);
}
