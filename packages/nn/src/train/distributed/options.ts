import { type DatabaseAddress, isUrl, parseAddress, wholeNumber } from "@hopgraph/engine/internal";
import { HopgraphError, isRecord } from "@hopgraph/gsl";
import { badArgument } from "../../checks.ts";
import type { OptionSpec, OptionsOf } from "../../option-schema.ts";
import { atLeast, checkedLater, number, option, readOptions } from "../../option-schema.ts";

const DAY_MS = 86_400_000;
const GROUP = "Several processes";

const timeout = (help: string): OptionSpec<number> =>
  number(`from 1000 to ${DAY_MS} milliseconds`, (ms) => ms >= 1000 && ms <= DAY_MS, [GROUP, help, "<ms>"]);

export const DISTRIBUTED_OPTIONS = {
  rank: atLeast(0, [GROUP, "this process's number, from 0 (default: RANK, or Slurm's or Kubernetes's)"]),
  worldSize: atLeast(1, [GROUP, "how many train together (default: WORLD_SIZE, or Slurm's)"]),
  /** The URL of a Redis server, or of a node of a cluster. */
  redis: checkedLater<string | URL>([GROUP, "where they meet (default: HOPGRAPH_REDIS, or a graph in Redis)", "<url>"]),
  /** Jobs that run on one Redis at the same time need different names. Default `default`. */
  job: option<string>(
    "a name of 1 to 200 characters",
    (job) => typeof job === "string" && /^\P{C}{1,200}$/u.test(job),
    [GROUP, "tells this job from others on that Redis (default: the launcher's id for it)"],
  ),
  /** The milliseconds of silence after which a rank is lost. One that is only busy is not silent. Default 20,000. */
  rankTimeout: timeout("the silence after which a rank is lost (default: 20000)"),
  /** The milliseconds to wait for every rank to start. Default 120,000. */
  joinTimeout: timeout("the wait for all ranks to start (default: 120000)"),
};

/**
 * One process's place among several that train one model. Each takes its own share of the seeds, and they average their
 * gradients through Redis at every step.
 *
 * @example
 * await model.fit({ train: "train", distributed: { rank: 1, worldSize: 4, redis: "redis://cache:6379", job: "fraud" } });
 */
export interface DistributedOptions extends OptionsOf<typeof DISTRIBUTED_OPTIONS> {
  /** From 0. Rank 0 validates, and keeps the checkpoint. */
  readonly rank: number;
  /** How many processes there are. One trains alone, and needs no Redis. */
  readonly worldSize: number;
}

export interface DistributedSettings extends Required<Omit<DistributedOptions, "redis">> {
  readonly address: DatabaseAddress;
  /** What the job's keys start with. */
  readonly prefix: string;
  /** The milliseconds for which a key outlives its last use. */
  readonly lifetime: number;
}

const MOST_RANKS = 1024;

/** The checked options, or nothing for a process that trains alone. No message quotes the URL. */
export function settingsOf(options: DistributedOptions): DistributedSettings | undefined {
  if (!isRecord(options)) throw badArgument('"distributed" must be an object such as { rank, worldSize, redis }.');
  const given = readOptions(DISTRIBUTED_OPTIONS, options);
  const { redis, job = "default", rankTimeout = 20_000, joinTimeout = 120_000 } = given;
  const worldSize = wholeNumber("worldSize", options.worldSize, 1, MOST_RANKS);
  const rank = wholeNumber("rank", options.rank, 0, worldSize - 1);
  if (worldSize === 1) return undefined;
  const address = redis !== undefined && isUrl(redis) ? parseAddress(redis) : undefined;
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
