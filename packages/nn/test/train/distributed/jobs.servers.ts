import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import { parseAddress, RedisConnection } from "@hopgraph/engine/internal";
import { afterAll, expect, inject, test } from "vitest";
import { startRedisCluster } from "../../../../../test/servers/redis.ts";
import { communities } from "../../../../../test/support/communities.ts";
import { file, folder } from "../../../../../test/support/files.ts";
import { clubs } from "../../../../../test/support/link-graphs.ts";
import { LinkPredictor, NodeClassifier, train } from "../../../src/index.ts";
import { failure, launch, outcome } from "./ranks.ts";

const { redis } = inject("servers");
const g = await openGraph(communities(90));
const connection = await new RedisConnection(parseAddress(redis.url)).check();
afterAll(() => Promise.all([g.close(), connection.close()]));

const SMALL = { hidden: 8, epochs: 3, batchSize: 6, embedIds: "all", workers: 0 };
const pair = (own = () => ({}), settings = {}, url = redis.url) =>
  launch(url, 2, (distributed, rank) => outcome(g, { ...SMALL, distributed, ...own(rank, distributed) }), settings);
const both = (code, message) => Array(2).fill(failure(code, message));
const keysOf = (job) => connection.run((client) => client.keys(`hopgraph-job:${encodeURIComponent(job)}:*`));

const unbroken = await pair();

