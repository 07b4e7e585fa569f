import { openGraph } from "@hopgraph/engine";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { sample } from "../../../../test/support/graphs.ts";
import { Neo4jDriver } from "../../src/stores/neo4j/neo4j-driver.ts";
import { Neo4jSession } from "../../src/stores/neo4j/neo4j-session.ts";
import { BUY, sampleGraph } from "./conformance/sample-graph.ts";
import { neo4jDatabase } from "./neo4j-database.ts";

const { url, clear } = neo4jDatabase();

const seeds = (g) => g.V("v").batch(30);
/** With the statements that each takes. Some of the seeds, and of the vertices that they reach, are dead ends. */
const CHAINS = {
  "three hops": [
    1,
    (g) =>
      seeds(g)
        .outV("e")
        .sample(3)
        .by("edge_weight")
        .alias("a")
        .outV(BUY)
        .sample(2)
        .by("random_without_replacement")
        .alias("b")
        .inE(BUY)
        .sample(2)
        .alias("c"),
  ],
  "hops that leave nothing to chance, then a padded one": [
    2,
    (g) =>
      seeds(g)
        .outV("u")
        .sample(2)
        .by("full")
        .alias("a")
        .inV("e")
        .sample(40)
        .by("random_without_replacement")
        .pad("circular")
        .alias("b")
        .outV("e")
        .sample(1)
        .alias("c"),
  ],
  "a branch": [
    2,
    (g) =>
      seeds(g)
        .outV("e")
        .sample(2)
        .each((a) => ["e", "u"].map((edge) => a.outV(edge).sample(2).alias(edge))),
  ],
  "a long metapath": [
    2,
    (g) =>
      seeds(g)
        .randomWalk(["e", BUY, { edge: BUY, direction: "in" }], { length: 6 })
        .alias("w"),
  ],
};

describe("a chain of hops in Neo4j", () => {
  const graphs = {};
  beforeAll(async () => {
    await clear();
    await (await sampleGraph()).save(url);
    graphs.g = await openGraph(url);
    return () => graphs.g.close();
  });
  afterEach(() => vi.restoreAllMocks());

  async function hopByHop(query) {
    const { chain } = Neo4jDriver.prototype;
    Neo4jDriver.prototype.chain = undefined;
    try {
      return await sample(graphs.g, query, { seed: 3 });
    } finally {
      Neo4jDriver.prototype.chain = chain;
    }
  }

  it.each(Object.entries(CHAINS))(
    "gives the draws of a statement a hop, in fewer: %s",
    async (_, [statements, chain]) => {
      const query = chain(graphs.g).values();
      // This also brings every attribute into the cache.
      const expected = await hopByHop(query);
      const read = vi.spyOn(Neo4jSession.prototype, "read");
      expect(await sample(graphs.g, query, { seed: 3 })).toEqual(expected);
      expect(read).toHaveBeenCalledTimes(statements);
    },
  );
});
