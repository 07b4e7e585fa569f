import { type ErrorCode, HopgraphError, show } from "@hopgraph/gsl";
import type { DistributedSettings } from "./options.ts";

// A job's membership is a Redis hash with a JSON record for each process, under that process's unique token.

/** The time between two beats. Time-outs count a process's own beats, so they pause while Redis is unreachable. */
export const BEAT_MS = 200;

export const beatsIn = (ms: number): number => Math.ceil(ms / BEAT_MS);

/** An error, as it crosses to another thread or rank. */
export interface SerializedError {
  readonly code: ErrorCode;
  readonly message: string;
}

/** What a process publishes about itself. The keys are stored in Redis. */
export interface RankRecord {
  readonly rank: number;
  readonly worldSize: number;
  /** Whether it has finished the rendezvous. */
  readonly isSeated?: boolean;
  /** The tokens of its group, by rank. Only rank 0 lists them, and any process that leaves. */
  readonly peers?: readonly string[];
  /** Set once it has left: the error to throw on any rank that still waits for it. */
  readonly farewell?: SerializedError;
}

export type Membership = ReadonlyMap<string, RankRecord & { readonly beat: number }>;

/** Such as "Rank 1" or "Ranks 1, 3". */
export const formatRanks = (ranks: readonly number[]): string =>
  `Rank${ranks.length > 1 ? "s" : ""} ${ranks.slice(0, 16).join(", ")}${ranks.length > 16 ? ", …" : ""}`;

/** Watches the heartbeats of a group's ranks. */
export class LivenessMonitor {
  /** For each rank: its latest beat, and how many of this process's own have passed since. */
  readonly #ranks: { beat?: number; silence: number }[];

  constructor(
    private readonly settings: DistributedSettings,
    readonly tokens: readonly string[],
  ) {
    this.#ranks = tokens.map(() => ({ silence: 0 }));
  }

  /** Throws if a rank has left or is lost. */
  read(membership: Membership): void {
    const { job, rankTimeout } = this.settings;
    for (const [rank, known] of this.#ranks.entries()) {
      const { beat = known.beat, farewell } = membership.get(this.tokens[rank]) ?? {};
      if (farewell) throw new HopgraphError(farewell.code, farewell.message);
      known.silence = beat === known.beat ? known.silence + 1 : 0;
      known.beat = beat;
    }
    const lost = this.#ranks.flatMap(({ silence }, rank) => (silence >= beatsIn(rankTimeout) ? [rank] : []));
    if (lost.length === 0) return;
    throw new HopgraphError(
      "RANK_LOST",
      `${formatRanks(lost)} of the job ${show(job)} gave no sign of life for ${rankTimeout / 1000} s, and ${lost.length > 1 ? "are" : "is"} lost. Start all ranks again, and resume from the checkpoint.`,
    );
  }
}