test.concurrent("an interrupt on one rank stops all at one step, and rank 0's files alone resume them", async () => {
  const [folders, stop, last, job] = [[folder(), folder()], new AbortController(), [], randomUUID()];
  const stopped = await pair(
    (rank) => ({
      checkpoint: folders[rank],
      signal: rank === 1 ? stop.signal : undefined,
      onStep({ epoch, step }) {
        last[rank] = [epoch, step];
        if (rank === 1 && epoch === 2 && step === 2) stop.abort("stopped");
      },
    }),
    { job },
  );
  expect(stopped).toEqual([failure("RANK_LOST", /^Rank 1 .* was interrupted/), "stopped"]);
  expect(last).toEqual(Array(2).fill([2, 2]));
  await expect(train(g, { resume: folders[0] })).rejects.toThrow(/world size of 2, and this one's is 1/);

  const resumed = await launch(
    redis.url,
    2,
    (distributed, rank) => outcome(g, { workers: 0, checkpoint: folders[rank], resume: true, distributed }),
    { job },
  );
  expect(resumed[0].history).toHaveLength(3);
  expect(resumed).toEqual(unbroken);
  expect(readdirSync(folders[1])).toEqual([]);
});

test.concurrent("jobs on one Redis do not mix, and leave a few keys that expire", async () => {
  const job = `{a:b} ${randomUUID()}`;
  const [same, other] = await Promise.all([pair(undefined, { job }), pair(() => ({ seed: 1 }), { job: `${job}:` })]);
  expect(same).toEqual(unbroken);
  expect(other[1].state).toEqual(other[0].state);
  expect(other[0].state).not.toEqual(same[0].state);
  const keys = await keysOf(job);
  // The roll, and each rank's last two messages.
  expect(keys).toHaveLength(5);
  for (const key of keys) expect(await connection.run((client) => client.pttl(key))).toBeGreaterThan(0);
});

test.concurrent("keys that Redis loses in mid-run are written again", async () => {
  const job = randomUUID();
  let lost = 0;
  // It waits until rank 0 is a round ahead, so that a message is lost before it has been read.
  async function loseKeys({ epoch, step }) {
    if (epoch !== 2 || step !== 1) return;
    const newest = async () =>
      (await keysOf(job)).map((key) => Number(key.split(":").at(-1)) || 0).sort((a, b) => b - a);
    await expect.poll(async () => await newest().then(([a, b]) => a - b), { timeout: 60_000 }).toBe(1);
    const keys = await keysOf(job);
    lost = await connection.run((client) => client.del(...keys));
  }
  expect(await pair((rank) => (rank === 1 ? { onStep: loseKeys } : {}), { job })).toEqual(unbroken);
  expect(lost).toBeGreaterThan(2);
});

test.concurrent("a cluster's failover costs no step", async () => {
  const cluster = await startRedisCluster();
  try {
    const onStep = ({ epoch, step }) => epoch === 2 && step === 1 && cluster.killPrimary();
    expect(await pair((rank) => (rank === 1 ? { onStep } : {}), {}, cluster.url)).toEqual(unbroken);
  } finally {
    await cluster.stop();
  }
});

test.concurrent.each([
  [{ seed: 4 }, /seed is 0 on rank 0 and 4 on rank 1/],
  [{ model: "gcn", learningRate: 1 }, /model is "sage" on rank 0 and "gcn" on rank 1; learningRate is not set/],
])("ranks say what differs between them: %j", async (own, message) => {
  expect(await pair((rank) => (rank === 1 ? own : {}))).toEqual(both("MODEL_MISMATCH", message));
});

test.concurrent("ranks refuse another graph, version, training set or split", async () => {
  await using renamed = await openGraph(communities(90, { label: "split" }));
  await using updated = await openGraph(communities(90));
  await using linked = await openGraph(clubs());
  await updated.update({ edges: { e: file("a,b\nv0,v1\n") } });
  const against = (other) => (distributed, rank) => outcome(rank === 1 ? other : g, { ...SMALL, distributed });
  async function labels(distributed, rank) {
    using model = new NodeClassifier(g, g.V("v").subgraph("e", [2]).alias("s").values(), { workers: 0 });
    return await model.fit({ train: ["v0", `v${2 + rank}`], distributed });
  }
  async function edges(distributed, rank) {
    using model = new LinkPredictor(linked, linked.E("e").alias("e").values(), { model: "distmult", workers: 0 });
    return await model.fit({ train: (await linked.splitEdges("e", { seed: rank })).train, distributed });
  }
  const ends = await Promise.all(
    [against(renamed), against(updated), labels, edges].map((work) => launch(redis.url, 2, work)),
  );
  expect(ends).toEqual(
    [
      /graph.stamp is/,
      /graph.version is 0 on rank 0 and 1 on rank 1/,
      /training labels.checksum/,
      /training seeds.checksum/,
    ].map((message) => both("MODEL_MISMATCH", message)),
  );
});

test.concurrent.each([
  [{ rank: 0 }, /Two processes are rank 0/],
  [{ worldSize: 3 }, /world size .* is 2 on rank 0 and 3 on rank 1/],
])("ranks that do not make one job are refused: %j", async (own, message) => {
  const ends = await pair((rank, distributed) => (rank === 1 ? { distributed: { ...distributed, ...own } } : {}));
  expect(ends).toEqual(both("INVALID_ARGUMENT", message));
});

test.concurrent("a process that comes to a running job is refused, and the job goes on", async () => {
  let refusal: unknown;
  const intrude = (distributed) => async () => {
    refusal ??= await train(g, { ...SMALL, distributed }).catch((error) => error);
  };
  expect(await pair((rank, distributed) => (rank === 1 ? { onEpoch: intrude(distributed) } : {}))).toEqual(unbroken);
  expect(refusal).toEqual(failure("INVALID_ARGUMENT", /is running already, and has a rank 1/));
});

test.concurrent("a rank that never joins is named", async () => {
  const distributed = { rank: 1, worldSize: 3, redis: redis.url, job: randomUUID(), joinTimeout: 1000 };
  await expect(train(g, { distributed })).rejects.toEqual(failure("RANK_LOST", /^Ranks 0, 2 of 3 did not join/));
});

test.concurrent("a rank that fails tells the others, but not the text of an error that is not Hopgraph's", async () => {
  expect(await pair(() => ({ resume: folder() }))).toEqual([
    failure("UNREADABLE_FILE", /model.json cannot be loaded/),
    failure("UNREADABLE_FILE", /^Rank 0 .* failed: .*model.json cannot be loaded/),
  ]);
  const [told] = await pair((rank) => (rank === 1 ? { onStep: () => Promise.reject(new Error("secret")) } : {}));
  expect(told).toEqual(failure("RANK_LOST", /^Rank 1 of the job "[^"]*" failed. Its own output says why.$/));
});

test.concurrent("ranks refuse to catch up, which one process then does", async () => {
  await using own = await openGraph(communities(90));
  const checkpoint = folder();
  await launch(redis.url, 2, (distributed) => outcome(own, { ...SMALL, checkpoint, distributed }));
  await own.update({ nodes: { v: file("id,colour,split,hint\nnew,red,train,0\n") } });
  const ends = await launch(redis.url, 2, (distributed) => train(own, { resume: checkpoint, distributed }));
  expect(ends).toEqual(both("UNSUPPORTED", /^Catching up cannot be shared among ranks/));
  const { model, caughtUp } = await train(own, { resume: checkpoint, workers: 0 });
  model.dispose();
  expect(caughtUp).toMatchObject({ since: 0, version: 1 });
});
