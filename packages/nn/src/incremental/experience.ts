import { badArgument } from "../checks.ts";
import type { ClassWeights } from "../classes.ts";
import type { Layer } from "../layer.ts";
import { pickOptions, without } from "../option-schema.ts";
import { type SavedModel, saveModel } from "../saving/model-folder.ts";
import { weightsHash } from "../saving/weights-hash.ts";
import { type State, underPrefix, withPrefix } from "../state.ts";
import { type Checkpoint, startCursor } from "../train/checkpoint.ts";
import { type Course, type FitOptions, type FitResult, SCHEDULE_OPTIONS, type Schedule } from "../train/course.ts";
import { runCourse, type Ties } from "../train/fit.ts";
import type { Annex } from "../train/run.ts";

/** The options of a run that the next catch-up inherits. */
export interface Habits {
  /** The split that a classifier learned from, if it was given one by name. */
  readonly split?: string;
  readonly classWeights?: ClassWeights;
  readonly top?: number;
}

/** What `model.json` says of a model's training so far. */
export interface Learned extends Habits {
  /** The version of the graph that it has learned. */
  readonly version: number;
  /** A checksum of the graph's history up to that version. */
  readonly history?: number;
  /** A later version on which a catch-up began but did not finish. */
  readonly begun?: number;
  readonly schedule?: Schedule;
  /** Its version when the last stream began. It is part of the keys of that stream's updates. */
  readonly stream?: number;
}

/** The versions that a catch-up goes between. */
export interface Span {
  readonly since: number;
  readonly until: number;
  readonly replay?: number;
}

/** A saved model or a checkpoint. One without `learned` is of a graph that had no updates. */
export type Saved = SavedModel<Partial<Checkpoint> & { readonly learned?: Learned; readonly catchUp?: Span }>;

const INHERITED_SCHEDULE = without(SCHEDULE_OPTIONS, "epochs", "patience");

export const learnedIn = ({ description: { learned, training } }: Saved): Learned =>
  learned ?? { version: 0, schedule: pickOptions(INHERITED_SCHEDULE, training?.schedule ?? {}) };

/** What a model carries from one run to the next, beside its weights. */
export class Experience {
  learned: Learned;
  /** What `train` adds to the model's checkpoints. */
  kept: State = new Map();
  #isTraining = false;
  /** The optimiser's moments are read from disk on first use, since a model that only serves never needs them. */
  #moments: () => Promise<State | undefined> = async () => undefined;
  #stamp?: { readonly network: Layer; readonly revision: number; readonly hash: string };

  constructor(learned: Learned) {
    this.learned = learned;
  }

  get isTraining(): boolean {
    return this.#isTraining;
  }

  inherit(saved: Saved): void {
    this.learned = learnedIn(saved);
    this.#moments = async () => {
      const moments = saved.has("training") ? underPrefix("optimizer.", await saved.read("training")) : undefined;
      return moments?.size ? moments : undefined;
    };
  }

  /** The optimiser's state at the end of the last run, if that is known. */
  async moments(): Promise<State | undefined> {
    const moments = await this.#moments();
    this.keepMoments(moments);
    return moments;
  }

  keepMoments(moments: State | undefined): void {
    this.#moments = async () => moments;
  }

  /** A hash of the weights, or nothing while a run is changing them. */
  stampOf(network: Layer): string | undefined {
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
  async run(
    course: Course,
    options: FitOptions,
    { meanwhile, after, ...ties }: Pick<Ties, "earlier" | "moments"> & Record<"meanwhile" | "after", Learned>,
  ): Promise<FitResult> {
    this.checkIdle();
    const under = (learned: Learned, schedule: Schedule): Learned => ({
      ...learned,
      schedule: pickOptions(INHERITED_SCHEDULE, schedule),
    });
    this.#isTraining = true;
    try {
      return await runCourse(
        course,
        {
          ...options,
          // Only a step changes the weights, so a run that is refused leaves the record true.
          onStep: (report) => {
            this.learned = under(meanwhile, options);
            this.keepMoments(ties.moments);
            return options.onStep?.(report);
          },
        },
        {
          ...ties,
          annex: (schedule, isFinished): Annex => ({
            description: { isFinished, learned: under(isFinished ? after : meanwhile, schedule) },
            training: this.kept,
          }),
          onFinish: (schedule, moments) => {
            this.learned = under(after, schedule);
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
    const { learned, kept } = this;
    const catchUp: Span = { since: learned.version, until: learned.version };
    const training = { schedule: learned.schedule ?? {}, stepsPerEpoch: 0, cursor: startCursor() };
    const moments = withPrefix("optimizer.", (await this.moments()) ?? new Map());
    await saveModel(
      folder,
      { ...description, catchUp, isFinished: true, learned, training },
      { weights: network.state(), training: new Map([...moments, ...kept]) },
    );
  }
}
