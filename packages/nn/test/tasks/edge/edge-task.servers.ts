import { openGraph } from "@hopgraph/engine";
import { expect, inject, test } from "vitest";
import { folder } from "../../../../../test/support/files.ts";
import { postgresSchema } from "../../../../../test/support/postgres-schema.ts";
import { train } from "../../../src/index.ts";
import { launch, outcome } from "../../train/distributed/ranks.ts";
import { labelledGraph, NUMBER, QUICK, randomEdges } from "./edge-graphs.ts";

const { redis, redisCluster } = inject("servers");
const postgres = await postgresSchema();
const EDGES = randomEdges(60, 700, ({ dst, size }) => 10 * (dst % 3) + 3 * size);
const load = (time) => labelledGraph(60, EDGES, { label: NUMBER, time, attrs: { size: "float" } }).load();

test.each([undefined, "at"])("two ranks learn the numbers of edges, and end alike, with the time %s", async (time) => {
  await using g = await load(time);
  const options = { ...QUICK, batchSize: 50, epochs: 15 };
  const [first, second] = await launch(redis.url, 2, (distributed) => outcome(g, { ...options, distributed }));
  expect(first).toMatchObject({ scores: { r2: expect.toSatisfy((r2) => r2 > 0.85) } });
  expect(second).toEqual(first);
});

test.each([undefined, "at"])("other stores give the scores that memory gives, with the time %s", async (time) => {
  await using g = await load(time);
  async function scoresOn(own) {
    const { model, test: scores, baselines } = await train(own, { ...QUICK, epochs: 2, baselines: true });
    using _ = model;
    const [{ value }] = await model.predict({ src: [1], dst: [2], attrs: { size: [3] } });
    return [scores.count, scores.rmse, baselines.meansOfEnds.rmse, value];
  }
  const expected = (await scoresOn(g)).map((score) => expect.closeTo(score, 2));
  for (const place of [folder(), postgres.url, redisCluster.url]) {
    await g.save(place, { replace: true });
    await using stored = await openGraph(place, place.includes("://") ? {} : { memory: "1MB" });
    expect(await scoresOn(stored)).toEqual(expected);
  }
});
