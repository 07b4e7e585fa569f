import { openGraph } from "@hopgraph/engine";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { expectDistribution } from "../../../../../test/support/frequencies.ts";
import { repeated, sample } from "../../../../../test/support/graphs.ts";
import { distributionsConform } from "./distributions.ts";
import { EDGES, HUB, STRATEGIES, sampleGraph } from "./sample-graph.ts";
import { CERTAIN } from "./steps.ts";

/** Until the spy is restored, the drivers that `maker.driver` makes declare only `full`, and fail if given another. */
export function declareOnlyFull(maker) {
  const make = maker.driver;
  return vi.spyOn(maker, "driver").mockImplementation(function (...given) {
    const driver = make.apply(this, given);
    const { draw, chain } = driver;
    driver.strategies = { full: driver.strategies.full };
    driver.draw = (request) => {
      expect(request.strategy).toBe("full");
      return draw.call(driver, request);
    };
    if (chain)
      driver.chain = (vertices, hops) => {
        for (const { strategy } of hops) expect(strategy).toBe("full");
        return chain.call(driver, vertices, hops);
      };
    return driver;
  });
}

/** Every strategy must be right on a store whose driver runs none of them. */
export function conformsOnLists(title, maker, location, options = {}) {
  describe(`${title}, if its driver only lists rows`, () => {
    const graphs = {};
    beforeAll(async () => {
      const place = location();
      graphs.memory = await sampleGraph();
      await graphs.memory.save(place, { replace: true });
      const spy = declareOnlyFull(maker);
      graphs.g = await openGraph(place, { ...options, strategies: STRATEGIES });
      expect(spy).toHaveBeenCalled();
      return () => spy.mockRestore();
    });
    afterAll(() => Promise.all([graphs.g?.close(), graphs.memory?.close()]));

    distributionsConform(graphs);

    const twoListedHops = (g) => g.V("v").outV("u").sample(2).by("full").alias("a").outV("e").sample(2).by("full");
    const chains = {
      ...CERTAIN,
      "a line of hops of which it can draw only the first two": (g) =>
        twoListedHops(g).alias("b").outE("e").sample(2).by("topk").alias("c"),
    };
    it.each(Object.entries(chains))("gives %s", async (_, chain) => {
      const [own, expected] = await Promise.all([graphs.g, graphs.memory].map((g) => sample(g, chain(g).values())));
      expect(own).toEqual(expected);
    });

    it("draws only the edges that a split leaves visible", async () => {
      const training = async (g) => (await g.splitEdges("e", { by: "time", validation: 0.2, test: 0.3 })).train.graph;
      const [g, memory] = await Promise.all([graphs.g, graphs.memory].map(training));
      const [{ e }] = await sample(memory, memory.E("e").batch(1000).alias("e").values());
      const visible = e.attrs.n.map((n) => EDGES[n]);
      const scores = {
        edge_weight: ({ w }) => w,
        in_degree: (edge) => visible.filter(({ dst }) => dst === edge.dst).length,
      };
      for (const [by, score] of Object.entries(scores)) {
        const [{ d }] = await sample(g, repeated(g, HUB, 500).outE("e").sample(40).by(by).alias("d").values());
        const ofHub = visible.filter(({ src }) => src === HUB);
        expectDistribution(d.attrs.n, Object.fromEntries(ofHub.map((edge) => [edge.n, score(edge)])));
      }
    });
  });
}
