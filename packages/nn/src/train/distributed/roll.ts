import type { ErrorCode } from "@hopgraph/gsl";

// The roll of a job is a Redis hash with a card for each process, under a token that no other process ever has.

/** The time between two beats. Waits are counted in a process's own beats, so they stand still while Redis is away. */
export const BEAT_MS = 200;

export const beatsIn = (ms: number): number => Math.ceil(ms / BEAT_MS);

/** An error, as it crosses to another thread or rank. */
export interface Complaint {
  readonly code: ErrorCode;
  readonly message: string;
}

/** What a process says of itself. */
export interface Card {
  readonly rank: number;
  readonly worldSize: number;
  /** Whether it has found its fellows. */
  readonly isSeated?: boolean;
  /** The tokens of those fellows, by rank. Only rank 0 lists them, and any process that leaves. */
  readonly peers?: readonly string[];
  /** Once it has left: the error of any peer that still needs it. */
  readonly farewell?: Complaint;
}

export type Roll = ReadonlyMap<string, Card & { readonly beat: number }>;

/** Such as "Rank 1" or "Ranks 1, 3". */
export const ranksNamed = (ranks: readonly number[]): string =>
  `Rank${ranks.length > 1 ? "s" : ""} ${ranks.slice(0, 16).join(", ")}${ranks.length > 16 ? ", …" : ""}`;
