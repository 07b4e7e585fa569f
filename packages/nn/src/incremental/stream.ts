import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { Graph, GraphTypes, Update } from "@hopgraph/engine";
import { filesOfUpdate } from "@hopgraph/engine/internal";
import { isRecord, show } from "@hopgraph/gsl";
import { badArgument } from "../checks.ts";
import { callback, without } from "../option-schema.ts";
import { openModel } from "../saving/model-folder.ts";
import { resumedFolder } from "../train/fit.ts";
import type { CatchUpOptions, CatchUpResult, GraphDeltaFinder } from "./catch-up.ts";
import { CATCH_UP_OPTIONS, catchUp, saveBetweenRuns } from "./catch-up.ts";
import { checkHistory, olderGraphError, restoreCheckpoint, type Trainable } from "./trainable.ts";
import { untilAborted } from "./until-aborted.ts";

/**
 * How one window of a stream went.
 *
 * @example
 * const [{ scores, seeds }] = await model.fitStream([{ edges: { buy: "monday.csv" } }]);
 */
export interface WindowReport<S> extends CatchUpResult {
  /** Its place in the stream, from 1. */
  readonly window: number;
  /** On its new edges or labels, before the model learned them. Absent if there are none to score. */
  readonly scores?: S;
}

/**
 * How a stream is learned. Each window is a catch-up with these options.
 *
 * @example
 * await model.fitStream(days, { checkpoint: "runs/live", resume: true, onWindow: console.log });
 */
export interface StreamOptions<S> extends Omit<CatchUpOptions, "checkpointSeconds" | "patience" | "monitor" | "mode"> {
  /** Awaited after each window, once its checkpoint is written. It may return `"stop"`. */
  readonly onWindow?: (report: WindowReport<S>) => unknown;
}

export const STREAM_OPTIONS = {
  ...without(CATCH_UP_OPTIONS, "distributed", "checkpointSeconds", "patience", "monitor", "mode"),
  onWindow: callback<StreamOptions<unknown>["onWindow"]>(),
};

/** The windows of a stream, each an update. */
export type UpdateStream<G extends GraphTypes = GraphTypes> = Iterable<Update<G>> | AsyncIterable<Update<G>>;

/** Scores what a pinned graph gained after `since`. `before` is the graph at that version, if it is still open. */
export type WindowScorer<S> = (g: Graph, since: number, before?: Graph) => Promise<S | undefined>;

/** An idempotency key for a window. It hashes the contents, so another update at the same position is still applied. */
async function keyOf(g: Graph, update: Update, began: number, window: number): Promise<string> {
  const text = JSON.stringify(update, (_, value) => {
    if (typeof value === "bigint") return String(value);
    return typeof value === "object" && value?.[Symbol.iterator] ? [...value] : value;
  });
  const hash = createHash("sha256").update(text);
  for (const path of await filesOfUpdate(update, g.schema))
    for await (const bytes of createReadStream(path)) hash.update(bytes);
  return `stream:${began}:${window}:${hash.digest("hex").slice(0, 16)}`;
}

/** Applies each update, scores it, and then learns from it. One that the model has learned is only applied. */
export async function fitStream<S>(
  trainable: Trainable,
  updates: UpdateStream,
  options: StreamOptions<S>,
  score: WindowScorer<S>,
  findDelta: GraphDeltaFinder,
): Promise<WindowReport<S>[]> {
  const { graph, trainingState } = trainable;
  const { checkpoint, resume: _, onWindow, ...each } = options;
  if (typeof updates !== "object" || !(Symbol.iterator in Object(updates) || Symbol.asyncIterator in Object(updates)))
    throw badArgument(`fitStream() takes a list or an async iterable of updates, got ${show(updates)}.`);
  trainingState.checkIdle();
  const folder = await resumedFolder(options);
  if (folder !== undefined) await restoreCheckpoint(trainable, await openModel(folder));
  const began = (folder === undefined ? undefined : trainingState.learned.stream) ?? trainingState.learned.version;
  if (folder === undefined && graph.version < began) throw olderGraphError(graph.version, began);
  checkHistory(graph, trainingState.learned);
  trainingState.learned = { ...trainingState.learned, stream: began };

  const reports: WindowReport<S>[] = [];
  let before = graph.pin();
  let window = 0;
  for await (const update of untilAborted(updates, options.signal)) {
    window++;
    // A stored graph keeps a window whose checkpoint was never written, and must not get it again.
    const needsKey = (checkpoint ?? folder) !== undefined && isRecord(update) && update.key === undefined;
    const applied = await graph.update(
      needsKey ? { ...update, key: await keyOf(graph, update, began, window) } : update,
    );
    const g = graph.pin();
    const { version, begun = version } = trainingState.learned;
    if (applied.version > version) {
      const scores =
        g.version > begun ? await score(g, begun, before.version === begun ? before : undefined) : undefined;
      const report = { window, scores, ...(await catchUp(trainable, g, each, findDelta)) };
      // Only between windows, so that after a restart a window is scored by weights that were not trained on it.
      if (checkpoint !== undefined) await saveBetweenRuns(trainable, checkpoint);
      reports.push(report);
      if ((await onWindow?.(report)) === "stop") break;
    }
    if (g.version <= trainingState.learned.version) before = g;
  }
  if (graph.version < trainingState.learned.version)
    throw olderGraphError(graph.version, trainingState.learned.version);
  return reports;
}
