import { HopgraphError } from "@hopgraph/engine";
import type { DistributedOptions } from "@hopgraph/nn";

export type RankFlags = Partial<DistributedOptions>;

type EnvironmentVariables = Readonly<Record<string, string | undefined>>;

/** Slurm numbers its own steps, such as the batch script and the shell of `salloc`, from here up. */
const FIRST_INTERNAL_SLURM_STEP = 0xfffffff0;

const HOW_MANY = "Say how many, by --world-size or WORLD_SIZE.";

const refusal = (message: string): HopgraphError => new HopgraphError("INVALID_ARGUMENT", message);

function numberIn(env: EnvironmentVariables, name: string): number | undefined {
  const text = env[name]?.trim();
  if (!text) return undefined;
  if (/^\d+$/.test(text)) return Number(text);
  throw refusal(`The variable ${name} must be a whole number, got ${JSON.stringify(text)}. Mend it or unset it.`);
}

/** Whether `srun` started every task. A batch script or a shell has the same variables, but runs only once. */
const isSlurmStep = (env: EnvironmentVariables): boolean =>
  Number(env.SLURM_STEP_ID) < FIRST_INTERNAL_SLURM_STEP && !env.SLURM_PTY_PORT;

/** The same on all ranks of one launch, and on no others. */
function launchId(env: EnvironmentVariables, isSlurms: boolean): string | undefined {
  const { TORCHELASTIC_RUN_ID: run, SLURM_JOB_ID: job, SLURM_STEP_ID: step } = env;
  if (isSlurms && job) return `slurm-${job}.${step ?? 0}`;
  // torchrun says "none" unless it is given an id or makes one.
  return run && run !== "none" ? `torchrun-${run}` : undefined;
}

/** This process's place among several, by its flags and then by its launcher's variables. Nothing if it is alone. */
export function distributedOptionsOf(
  flags: RankFlags,
  graph: string,
  env: EnvironmentVariables,
): DistributedOptions | undefined {
  const redis = flags.redis ?? (env.HOPGRAPH_REDIS || (/^\s*rediss?:\/\//i.test(graph) ? graph : undefined));
  const isAsked = (flags.rank ?? flags.redis ?? flags.job) !== undefined;
  const given = flags.worldSize ?? numberIn(env, "WORLD_SIZE");
  const isSlurms = given === undefined && (isAsked || (redis !== undefined && isSlurmStep(env)));
  const worldSize = isSlurms ? (numberIn(env, "SLURM_STEP_NUM_TASKS") ?? numberIn(env, "SLURM_NTASKS")) : given;
  if (worldSize === undefined && isAsked)
    throw refusal(`--rank, --redis and --job are for several processes. ${HOW_MANY}`);
  if (worldSize === undefined && (flags.rankTimeout ?? flags.joinTimeout) !== undefined)
    throw refusal(`--rank-timeout and --join-timeout are for several processes. ${HOW_MANY}`);
  if (worldSize === undefined || (worldSize === 1 && !flags.rank)) return undefined;

  const rank =
    flags.rank ?? numberIn(env, "RANK") ?? numberIn(env, "JOB_COMPLETION_INDEX") ?? numberIn(env, "SLURM_PROCID");
  const alone = "or train alone with --world-size 1";
  if (rank === undefined) throw refusal(`With a world size of ${worldSize}, give --rank or RANK, ${alone}.`);
  if (redis === undefined) throw refusal(`${worldSize} ranks meet in Redis. Give --redis or HOPGRAPH_REDIS, ${alone}.`);
  const { job = launchId(env, isSlurms), rankTimeout, joinTimeout } = flags;
  return { rank, worldSize, redis, job, rankTimeout, joinTimeout };
}
