import { expect } from "vitest";
import { sample } from "../../../../test/support/graphs.ts";
import { EDGES, Model, updater } from "../updates/model.ts";

const QUERIES = [
  ...Object.keys(EDGES).map((edge) => `E("${edge}").alias("e")`),
  'V("user").alias("u").outE("knows").sample("all").alias("e")',
  'V("tag").alias("t").inE("likes").sample(2).by("topk").alias("e").otherV().alias("u")',
  'V("user", {split: "train"}).has("city", neq("Oslo")).alias("u").inE("sends").sample("all").alias("e")',
  'E("sends").temporal({window: 4}).outV().outE("sends").sample(2).by("latest").alias("e")',
  'E("sends").temporal().outV().windowAggregate("sends", {windows: [4, {latest: 2}], aggregates: ["count", "recency", {count: "user.city", equals: "Oslo"}]}).alias("w")',
  'V("user").batch(3).subgraph(["knows", "likes", {edge: "sends", direction: "both"}], ["all"], {induced: true}).alias("g")',
];

const IDS = [-1, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 2 ** 40];

/** Without what only grows, and with sums as far as their order does not matter. */
const sizesOf = ({ nodes, edges }) =>
  JSON.parse(
    JSON.stringify({ nodes, edges }, (key, value) => {
      if (["vocabulary", "classes", "maxDegree", "longest", "timeRange"].includes(key)) return undefined;
      // The offset keeps a mean such as 31.0625 off a tie, which its last bit would decide.
      return typeof value === "number" ? Math.round(value * 1e3 + 1e-6) + 0 : value;
    }),
  );

export async function expectSameGraph(g, afresh, options = {}) {
  expect(sizesOf(g.schema)).toEqual(sizesOf(afresh.schema));
  for (const [type, { maxDegree }] of Object.entries(afresh.schema.edges))
    for (const way of ["in", "out"]) expect(g.schema.edges[type].maxDegree[way]).toBeGreaterThanOrEqual(maxDegree[way]);
  const known = await afresh.exists("user", IDS);
  expect(await g.exists("user", IDS)).toEqual(known);
  const users = IDS.filter((_, i) => known[i]);
  expect(await g.degrees("sends", users, "both")).toEqual(await afresh.degrees("sends", users, "both"));
  // A split that no vertex has is an error.
  for (const text of QUERIES.filter((own) => afresh.schema.nodes.user.splits?.train || !own.includes("split")))
    expect(await sample(g, `g.${text}`, options), text).toEqual(await sample(afresh, `g.${text}`));
  const [{ n }] = await sample(g, 'g.V("user").neg("user").sample(30).alias("n")');
  expect(n.ids.filter((id) => id !== null && !users.includes(id))).toEqual([]);
}

/** A naive model of a graph, and `next()`, which gives it a random update and returns that. */
export function changingModel(seed) {
  const [model, make] = [new Model(), updater(seed)];
  model.version = -1;
  model.apply(make(model, true));
  const next = () => {
    const update = make(model);
    model.apply(update);
    return update;
  };
  return { model, next };
}
