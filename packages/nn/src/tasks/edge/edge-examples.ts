import type { InheritedOptions } from "../../incremental/training-state.ts";
import { takeRows } from "../../tensors/take-rows.ts";
import type { EdgeExamples } from "./edge-batches.ts";
import type { EdgeReadout } from "./edge-readout.ts";
import { type EdgeSelection, keysOf, labelledRowsIn } from "./edge-selection.ts";
import type { EdgeSplits } from "./edge-splits.ts";
import { type EdgeTable, positions } from "./edge-table.ts";
import { statisticsLayout } from "./label-statistics.ts";

// Whose labels the edges of each split may read.

/** The edges that a model has learned from and held out. Without `train`, it learned from its query's own. */
export interface EdgeRecord extends InheritedOptions {
  readonly edges?: Partial<EdgeSplits> & {
    /** After a catch-up: the version that it was for, and what had been learned from before. */
    readonly version?: number;
    readonly before?: Pick<Partial<EdgeSplits>, "train">;
  };
}

export const recordedSplits = ({ trainingState }: EdgeReadout): NonNullable<EdgeRecord["edges"]> =>
  (trainingState.learned as EdgeRecord).edges ?? {};

export async function trainingRows(
  { userQuery }: EdgeReadout,
  table: EdgeTable,
  { train }: Partial<EdgeSplits>,
): Promise<Int32Array> {
  return train === undefined ? table.withLabels(await table.rowsOf(userQuery)) : labelledRowsIn(table, train);
}

const FOLDS = 8;

/** The labelled rows to learn from, and those to validate on. */
export interface EdgeTrainingRows {
  readonly table: EdgeTable;
  readonly train: Int32Array;
  readonly validation: Int32Array;
  /** Default: the model's. */
  readonly seed?: number;
  /** The rows of each epoch, which are always as many. Default: all of `train`. */
  rowsFor?(epoch: number): readonly number[];
}

/**
 * Training edges read training labels only. Without times, leaving out just its own label would give an edge away: of a
 * vertex's edges, those with the lowest mean of the others are those with the highest label. So the pairs fall into folds,
 * other ones for each `seed`, and an edge reads no label of its fold.
 */
export function trainingExamples(
  readout: EdgeReadout,
  { table, train }: EdgeTrainingRows,
  rows: Int32Array,
  seed: number,
): EdgeExamples {
  if (readout.isTemporal) return readout.examples(table, rows, table.maskOf(train));
  const folds = keysOf(table, { by: "pair", seed }).map((key) => Math.floor(key * FOLDS));
  const { size } = statisticsLayout(readout.design);
  const statistics = new Float32Array(rows.length * size);
  for (let fold = 0; fold < FOLDS; fold++) {
    const places = positions(rows.length).filter((place) => folds[rows[place]] === fold);
    const isVisible = table.maskOf(train.filter((row) => folds[row] !== fold));
    const own = readout.examples(table, takeRows(rows, places), isVisible).statistics;
    for (const [i, place] of places.entries()) statistics.set(own.subarray(i * size, (i + 1) * size), place * size);
  }
  return { edges: table, rows, statistics };
}

/** With times, validation edges also read the labels of earlier ones. No test label takes part in choosing a model. */
export function validationExamples(readout: EdgeReadout, { table, train, validation }: EdgeTrainingRows): EdgeExamples {
  return readout.examples(
    table,
    validation,
    readout.isTemporal ? table.maskOf(train, validation) : table.maskOf(train),
  );
}

/**
 * Test edges read the labels of all earlier edges, or without times those of the training edges. Where the graph has no
 * training edges that the model knows of, all its other labelled edges stand in.
 */
export async function testExamples(readout: EdgeReadout, table: EdgeTable, rows: Int32Array): Promise<EdgeExamples> {
  if (readout.isTemporal) return readout.examples(table, rows);
  const { splits } = table.graph.schema.edges[table.edge];
  const inGraph = (selection?: EdgeSelection): EdgeSelection | undefined =>
    typeof selection === "string" && !Object.hasOwn(splits, selection) ? undefined : selection;
  const { train, validation } = recordedSplits(readout);
  const isVisible = table.maskOf(await trainingRows(readout, table, { train: inGraph(train) }));
  for (const row of await labelledRowsIn(table, inGraph(validation))) isVisible[row] = 0;
  if (inGraph(train) === undefined) for (const row of rows) isVisible[row] = 0;
  return readout.examples(table, rows, isVisible);
}
