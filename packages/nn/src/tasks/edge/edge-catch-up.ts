import type { Graph } from "@hopgraph/engine";
import type { GraphDeltaFinder } from "../../incremental/catch-up.ts";
import type { FitOptions } from "../../train/training-spec.ts";
import type { TaskOptions } from "../default-queries.ts";
import { inheritedHeadOptions } from "../heads/label-heads.ts";
import { withReplay } from "../vertex/vertex-catch-up.ts";
import { type EdgeRecord, recordedSplits, trainingRows } from "./edge-examples.ts";
import type { EdgeReadout } from "./edge-readout.ts";
import { labelledRowsIn } from "./edge-selection.ts";
import { type EdgeSplits, rangesOf, timeSpan } from "./edge-splits.ts";
import type { EdgeTable } from "./edge-table.ts";
import { edgeTraining } from "./edge-training.ts";

const changedRows = async (table: EdgeTable, since: number): Promise<Int32Array> =>
  table.withLabels(await table.rowsOf(table.graph.E(table.edge, { since }).alias("e").values()));

/**
 * The splits of a graph that has changed. A split by name or at random stays as it is. One by time moves on: the new labels
 * that are newer than all that was trained on are divided, and everything older is for training.
 */
export async function splitsAfterChanges(
  readout: EdgeReadout,
  g: Graph,
  shares: TaskOptions,
): Promise<Partial<EdgeSplits>> {
  const { version, before: _, ...splits } = recordedSplits(readout);
  const { train } = splits;
  const since = readout.trainingState.learned.version;
  if (typeof train !== "object" || train.by !== "time" || version === g.version || since >= g.version) return splits;
  const table = await readout.table(g);
  const time = table.time as Float64Array;
  const changed = await changedRows(table, since);
  const isChanged = table.maskOf(changed);
  const unchanged = table.labelled.filter((row) => !isChanged[row]);
  const { last } = timeSpan(table, unchanged);
  const fresh = changed.filter((row) => (train.until === undefined ? time[row] > last : time[row] >= train.until));
  return fresh.length > 0 ? rangesOf(table, fresh, { by: "time" }, shares) : splits;
}

/** A model for edges learns from the training edges that were added or set, or that were held out until now. */
export function edgeDeltaFinder(
  readout: EdgeReadout,
  options: FitOptions,
  splitsOf: (g: Graph) => Promise<Partial<EdgeSplits>>,
): GraphDeltaFinder {
  return async (g, changes) => {
    const { head, trainingState } = readout;
    const table = await readout.table(g);
    const splits = await splitsOf(g);
    const recorded = recordedSplits(readout);
    // A stopped catch-up has recorded its own splits already.
    const before = (trainingState.learned.begun !== undefined && recorded.before) || { train: recorded.train };
    const headOptions = inheritedHeadOptions(head, trainingState.learned, options);
    const inherited: EdgeRecord = { ...headOptions, edges: { ...splits, version: g.version, before } };
    const validation = await labelledRowsIn(table, splits.validation);
    const isHeldOut = table.maskOf(validation);
    const train = (await trainingRows(readout, table, splits)).filter((row) => !isHeldOut[row]);
    const isOld = table.maskOf(await trainingRows(readout, table, before));
    for (const row of await changedRows(table, changes.since)) isOld[row] = 0;
    const [fresh, old] = [0, 1].map((flag) => Array.from(train.filter((row) => isOld[row] === flag)));
    if (fresh.length === 0) return { seeds: 0, inherited };
    const data = { table, train, validation, seed: changes.seed, rowsFor: withReplay(fresh, old, changes) };
    return { seeds: fresh.length, spec: await edgeTraining(readout, data, { ...options, ...headOptions }), inherited };
  };
}
