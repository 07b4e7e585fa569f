import { openGraph } from "@hopgraph/engine";
import { expect, it } from "vitest";
import { sample } from "../../../../../test/support/graphs.ts";
import { graphOf, PATHS, randomTables, windowCase } from "../../operators/windows/random-tables.ts";
import { EVERY_EDGE, timedGraph, timedRows } from "./timed-graph.ts";

/** Memory is held to plain SQL in `operators/windows`, and each store here to memory, bit for bit. */
export function windowsConform(location, options) {
  async function saved(memory) {
    const place = location();
    await memory.save(place, { replace: true });
    return openGraph(place, options);
  }

  it.each([0, 1])("gives the aggregates that memory does, on random schema %i", async (seed) => {
    const tables = randomTables(seed);
    await using memory = await graphOf(tables);
    await using g = await saved(memory);
    for (const [i, path] of PATHS.entries()) {
      const { valuesOn } = windowCase(tables, path, i % 2 === seed ? { nodes: true, inclusive: true } : {});
      expect(await valuesOn(g)).toEqual(await valuesOn(memory));
    }
  });

  it("aggregates only the edges that a part of a split may cross", async () => {
    const tables = randomTables(3);
    await using memory = await graphOf(tables);
    await using g = await saved(memory);
    const { train } = await g.splitEdges("ab", { by: "random", validation: 0.2, test: 0.3 });
    const branches =
      'a.windowAggregate("ab", {aggregates: ["count", {sum: "ab.n"}]}).alias("x"), a.outE("ab").sample("all").alias("e")';
    const [{ x, e }] = await sample(train.graph, `V("a").each(a => [${branches}])`);
    const rows = x.ids.map((_, row) => e.attrs.n.slice(e.offsets[row], e.offsets[row + 1]));
    expect(x.values).toEqual(rows.flatMap((own) => [own.length, own.reduce((sum, n) => sum + n, 0)]));
    expect(e.src.length).toBeLessThan(tables.edges.ab.rows.length);
  });

  it("draws a subgraph by the latest of timed edge types and the first of the others", async () => {
    const rows = timedRows(2);
    await using memory = await timedGraph(rows);
    await using g = await saved(memory);
    const fanouts = { rev_sends: [2], rev_tags: [3] };
    const edges = EVERY_EDGE.filter(({ edge }) => edge === "sends" || edge === "tags");
    const seeds = g.V("account", { ids: [1], times: [5] }).temporal({ nodes: true });
    const query = seeds
      .subgraph(edges, { sends: [0], tags: [0], ...fanouts })
      .by("latest")
      .alias("s")
      .values();
    expect(g.parse(String(query)).plan).toEqual(query.plan);
    using batch = await g.sample(query, { ids: [1], times: [5] });
    const drawn = (relation) => Array.from(batch.subGraph("s").edges[relation].attrs.n.values, Number);
    const own = (edge) => rows.edges[edge].filter(({ src, dst }) => src === 1 && rows.nodes.order[dst].t <= 5);
    const latest = own("sends")
      .filter(({ t }) => t < 5)
      .sort((a, b) => b.t - a.t || b.n - a.n);
    expect(drawn("rev_sends")).toEqual(latest.slice(0, 2).map(({ n }) => n));
    expect(drawn("rev_tags")).toEqual(
      own("tags")
        .slice(0, 3)
        .map(({ n }) => n),
    );
  });
}
