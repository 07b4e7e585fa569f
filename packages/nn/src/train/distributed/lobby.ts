import { HopgraphError, show } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { Settings } from "./options.ts";
import { beatsIn, type Card, type Roll, ranksNamed } from "./roll.ts";

const ONE_EACH = 'Give each process its own rank, and each job its own "job" name.';
const LAST_CALL = beatsIn(1);

/**
 * Finds the ranks of one run on the roll. A card counts only once it has been seen to beat, and rank 0's list only if it
 * has this process's token, so nothing that an earlier run left behind can be taken for this one's.
 */
export class Lobby {
  /** The tokens of those that are known to be waiting too. */
  waiting: readonly string[] = [];
  /** The roll against which a beat shows life. */
  #first: Roll = new Map();
  #beats = 0;

  constructor(
    private readonly settings: Settings,
    private readonly token: string,
  ) {}

  /** The token of each rank, once all have come. Throws if they never will. */
  read(roll: Roll): readonly string[] | undefined {
    const { rank, worldSize, job, joinTimeout, address } = this.settings;
    for (const { peers, farewell } of roll.values()) {
      if (!peers?.includes(this.token)) continue;
      if (farewell) throw new HopgraphError(farewell.code, farewell.message);
      return peers;
    }
    // A newcomer may be in place of one that was killed a moment ago, so everyone must show life again.
    if ([...roll.keys()].some((token) => !this.#first.has(token))) this.#first = roll;
    const alive = [...roll].filter(
      ([token, { beat, farewell }]) => !farewell && (token === this.token || beat !== this.#first.get(token)?.beat),
    );
    if (alive.some(([, card]) => card.isSeated && card.rank === rank))
      throw badArgument(`The job ${show(job)} is running already, and has a rank ${rank}. ${ONE_EACH}`);
    const waiting = alive.filter(([, { isSeated }]) => !isSeated).sort(([, a], [, b]) => a.rank - b.rank);
    this.waiting = waiting.map(([token]) => token);
    this.#check(waiting.map(([, card]) => card));
    if (rank === 0 && waiting.length === worldSize) return this.waiting;

    // Some may have died while they waited, so when time is up they get a moment to show life again.
    const late = ++this.#beats - beatsIn(joinTimeout);
    if (late < 0 || late % LAST_CALL > 0) return undefined;
    this.#first = roll;
    const missing = [...Array(worldSize).keys()].filter((own) => waiting.every(([, card]) => card.rank !== own));
    if (late === 0 || missing.length === 0) return undefined;
    throw new HopgraphError(
      "RANK_LOST",
      `${ranksNamed(missing)} of ${worldSize} did not join the job ${show(job)} at ${address.shown} within ${joinTimeout / 1000} s. Start every rank with that Redis and job name, or raise "joinTimeout".`,
    );
  }

  /** The cards are in order of rank. */
  #check(cards: readonly Card[]): void {
    const job = show(this.settings.job);
    const [first] = cards;
    const odd = cards.find(({ worldSize }) => worldSize !== first.worldSize);
    if (odd) {
      throw badArgument(
        `The world size of the job ${job} is ${first.worldSize} on rank ${first.rank} and ${odd.worldSize} on rank ${odd.rank}. Give every rank the same.`,
      );
    }
    const twin = cards.find((card, i) => card.rank === cards[i - 1]?.rank);
    if (twin) throw badArgument(`Two processes are rank ${twin.rank} of the job ${job}. ${ONE_EACH}`);
  }
}
