import { expect, test } from "vitest";
import { distributedOptionsOf } from "../src/launcher.ts";

const HOPGRAPH_REDIS = "redis://a";
const BATCH = { SLURM_JOB_ID: "7", SLURM_PROCID: "0", SLURM_NTASKS: "4" };
const STEP = { ...BATCH, SLURM_PROCID: "2", SLURM_STEP_ID: "1", SLURM_STEP_NUM_TASKS: "3" };
const TORCHRUN = { RANK: "1", WORLD_SIZE: "2", HOPGRAPH_REDIS };

test.each([
  [{ rank: 0, worldSize: 3, redis: "redis://b", job: "j" }, TORCHRUN, [0, 3, "redis://b", "j"]],
  [{}, { ...TORCHRUN, TORCHELASTIC_RUN_ID: "none" }, [1, 2, "redis://a", undefined]],
  [{}, { ...STEP, ...TORCHRUN, TORCHELASTIC_RUN_ID: "x" }, [1, 2, "redis://a", "torchrun-x"]],
  [{}, { ...STEP, HOPGRAPH_REDIS }, [2, 3, "redis://a", "slurm-7.1"]],
  [{ redis: "redis://b" }, { SLURM_PROCID: "1", SLURM_NTASKS: "2" }, [1, 2, "redis://b", undefined]],
  [{ worldSize: 4 }, { JOB_COMPLETION_INDEX: "3", HOPGRAPH_REDIS }, [3, 4, "redis://a", undefined]],
])("flags %j and variables %j place a rank", (flags, env, [rank, worldSize, redis, job]) => {
  expect(distributedOptionsOf(flags, "g.json", env)).toEqual({ rank, worldSize, redis, job });
});

test("ranks meet in the graph's own Redis unless another is named", () => {
  expect(distributedOptionsOf({ rank: 0, worldSize: 2 }, "rediss://g?graph=x", {}).redis).toBe("rediss://g?graph=x");
  expect(distributedOptionsOf({}, "redis://g", TORCHRUN).redis).toBe(HOPGRAPH_REDIS);
});

test.each([
  ["with no variables", {}, { HOPGRAPH_REDIS, RANK: "", WORLD_SIZE: "" }],
  ["in a batch script", {}, { ...BATCH, HOPGRAPH_REDIS }],
  ["in the shell of salloc", {}, { ...BATCH, SLURM_STEP_ID: "4294967290", HOPGRAPH_REDIS }],
  ["in the shell of srun --pty", {}, { ...STEP, SLURM_PTY_PORT: "4000", HOPGRAPH_REDIS }],
  ["under srun with no Redis", {}, STEP],
  ["in an indexed job with no world size", {}, { JOB_COMPLETION_INDEX: "3", HOPGRAPH_REDIS }],
  ["when told to", { worldSize: 1 }, TORCHRUN],
])("a process trains alone %s", (_, flags, env) => {
  expect(distributedOptionsOf(flags, "g.json", env)).toBeUndefined();
});

test.each([
  [{ rank: 1 }, {}, /Say how many, by --world-size/],
  [{ worldSize: 2 }, { HOPGRAPH_REDIS }, /give --rank or RANK/],
  [{}, { RANK: "0", WORLD_SIZE: "2" }, /Give --redis or HOPGRAPH_REDIS/],
  [{}, { WORLD_SIZE: "two" }, /WORLD_SIZE must be a whole number, got "two"/],
])("flags %j and variables %j are refused", (flags, env, message) => {
  expect(() => distributedOptionsOf(flags, "g.json", env)).toThrow(message);
});
