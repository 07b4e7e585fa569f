import { readFileSync } from "node:fs";
import { openGraph } from "@hopgraph/engine";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { folder } from "../../../../../test/support/files.ts";
import { sample } from "../../../../../test/support/graphs.ts";
import { distributionsConform } from "./distributions.ts";
import { exactQueriesConform } from "./exact-queries.ts";
import { fullHubGraph, hubsConform } from "./hubs.ts";
import { STRATEGIES, sampleGraph } from "./sample-graph.ts";
import { CERTAIN, stepsConform } from "./steps.ts";
import { timeConforms } from "./time.ts";
import { timedGraph, timedRows } from "./timed-graph.ts";
import { windowsConform } from "./windows.ts";

/** By the row of the manual's table that says which stores refuse it. */
const DOUBTFUL = {
  "`since`": (g) => g.V("v", { since: 0 }),
  '`by("ppr")`': (g) => g.V("v").outV("u").sample(2).by("ppr").alias("a").values(),
  'Negatives `by("in_degree")`': (g) =>
    g.E("e").temporal().outV().outNeg("e").sample(1).by("in_degree").alias("n").values(),
  "`createIndex`": (g) => Promise.all([g.createIndex("v", "odd"), g.compress("e")]),
  "`update`": (g) => g.update({ nodes: { v: [{ id: 99 }] } }),
};
const STORES = ["memory", "disk", "postgres", "neo4j", "redis"];

/** What every store must do. `location()` is where to save the sample graph, and `options` how to open it. */
export function conforms(title, location, options = {}) {
  describe(title, () => {
    const graphs = {};
    beforeAll(async () => {
      const place = location();
      graphs.memory = await sampleGraph();
      await graphs.memory.save(place, { replace: true });
      graphs.g = await openGraph(place, { ...options, strategies: STRATEGIES });
    });
    afterAll(() => Promise.all([graphs.g?.close(), graphs.memory?.close()]));

    stepsConform(graphs);
    distributionsConform(graphs);
    exactQueriesConform(graphs);

    it("is copied whole into a folder", async () => {
      const place = folder();
      await graphs.g.save(place);
      await using copy = await openGraph(place, { strategies: STRATEGIES });
      for (const chain of Object.values(CERTAIN))
        expect(await sample(copy, chain(copy).values())).toEqual(
          await sample(graphs.memory, chain(graphs.memory).values()),
        );
    });

    it.each(Object.entries(DOUBTFUL))("refuses %s at once if, and only if, the manual says so", async (name, use) => {
      const manual = readFileSync(new URL("../../../../../docs/stores.md", import.meta.url), "utf8");
      const cells = manual
        .split("\n")
        .find((line) => line.startsWith(`| ${name}`))
        .split(" | ")
        .slice(1);
      const code = await (async () => use(graphs.g))().then(
        () => "done",
        (error) => error.code,
      );
      expect(code).toBe(/^yes/.test(cells[STORES.indexOf(graphs.g.schema.store)]) ? "done" : "UNSUPPORTED");
    });
  });

  describe(`${title}, with timed vertices`, () => {
    const graphs = { rows: timedRows(1) };
    beforeAll(async () => {
      const place = location();
      await using memory = await timedGraph(graphs.rows);
      await memory.save(place, { replace: true });
      graphs.g = await openGraph(place, { ...options, strategies: STRATEGIES });
    });
    afterAll(() => graphs.g?.close());

    timeConforms(graphs);
  });

  describe(`${title}, with window aggregates`, () => windowsConform(location, options));

  describe(`${title}, with hubs`, () => {
    const graphs = {};
    beforeAll(async () => {
      const place = location();
      await using memory = await fullHubGraph();
      await memory.save(place, { replace: true });
      graphs.g = await openGraph(place, options);
    });
    afterAll(() => graphs.g?.close());

    hubsConform(graphs);
  });
}
