import { type Address, addressOf, checkKeys, checkOption, isUrl, wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError, isRecord } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";

/**
 * One process's place among several that train one model. Each takes its own share of the seeds, and they average their
 * gradients through Redis at every step.
 *
 * @example
 * await model.fit({ train: "train", distributed: { rank: 1, worldSize: 4, redis: "redis://cache:6379", job: "fraud" } });
 */
export interface DistributedOptions {
  /** From 0. Rank 0 validates, and keeps the checkpoint. */
  readonly rank: number;
  /** How many processes there are. One trains alone, and needs no Redis. */
  readonly worldSize: number;
  /** The URL of a Redis server, or of a node of a cluster. */
  readonly redis?: string | URL;
  /** Jobs that run on one Redis at the same time need different names. Default `default`. */
  readonly job?: string;
  /** The milliseconds of silence after which a rank is lost. One that is only busy is not silent. Default 20,000. */
  readonly rankTimeout?: number;
  /** The milliseconds to wait for every rank to start. Default 120,000. */
  readonly joinTimeout?: number;
}

export interface Settings extends Required<Omit<DistributedOptions, "redis">> {
  readonly address: Address;
  /** What the job's keys start with. */
  readonly prefix: string;
  /** The milliseconds for which a key outlives its last use. */
  readonly lifetime: number;
}

const MOST_RANKS = 1024;
const DAY_MS = 86_400_000;

/** The checked options, or nothing for a process that trains alone. No message quotes the URL. */
export function settingsOf(options: DistributedOptions): Settings | undefined {
  if (!isRecord(options)) throw badArgument('"distributed" must be an object such as { rank, worldSize, redis }.');
  checkKeys(options, ["rank", "worldSize", "redis", "job", "rankTimeout", "joinTimeout"]);
  const { redis, job = "default", rankTimeout = 20_000, joinTimeout = 120_000 } = options;
  const worldSize = wholeNumber("worldSize", options.worldSize, 1, MOST_RANKS);
  const rank = wholeNumber("rank", options.rank, 0, worldSize - 1);
  checkOption("job", job, "a name of 1 to 200 characters", typeof job === "string" && /^\P{C}{1,200}$/u.test(job));
  for (const [name, ms] of Object.entries({ rankTimeout, joinTimeout }))
    checkOption(name, ms, `from 1000 to ${DAY_MS} milliseconds`, typeof ms === "number" && ms >= 1000 && ms <= DAY_MS);
  if (worldSize === 1) return undefined;
  const address = redis !== undefined && isUrl(redis) ? addressOf(redis) : undefined;
  if (address?.kind !== "redis")
    throw badArgument('Ranks meet in Redis, so "redis" must be a URL such as redis://host:6379 or rediss://host:6379.');
  const prefix = `hopgraph-job:${encodeURIComponent(job)}`;
  const lifetime = Math.ceil(Math.max(60_000, 2 * rankTimeout));
  return { rank, worldSize, job, rankTimeout, joinTimeout, address, prefix, lifetime };
}

/** Refuses several ranks for work that only one process can get right. */
export function refuseRanks({ distributed }: { readonly distributed?: DistributedOptions }, what: string): void {
  if ((distributed?.worldSize ?? 1) === 1) return;
  throw new HopgraphError("UNSUPPORTED", `${what} cannot be shared among ranks. Run it in one process.`);
}
