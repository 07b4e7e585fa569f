import { randomBytes } from "node:crypto";
import { deserialize, serialize } from "node:v8";
import { checkOption, RedisConnection } from "@hopgraph/engine/internal";
import { HopgraphError, show } from "@hopgraph/gsl";
import { modelMismatch } from "../../checks.ts";
import type { FitOptions } from "../training-spec.ts";
import { Heartbeat } from "./heartbeat.ts";
import { LivenessMonitor, type Membership, type SerializedError } from "./membership.ts";
import { RedisMessageChannel } from "./message-channel.ts";
import { type DistributedOptions, type DistributedSettings, settingsOf } from "./options.ts";
import { Rendezvous } from "./rendezvous.ts";

/**
 * What a round is for, and whether an interrupted rank still completes it. It must if the others might finish the round
 * without it and get a step ahead, and it may if stopping would save no work.
 */
const IGNORES_INTERRUPT = {
  agreement: false,
  checkpoint: false,
  trial: false,
  step: true,
  validation: false,
  epoch: true,
  saving: true,
  test: true,
};

type CollectiveTopic = keyof typeof IGNORES_INTERRUPT;

/** This process's handle on the ranks of a run. All ranks must call `allGather` in the same order. */
export class ProcessGroup implements DistributedOptions {
  readonly rank: number;
  readonly worldSize: number;
  /** Aborts when the caller's signal does, and when the run cannot go on. */
  readonly signal: AbortSignal;
  readonly #token = randomBytes(8).toString("hex");
  readonly #failure = new AbortController();
  readonly #rendezvous: Rendezvous;
  readonly #channel: RedisMessageChannel;
  readonly #heartbeat: Heartbeat;
  #monitor?: LivenessMonitor;
  #onJoined?: () => void;
  #round = 0;

  constructor(
    private readonly settings: DistributedSettings,
    private readonly connection: RedisConnection,
    private readonly interrupt?: AbortSignal,
  ) {
    const { rank, worldSize, prefix, lifetime } = settings;
    const token = this.#token;
    this.rank = rank;
    this.worldSize = worldSize;
    this.signal = AbortSignal.any([this.#failure.signal, ...(interrupt ? [interrupt] : [])]);
    this.#rendezvous = new Rendezvous(settings, token);
    this.#channel = new RedisMessageChannel(connection, settings, token);
    this.#heartbeat = new Heartbeat(
      { address: connection.wholeAddress, key: `${prefix}:roll`, token, record: { rank, worldSize }, lifetime },
      (membership) => this.#read(membership),
      (error) => this.#failure.abort(error),
    );
  }

  /** Waits until every rank has joined. */
  async waitForAllRanks(): Promise<void> {
    this.signal.throwIfAborted();
    await new Promise<void>((resolve, reject) => {
      this.#onJoined = resolve;
      this.signal.addEventListener("abort", () => reject(this.signal.reason));
    });
  }

  /** Returns every rank's value, in order of rank. */
  async allGather<T>(topic: CollectiveTopic, value: T): Promise<T[]> {
    const round = this.#round++;
    const stopper = IGNORES_INTERRUPT[topic] ? this.#failure.signal : this.signal;
    const reasonToStop = (): { error: unknown } | undefined =>
      stopper.aborted ? { error: this.signal.reason } : undefined;
    const values: T[] = [];
    try {
      await this.#channel.send(round, serialize([topic, value]));
      for (const [rank, token] of (this.#monitor as LivenessMonitor).tokens.entries()) {
        const [theirs, given]: [CollectiveTopic, T] =
          rank === this.rank ? [topic, value] : deserialize(await this.#channel.receive(token, round, reasonToStop));
        if (theirs !== topic) {
          const problem = `Rank ${this.rank} is at ${show(topic)} while rank ${rank} is at ${show(theirs)}.`;
          throw modelMismatch(`${problem} Run the same program on every rank.`);
        }
        values.push(given);
      }
    } catch (error) {
      if (error !== this.interrupt?.reason) this.#failure.abort(error);
      throw error;
    }
    return values;
  }

  /** Publishes why this rank leaves, so that the others need not wait for their time-out. */
  async leave(failure?: { readonly error: unknown }): Promise<void> {
    await this.#heartbeat.stop(this.#farewell(failure), this.#monitor?.tokens ?? this.#rendezvous.waiting);
    await this.connection.close();
  }

  #read(membership: Membership): void {
    if (this.#failure.signal.aborted) return;
    try {
      this.#monitor?.read(membership);
      const tokens = this.#monitor ? undefined : this.#rendezvous.read(membership);
      if (!tokens) return;
      this.#monitor = new LivenessMonitor(this.settings, tokens);
      this.#heartbeat.publish({ isSeated: true, peers: this.rank === 0 ? tokens : undefined });
      this.#onJoined?.();
    } catch (error) {
      this.#failure.abort(error);
    }
  }

  #farewell(failure?: { readonly error: unknown }): SerializedError {
    const who = `Rank ${this.rank} of the job ${show(this.settings.job)}`;
    const lost = (what: string): SerializedError => ({ code: "RANK_LOST", message: `${who} ${what}` });
    if (!failure) return lost("has finished before this one. Run the same program on every rank.");
    const { error } = failure;
    if (this.interrupt?.aborted && error === this.interrupt.reason)
      return lost("was interrupted. Start all ranks again, and resume from the checkpoint.");
    // Any other error may hold a secret.
    if (!(error instanceof HopgraphError)) return lost("failed. Its own output says why.");
    const isEveryones = error === this.#failure.signal.reason && !error.code.startsWith("STORE_");
    return { code: error.code, message: isEveryones ? error.message : `${who} failed: ${error.message}` };
  }
}

/** The group that `withProcessGroup` has put in some options. */
export const processGroupOf = ({ distributed }: FitOptions): ProcessGroup | undefined =>
  distributed instanceof ProcessGroup ? distributed : undefined;

/** Runs `work`. With several ranks it first joins the group, and passes options that hold the group and its signal. */
export async function withProcessGroup<O extends FitOptions, T>(
  options: O,
  work: (options: O) => Promise<T>,
): Promise<T> {
  const { distributed, signal } = options;
  const settings = distributed === undefined || processGroupOf(options) ? undefined : settingsOf(distributed);
  if (!settings) return work(options);
  checkOption("signal", signal, "an AbortSignal", signal instanceof AbortSignal);
  signal?.throwIfAborted();
  const group = new ProcessGroup(settings, await new RedisConnection(settings.address).check(), signal);
  const files = group.rank > 0 && { checkpoint: undefined, resume: undefined };
  let failure: { error: unknown } | undefined;
  try {
    await group.waitForAllRanks();
    return await work({ ...options, ...files, distributed: group, signal: group.signal });
  } catch (error) {
    failure = { error };
    throw error;
  } finally {
    await group.leave(failure);
  }
}

/** Runs `work` on rank 0, or without a group, and broadcasts its result. */
export async function onRankZero<T>(
  group: ProcessGroup | undefined,
  topic: CollectiveTopic,
  work: () => Promise<T>,
): Promise<T> {
  if (!group) return work();
  const [result] = await group.allGather(topic, group.rank === 0 ? await work() : undefined);
  return result as T;
}
