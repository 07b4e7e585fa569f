import { resolve } from "node:path";
import type { Graph } from "@hopgraph/engine";
import { Rng } from "@hopgraph/engine/internal";
import { nonNegativeNumber, type OptionsOf, pickOptions } from "../option-schema.ts";
import { holdsModel, removeModel, type SavedModel } from "../saving/model-folder.ts";
import type { CheckpointDescription } from "../train/checkpoint.ts";
import { refuseRanks } from "../train/distributed/options.ts";
import { earlierRun, unfinishedFolder } from "../train/fit.ts";
import { FIT_OPTIONS, type FitOptions, type FitResult, type TrainingSpec } from "../train/training-spec.ts";
import { checkHistory, olderGraphError, restoreCheckpoint, type Trainable } from "./trainable.ts";
import type { CatchUpVersions, InheritedOptions, SavedRun } from "./training-state.ts";

const REPLAY = 1;
const EPOCHS = 2;

export const CATCH_UP_OPTIONS = {
  ...FIT_OPTIONS,
  /** When catching up: how many old seeds an epoch draws for each that changed, so that they are not forgotten. Default 1. */
  replay: nonNegativeNumber(["Training", "when --resume catches up: old seeds for each new one (default: 1)"]),
};

/**
 * How a model catches up. The optimiser, its settings and `monitor` default to those of the model's last run.
 *
 * @example
 * await model.catchUp({ replay: 2, checkpoint: "runs/shop" });
 */
export interface CatchUpOptions extends OptionsOf<Omit<typeof CATCH_UP_OPTIONS, "distributed">> {
  /** Default 2. */
  readonly epochs?: number;
}

/**
 * What a catch-up did. With no `seeds`, nothing was trained: `history` is empty, and `best` is epoch 0.
 *
 * @example
 * const { since, version, seeds } = await model.catchUp();
 */
export interface CatchUpResult extends FitResult {
  /** The version of the graph that the model had learned, and the one that it has now. */
  readonly since: number;
  readonly version: number;
  /** How many of the vertices or edges to learn from had changed. */
  readonly seeds: number;
}

/** Which seeds a catch-up trains on. */
export interface CatchUpSampling {
  readonly since: number;
  readonly replay: number;
  /** Replaces the model's own seed, which would give the same samples at every version. */
  readonly seed: number;
}

/** What a graph has gained, as training data. There is no `spec` if the changes hold nothing to learn from. */
export interface GraphDelta {
  readonly seeds: number;
  readonly spec?: TrainingSpec;
  /** Where the usual number does not suit the model. */
  readonly epochs?: number;
  readonly inherited?: InheritedOptions;
}

export type GraphDeltaFinder = (g: Graph, changes: CatchUpSampling) => Promise<GraphDelta>;

export const UNTRAINED: FitResult = { history: [], best: { epoch: 0, loss: Number.NaN, seconds: 0 } };

/** Writes a model that is between runs over whatever a folder holds. */
export async function saveBetweenRuns(trainable: Trainable, folder: string): Promise<void> {
  await trainable.trainingState.checkpoint(folder, trainable.description(), trainable.network);
  await removeModel(unfinishedFolder(folder));
}

/** Trains a model on what a pinned graph has gained since the version that the model learned. */
export async function catchUp(
  trainable: Trainable,
  g: Graph,
  options: CatchUpOptions,
  findDelta: GraphDeltaFinder,
): Promise<CatchUpResult> {
  const { trainingState } = trainable;
  const { checkpoint, resume, signal } = options;
  refuseRanks(options as FitOptions, "Catching up");
  signal?.throwIfAborted();
  trainingState.checkIdle();
  const saved: SavedRun | undefined = await earlierRun(options);
  if (saved) await restoreCheckpoint(trainable, saved);
  const { version: since, begun = since, schedule = {} } = trainingState.learned;
  const { version } = g;
  if (version < begun) throw olderGraphError(version, begun);
  checkHistory(g, trainingState.learned);
  if (version === since) {
    const isCopy = typeof resume === "string" && resolve(resume) !== resolve(checkpoint ?? resume);
    if (checkpoint !== undefined && (isCopy || !holdsModel(checkpoint))) await saveBetweenRuns(trainable, checkpoint);
    return { ...UNTRAINED, since, version, seeds: 0 };
  }

  // A stopped catch-up can be resumed only at the same graph version. Otherwise only its weights are kept.
  const stopped = saved?.description.catchUp?.until === version ? saved : undefined;
  const replay = options.replay ?? stopped?.description.catchUp?.replay ?? REPLAY;
  const { seed: own } = trainable.description().options as { seed: number };
  const seed = new Rng(own, version).next() >>> 0;
  const { seeds, spec, epochs = EPOCHS, inherited } = await findDelta(g, { since, replay, seed });
  const known = { ...trainingState.learned, ...inherited };
  const after = { ...known, version, history: g.stampAt(version), begun: undefined };
  if (!spec) {
    trainingState.learned = after;
    if (checkpoint !== undefined) await saveBetweenRuns(trainable, checkpoint);
    return { ...UNTRAINED, since, version, seeds };
  }

  const last = schedule.optimizer ?? "adam";
  const isSameRule = (options.optimizer ?? last) === last;
  // The new validation set may be too small for the last run's score.
  const isSameScore =
    (options.monitor ?? schedule.monitor) === schedule.monitor && !spec.missingScores?.has(schedule.monitor ?? "");
  const span: CatchUpVersions = { since, until: version, replay };
  const result = await trainingState.run(
    {
      ...spec,
      defaults: { ...spec.defaults, epochs },
      description: { ...trainable.description(), ...spec.description, catchUp: span },
    },
    {
      ...schedule,
      ...(!isSameRule && { learningRate: undefined }),
      ...(!isSameScore && { monitor: undefined, mode: undefined }),
      ...pickOptions(FIT_OPTIONS, options),
    },
    {
      earlier: stopped as SavedModel<CheckpointDescription> | undefined,
      moments: isSameRule && !stopped ? await trainingState.moments() : undefined,
      during: { ...known, begun: version },
      after,
    },
  );
  return { ...result, since, version, seeds };
}
