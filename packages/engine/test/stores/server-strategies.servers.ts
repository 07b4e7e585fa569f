import { readFileSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, inject, it, onTestFinished, vi } from "vitest";
import { expectDistribution } from "../../../../test/support/frequencies.ts";
import { range, sample } from "../../../../test/support/graphs.ts";
import { SQL_DRAWS } from "../../src/stores/postgres/functions.ts";
import { PostgresSession } from "../../src/stores/postgres/postgres-session.ts";
import { RedisDriver } from "../../src/stores/redis/redis-driver.ts";
import { declareOnlyFull } from "./conformance/on-lists.ts";
import { HUB, N, sampleGraph } from "./conformance/sample-graph.ts";

const { postgres, redis } = inject("servers");

describe("strategies in PostgreSQL", () => {
  const client = new pg.Client(postgres.url);
  const lists = {};
  beforeAll(async () => {
    const dump = readFileSync(new URL("fixtures/format-1/postgres.sql", import.meta.url), "utf8");
    await client.connect();
    await client.query(`drop schema if exists released cascade; ${dump.replaceAll("format_1", "released")}`);
    await (await sampleGraph()).save(`${postgres.url}?graph=current`, { replace: true });
    const { rows } = await client.query("select * from current.hopgraph_tables where holds = 'lists' and type = 'e'");
    for (const { direction, name } of rows) lists[direction] = `current.${name}`;
  });
  afterAll(() => client.end());

  const vertices = [HUB, HUB, HUB, ...range(N)];
  const seeds = vertices.map((_, row) => 7919 * row);
  const WINDOWS = [vertices.map((_, row) => row % 2), vertices.map((_, row) => 8 + (row % 7))];
  async function draw(schema, strategy, k, windows = [null, null]) {
    const text = `select * from ${schema}.draw($1, $2, $3, $4, $5, true, $6, $7, $8)`;
    return (await client.query(text, [lists.out, strategy, k, vertices, seeds, ...windows, lists.in])).rows[0];
  }

  it.each(["lightest", "", null])("a newly installed function refuses %j", async (strategy) => {
    await expect(draw("current", strategy, 2)).rejects.toThrow(/unknown strategy/);
  });

  // Format 1's function takes the first edges for any other name, so it would differ here on a strategy that it lacks.
  it.each(Object.keys(SQL_DRAWS))("format 1's function draws by %s as a new one does", async (strategy) => {
    for (const k of [0, 3, 100])
      for (const windows of [undefined, WINDOWS])
        expect(await draw("current", strategy, k, windows)).toEqual(await draw("released", strategy, k, windows));
  });

  it("a format 1 graph is sampled from its lists by a strategy that the driver does not declare", async () => {
    const spy = declareOnlyFull(PostgresSession.prototype);
    onTestFinished(() => spy.mockRestore());
    await using g = await openGraph(`${postgres.url}?graph=released&options=-c%20default_transaction_read_only%3Don`);
    const buyers = async (strategy, k) => {
      const seeds = g.V("item", { ids: Array(500).fill("A") });
      return (await sample(g, seeds.inV("buy").sample(k).by(strategy).alias("u").values()))[0].u.ids;
    };
    expectDistribution(await buyers("edge_weight", 10), { 7: 4, "-1": 9 });
    expectDistribution(await buyers("in_degree", 10), { 7: 1, "-1": 1 });
    expectDistribution(await buyers("random_without_replacement", 1), { 7: 1, "-1": 1 });
    expect(new Set((await buyers("topk", 1)).map(String))).toEqual(new Set(["-1"]));
  });
});

it("Redis's script refuses a strategy that it does not know", async () => {
  const url = `${redis.url}?graph=unknown-strategy`;
  await (await sampleGraph()).save(url, { replace: true });
  await using g = await openGraph(url);
  const { draw } = RedisDriver.prototype;
  const spy = vi.spyOn(RedisDriver.prototype, "draw").mockImplementation(function (request) {
    return draw.call(this, { ...request, strategy: "lightest" });
  });
  onTestFinished(() => spy.mockRestore());
  await expect(sample(g, 'g.V("v").outV("e").sample(2).alias("a")')).rejects.toThrow(/unknown strategy lightest/);
});
