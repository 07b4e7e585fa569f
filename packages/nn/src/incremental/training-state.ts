import { badArgument } from "../checks.ts";
import type { ClassWeights } from "../classes.ts";
import type { Layer } from "../layer.ts";
import { pickOptions, without } from "../option-schema.ts";
import { type SavedModel, saveModel } from "../saving/model-folder.ts";
import { weightsHash } from "../saving/weights-hash.ts";
import { type StateDict, underPrefix, withPrefix } from "../state.ts";
import { type CheckpointDescription, initialPosition } from "../train/checkpoint.ts";
import { type RunContinuation, runTraining } from "../train/fit.ts";
import type { CheckpointExtras } from "../train/run.ts";
import type { FitOptions, FitResult, TrainingSchedule, TrainingSpec } from "../train/training-spec.ts";
import { SCHEDULE_OPTIONS } from "../train/training-spec.ts";

/** The options of a run that the next catch-up inherits. */
export interface InheritedOptions {
  /** The split that a classifier learned from, if it was given one by name. */
  readonly split?: string;
  /** Where it was given ids instead: the labelled vertices that were not among them. */
  readonly heldOut?: readonly string[];
  /** For links: the newest version whose edges a catch-up has trained on, including any that had been held out. */
  readonly replayed?: number;
  readonly classWeights?: ClassWeights;
  readonly top?: number;
  readonly skipKnown?: boolean;
  /** The times at which the query listed its seeds, which its saved text leaves out. */
  readonly listed?: { readonly ids: readonly string[]; readonly times: readonly number[] };
}

/** What `model.json` says of a model's training so far. */
export interface TrainingRecord extends InheritedOptions {
  /** The version of the graph that it has learned. */
  readonly version: number;
  /** A checksum of the graph's history up to that version. */
  readonly history?: number;
  /** A later version on which a catch-up began but did not finish. */
  readonly begun?: number;
  readonly schedule?: TrainingSchedule;
  /** What the task decided from the data, such as a threshold. */
  readonly decisions?: object;
  /** Its version when the last stream began. It is part of the keys of that stream's updates. */
  readonly stream?: number;
}

/** The versions that a catch-up goes between. */
export interface CatchUpVersions {
  readonly since: number;
  readonly until: number;
  readonly replay?: number;
}

/** A saved model or a checkpoint. One without `learned` is of a graph that had no updates. */
export type SavedRun = SavedModel<
  Partial<CheckpointDescription> & { readonly learned?: TrainingRecord; readonly catchUp?: CatchUpVersions }
>;

const INHERITED_SCHEDULE = without(SCHEDULE_OPTIONS, "epochs", "patience");

export const trainingRecordOf = ({ description: { learned, training } }: SavedRun): TrainingRecord =>
  learned ?? { version: 0, schedule: pickOptions(INHERITED_SCHEDULE, training?.schedule ?? {}) };

type RunWithRecords = Pick<RunContinuation, "earlier" | "moments"> & Record<"during" | "after", TrainingRecord>;

/** What a model carries from one run to the next, beside its weights. */
export class TrainingState {
  learned: TrainingRecord;
  /** What `train` adds to the model's checkpoints. */
  extraTensors: StateDict = new Map();
  #isTraining = false;
  /** The optimiser's moments are read from disk on first use, since a model that only serves never needs them. */
  #moments: () => Promise<StateDict | undefined> = async () => undefined;
  #stamp?: { readonly network: Layer; readonly revision: number; readonly hash: string };

  constructor(learned: TrainingRecord) {
    this.learned = learned;
  }

  get isTraining(): boolean {
    return this.#isTraining;
  }

  loadFrom(saved: SavedRun): void {
    this.learned = trainingRecordOf(saved);
    this.#moments = async () => {
      const moments = saved.has("training") ? underPrefix("optimizer.", await saved.read("training")) : undefined;
      return moments?.size ? moments : undefined;
    };
  }

  /** The optimiser's state at the end of the last run, if that is known. */
  async moments(): Promise<StateDict | undefined> {
    const moments = await this.#moments();
    this.keepMoments(moments);
    return moments;
  }

  keepMoments(moments: StateDict | undefined): void {
    this.#moments = async () => moments;
  }

  /** A hash of the weights, or nothing while a run is changing them. */
  weightsHashOf(network: Layer): string | undefined {
    if (this.#isTraining) return undefined;
    const { revision } = network;
    if (this.#stamp?.network !== network || this.#stamp.revision !== revision)
      this.#stamp = { network, revision, hash: weightsHash(network) };
    return this.#stamp.hash;
  }

  checkIdle(): void {
    if (this.#isTraining) throw badArgument("This model is being trained already. Await that run first.");
  }

  /** Trains. Its training record is `during` from the first step, and `after` once the run has finished. */
  async run(spec: TrainingSpec, options: FitOptions, context: RunWithRecords): Promise<FitResult> {
    const { during, after, ...continuation } = context;
    this.checkIdle();
    const under = (learned: TrainingRecord, schedule: TrainingSchedule, decisions?: object): TrainingRecord => ({
      ...learned,
      decisions,
      schedule: pickOptions(INHERITED_SCHEDULE, schedule),
    });
    this.#isTraining = true;
    try {
      return await runTraining(
        spec,
        {
          ...options,
          // Only a step changes the weights, so a run that is refused leaves the record true.
          onStep: (report) => {
            this.learned = under(during, options, spec.decisions?.());
            this.keepMoments(continuation.moments);
            return options.onStep?.(report);
          },
        },
        {
          ...continuation,
          extras: (schedule, isFinished, decisions): CheckpointExtras => ({
            description: { isFinished, learned: under(isFinished ? after : during, schedule, decisions) },
            training: this.extraTensors,
          }),
          onFinish: (schedule, moments, decisions) => {
            this.learned = under(after, schedule, decisions);
            this.keepMoments(moments);
          },
        },
      );
    } finally {
      this.#isTraining = false;
    }
  }

  /** Writes a checkpoint between runs, as of a catch-up that had no step to take. */
  async checkpoint(folder: string, description: object, network: Layer): Promise<void> {
    const { learned, extraTensors } = this;
    const catchUp: CatchUpVersions = { since: learned.version, until: learned.version };
    const training = { schedule: learned.schedule ?? {}, stepsPerEpoch: 0, cursor: initialPosition() };
    const moments = withPrefix("optimizer.", (await this.moments()) ?? new Map());
    await saveModel(
      folder,
      { ...description, catchUp, isFinished: true, learned, training },
      { weights: network.state(), training: new Map([...moments, ...extraTensors]) },
    );
  }
}
