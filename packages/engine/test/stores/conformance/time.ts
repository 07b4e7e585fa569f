import { describe, expect, it } from "vitest";
import { expectDistribution } from "../../../../../test/support/frequencies.ts";
import { firstBatch, range, sample } from "../../../../../test/support/graphs.ts";
import { EDGE_TYPES, EVERY_EDGE, exists, hopOver, MOMENTS, ROUTES, visibleEdges } from "./timed-graph.ts";

const OPTIONS = [
  { nodes: true },
  { nodes: true, inclusive: true, window: 3 },
  { ownEdges: true },
  { nodes: true, ownEdges: true, window: 2 },
];

const rowsOf = ({ offsets, shape }, values) =>
  range(offsets ? offsets.length - 1 : shape[0]).map((row) =>
    values.slice(offsets?.[row] ?? row * shape[1], offsets?.[row + 1] ?? (row + 1) * shape[1]),
  );
const filled = (values) => values.filter((value) => value !== null);
const ascending = (values) => values.toSorted((a, b) => a - b);
const totalsBy = (edges, weightOf) => {
  const totals = {};
  for (const edge of edges) totals[edge.to] = (totals[edge.to] ?? 0) + weightOf(edge);
  return totals;
};

/** `nodes` and `ownEdges` against `visibleEdges`, on `graphs.g`, which holds `graphs.rows`. */
export function timeConforms(graphs) {
  /** Each vertex at its own time, and at another, which may be before it. */
  const seedsOf = (type) =>
    graphs.rows.nodes[type].flatMap(({ id, t = id }) =>
      [t, (3 * id + 1) % MOMENTS].map((time) => ({ type, id, time })),
    );
  const start = (seeds, options) =>
    graphs.g
      .V(seeds[0].type, { ids: seeds.map(({ id }) => id), times: seeds.map(({ time }) => time) })
      .batch(seeds.length)
      .temporal(options);
  const run = async (chain) => (await sample(graphs.g, chain.values()))[0];

  describe.each(OPTIONS)("temporal(%j)", (options) => {
    const seen = (seed, route, id = seed.id) => visibleEdges(graphs.rows, options, seed, route, id);

    it.each(ROUTES)("shows the right $edge edges, $direction", async (route) => {
      const seeds = seedsOf(route.from);
      const back = ROUTES.find(({ edge, from, direction }) => {
        return edge === route.edge && from === route.to && (direction === "both" || direction !== route.direction);
      });
      const batch = await run(
        start(seeds, options).each((s) => [
          hopOver(hopOver(s, route, "E").sample("all").alias("all").inV(), back, "E")
            .sample("all")
            .alias("back"),
          hopOver(s, route, "E").sample(2).by("full").alias("first"),
          hopOver(s, route, "E").sample(2).by("topk").alias("heaviest"),
          hopOver(s, route, "E").sample(3).alias("any"),
          hopOver(s, route, "E").sample(3).by("random_without_replacement").has("odd", 1).alias("odd"),
          hopOver(s, route).sample("all").select("x").aggregate("sum").alias("sum"),
        ]),
      );
      const edgesAt = (alias) => rowsOf(batch[alias], batch[alias].attrs.n).map(filled);
      const lists = seeds.map((seed) => seen(seed, route));
      const numbers = (edges) => edges.map(({ n }) => n);
      expect(edgesAt("all")).toEqual(lists.map(numbers));
      expect(edgesAt("back")).toEqual(
        lists.flatMap((list, i) => list.map(({ to }) => numbers(seen(seeds[i], back, to)))),
      );
      expect(edgesAt("first")).toEqual(lists.map((list) => numbers(list.slice(0, 2))));
      expect(edgesAt("heaviest")).toEqual(lists.map((list) => numbers(list.toSorted((a, b) => b.w - a.w).slice(0, 2))));
      const { x } = batch.sum.attrs;
      expect(x).toEqual(lists.map((list) => list.reduce((sum, { to }) => sum + graphs.rows.nodes[route.to][to].x, 0)));
      for (const [i, list] of lists.entries()) {
        const odd = numbers(list.filter(({ to }) => to % 2 === 1));
        expect(edgesAt("any")[i].filter((n) => numbers(list).includes(n))).toHaveLength(list.length > 0 ? 3 : 0);
        expect(edgesAt("odd")[i].filter((n) => odd.includes(n))).toHaveLength(Math.min(3, odd.length));
      }
    });

    it("gives subgraphs their induced edges and degrees", async () => {
      const seeds = seedsOf("order");
      const query = start(seeds, options).subgraph(EVERY_EDGE, [2, 2], { induced: true }).alias("s").values();
      const { nodes, edges } = (await firstBatch(graphs.g, query)).subGraph("s");
      const heldIn = (type) => Array.from(nodes[type].ids, (id, at) => [nodes[type].graphIndex[at], Number(id)]);
      for (const type of Object.keys(nodes)) {
        const drawn = heldIn(type).slice(type === "order" ? seeds.length : 0);
        expect(drawn.filter(([owner, id]) => !exists(graphs.rows, options, seeds[owner].time, type, id))).toEqual([]);
      }
      for (const [name, part] of Object.entries(edges)) {
        const direction = name.startsWith("rev_") ? "out" : "in";
        const route = ROUTES.find((own) => own.edge === part.edge && [direction, "both"].includes(own.direction));
        const receivers = heldIn(part.to);
        const lists = receivers.map(([owner, id]) => seen(seeds[owner], route, id));
        expect([...part.degrees]).toEqual(lists.map((list) => list.length));
        const loops = lists.map((list, at) => list.filter(({ to }) => to === receivers[at][1]).length);
        if (part.selfLoops) expect([...part.selfLoops]).toEqual(loops);
        const senders = new Set(heldIn(part.from).map(String));
        const among = lists.map((list, at) => list.filter(({ to }) => senders.has(`${receivers[at][0]},${to}`)));
        expect(Array.from(part.attrs.n.values, Number)).toEqual(among.flat().map(({ n }) => n));
      }
    });

    it("walks over visible edges, and to a dead end only where there is none", async () => {
      const seeds = seedsOf("order");
      const route = ROUTES.find(({ edge }) => edge === "near");
      const walk = { length: 4, p: 0.5, q: options.ownEdges ? 1 : 2 };
      const { w } = await run(start(seeds, options).randomWalk("near", walk).alias("w"));
      for (const [i, row] of rowsOf(w, w.ids).entries()) {
        for (const [taken, from] of filled([seeds[i].id, ...row.slice(0, -1)]).entries()) {
          const next = seen(seeds[i], route, from).map(({ to }) => to);
          expect(next.length > 0 ? next : [null]).toContain(row[taken]);
        }
      }
    });

    it("draws as negatives all that exist and are no neighbours, and no others", async () => {
      const seeds = seedsOf("order");
      const route = ROUTES.find(({ edge, direction }) => edge === "by" && direction === "out");
      const batch = await run(
        start(seeds, options).each((s) => [
          s.outNeg("by").sample(120).alias("apart"),
          s.neg("customer").sample(200).by("node_weight").has("odd", 0).alias("even"),
        ]),
      );
      const drawn = (alias) =>
        rowsOf(batch[alias], batch[alias].ids).map((row) => ascending([...new Set(filled(row))]));
      const customers = seeds.map(({ time }) =>
        range(6).filter((id) => exists(graphs.rows, options, time, "customer", id)),
      );
      const isApart = (i) => (id) => seen(seeds[i], route).every(({ to }) => to !== id);
      expect(drawn("apart")).toEqual(customers.map((ids, i) => ids.filter(isApart(i))));
      expect(drawn("even")).toEqual(customers.map((ids) => ids.filter((id) => id % 2 === 0)));
    });
  });

  describe("temporal({nodes: true}) draws without bias", () => {
    const options = { nodes: true };
    const seed = { type: "account", id: 1, time: 4 };
    const [route, back] = ROUTES.filter(({ edge }) => edge === "tags");
    const many = (count, own = seed) => start(Array(count).fill(own), options);
    const edgesSeen = () => visibleEdges(graphs.rows, options, seed, route, seed.id);

    it.each([
      ["random", () => 1],
      ["random_without_replacement", () => 1],
      ["edge_weight", ({ w }) => w],
      ["in_degree", ({ to }) => visibleEdges(graphs.rows, options, seed, back, to).length],
    ])("by %s", async (strategy, weightOf) => {
      const { n } = await run(many(1500).outV("tags").sample(1).by(strategy).alias("n"));
      expectDistribution(n.ids, totalsBy(edgesSeen(), weightOf));
    });

    it("by degrees that count only the vertices that exist", async () => {
      const order = { type: "order", id: 0, time: 4 };
      const own = graphs.rows.nodes.order.find(
        ({ id }) => visibleEdges(graphs.rows, options, order, back, id).length > 3,
      );
      const { n } = await run(
        many(1500, { ...order, id: own.id })
          .inV("tags")
          .sample(1)
          .by("in_degree")
          .alias("n"),
      );
      const degreeOf = ({ to }) => visibleEdges(graphs.rows, options, order, route, to).length;
      expectDistribution(n.ids, totalsBy(visibleEdges(graphs.rows, options, order, back, own.id), degreeOf));
    });

    it("by weight without replacement", async () => {
      const { s } = await run(many(1500).subgraph("tags", [2]).by("edge_weight").alias("s"));
      const pairs = range(1500).map((row) => ascending(s.edges.rev_tags.attrs.n.slice(2 * row, 2 * row + 2)));
      const edges = edgesSeen();
      const total = edges.reduce((sum, { w }) => sum + w, 0);
      const chances = edges.flatMap((a, i) =>
        edges.slice(i + 1).map((b) => [[a.n, b.n], a.w * b.w * (1 / (total - a.w) + 1 / (total - b.w))]),
      );
      expectDistribution(pairs, Object.fromEntries(chances));
    });

    it("among negatives", async () => {
      const { n } = await run(many(100).outNeg("tags").sample(20).by("node_weight").alias("n"));
      const left = graphs.rows.nodes.order.filter(({ id, t }) => t <= 4 && edgesSeen().every(({ to }) => to !== id));
      expectDistribution(n.ids, Object.fromEntries(left.map(({ id, w }) => [id, w])));
    });
  });

  it("hides from a part of a split by time the untimed edges of later vertices", async () => {
    const split = await graphs.g.splitEdges("cites", { by: "time", validation: 0.25, test: 0.25, reverse: [] });
    const numbers = async (chain, g) => ascending((await sample(g, chain.alias("e").values()))[0].e.attrs.n);
    for (const [part, first] of [
      [split.train, split.validation],
      [split.test, split.test],
    ]) {
      const [cut] = (await sample(first.graph, 'E("cites").alias("e")'))[0].e.time;
      for (const route of ROUTES.filter(({ edge }) => ["tags", "knows", "pays"].includes(edge))) {
        const { from, to } = EDGE_TYPES[route.edge];
        const { nodes, edges } = graphs.rows;
        const isLate = ({ src, dst, t }) =>
          t === undefined ? nodes[from][src].t >= cut || nodes[to][dst].t >= cut : t >= cut;
        const expected = edges[route.edge].filter((row) => !isLate(row)).map(({ n }) => n);
        expect(expected.length).toBeLessThan(edges[route.edge].length);
        expect(await numbers(hopOver(part.graph.V(route.from), route, "E").sample("all"), part.graph)).toEqual(
          expected,
        );
        expect(await numbers(part.graph.E(route.edge), part.graph)).toEqual(expected);
      }
    }
  });

  it("returns the ends of a seed edge even if they come later", async () => {
    const { d } = await run(graphs.g.E("cites").temporal({ nodes: true }).inV().alias("d"));
    const edges = graphs.rows.edges.cites.toSorted((a, b) => a.t - b.t);
    expect(d.ids).toEqual(edges.map(({ dst }) => dst));
    expect(d.time.some((time, i) => time > edges[i].t)).toBe(true);
  });
}
