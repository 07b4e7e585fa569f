import { HopgraphError, show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import { beatsIn, formatRanks, type Membership, type RankRecord } from "./membership.ts";
import type { DistributedSettings } from "./options.ts";

const ONE_EACH = 'Give each process its own rank, and each job its own "job" name.';
const GRACE_BEATS = beatsIn(1);

/**
 * Waits for all the ranks of a run to join. A member counts only once its heartbeat has advanced, and rank 0's list of
 * peers only if it has this process's token, so records left by an earlier run are never mistaken for this one's.
 */
export class Rendezvous {
  /** The tokens of those that are known to be waiting too. */
  waiting: readonly string[] = [];
  /** A member is alive if its beat has changed since this snapshot. */
  #baseline: Membership = new Map();
  #beats = 0;

  constructor(
    private readonly settings: DistributedSettings,
    private readonly token: string,
  ) {}

  /** The token of each rank, once all have joined. Throws if they never will. */
  read(membership: Membership): readonly string[] | undefined {
    const { rank, worldSize, job, joinTimeout, address } = this.settings;
    for (const { peers, farewell } of membership.values()) {
      if (!peers?.includes(this.token)) continue;
      if (farewell) throw new HopgraphError(farewell.code, farewell.message);
      return peers;
    }
    // A new member may replace one that was just killed, so every heartbeat must be seen to advance again.
    if ([...membership.keys()].some((token) => !this.#baseline.has(token))) this.#baseline = membership;
    const alive = [...membership].filter(
      ([token, { beat, farewell }]) => !farewell && (token === this.token || beat !== this.#baseline.get(token)?.beat),
    );
    if (alive.some(([, member]) => member.isSeated && member.rank === rank))
      throw badArgument(`The job ${show(job)} is running already, and has a rank ${rank}. ${ONE_EACH}`);
    const waiting = alive.filter(([, { isSeated }]) => !isSeated).sort(([, a], [, b]) => a.rank - b.rank);
    this.waiting = waiting.map(([token]) => token);
    this.#check(waiting.map(([, member]) => member));
    if (rank === 0 && waiting.length === worldSize) return this.waiting;

    // Some may have died while waiting, so after the time-out a grace period checks every heartbeat again.
    const late = ++this.#beats - beatsIn(joinTimeout);
    if (late < 0 || late % GRACE_BEATS > 0) return undefined;
    this.#baseline = membership;
    const missing = [...Array(worldSize).keys()].filter((own) => waiting.every(([, member]) => member.rank !== own));
    if (late === 0 || missing.length === 0) return undefined;
    throw new HopgraphError(
      "RANK_LOST",
      `${formatRanks(missing)} of ${worldSize} did not join the job ${show(job)} at ${address.shown} within ${joinTimeout / 1000} s. Start every rank with that Redis and job name, or raise "joinTimeout".`,
    );
  }

  /** The members are in order of rank. */
  #check(members: readonly RankRecord[]): void {
    const job = show(this.settings.job);
    const [first] = members;
    const odd = members.find(({ worldSize }) => worldSize !== first.worldSize);
    if (odd) {
      const sizes = `${first.worldSize} on rank ${first.rank} and ${odd.worldSize} on rank ${odd.rank}`;
      throw badArgument(`The world size of the job ${job} is ${sizes}. Give every rank the same.`);
    }
    const duplicate = members.find((member, i) => member.rank === members[i - 1]?.rank);
    if (duplicate) throw badArgument(`Two processes are rank ${duplicate.rank} of the job ${job}. ${ONE_EACH}`);
  }
}
