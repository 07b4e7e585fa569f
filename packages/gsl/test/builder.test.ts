import { describe, expect, test } from "vitest";
import { g } from "./schema.ts";

describe("a plan", () => {
  const { plan } = g
    .V("user", { split: "train" })
    .batch(8)
    .shuffle()
    .alias("u")
    .outV("buy")
    .sample(3)
    .alias("i")
    .values();

  test("names each step's input and route", () => {
    expect(plan.steps).toMatchObject([
      { kind: "V", type: "user", split: "train", batch: 8, order: "shuffled", alias: "u" },
      {
        kind: "hop",
        input: 0,
        route: { edge: "buy", direction: "out", from: "user", to: "item" },
        fanout: 3,
        strategy: "random",
      },
    ]);
  });

  test("is frozen and survives JSON", () => {
    expect(Object.isFrozen(plan.steps[1].route)).toBe(true);
    expect(JSON.parse(JSON.stringify(plan))).toEqual(plan);
    const big = g
      .V("user", { ids: [2n ** 62n, 7n, "8"] })
      .alias("u")
      .values().plan;
    expect(JSON.parse(JSON.stringify(big)).steps[0].ids).toEqual(["4611686018427387904", 7, 8]);
  });
});

test("extending a chain leaves it as it was", () => {
  const base = g.V("user").alias("u");
  const before = base.values().plan;
  base.batch(3).outV("buy").sample(2).alias("i").values();
  expect(base.values().plan).toEqual(before);
});

test("the calls that adjust a step may come in any order", () => {
  const a = g.V("user").batch(4).shuffle().outV("buy").sample(2).by("full").select("x").alias("i");
  const b = g.V("user").shuffle().batch(4).outV("buy").alias("i").select("x").by("full").sample(2);
  expect(a.values().plan).toEqual(b.values().plan);
});

test("the spellings of every neighbour are one plan", () => {
  const plans = [(h) => h.sample("all"), (h) => h.sample(-1), (h) => h.sample(0).by("full"), (h) => h.by("full")].map(
    (spell) => spell(g.V("user").outV("buy")).alias("i").values().plan,
  );
  for (const plan of plans) expect(plan.steps[1]).toMatchObject({ fanout: "all", strategy: "full" });
});

test("each() adds branches and stays where it was", () => {
  const { steps } = g
    .E("buy")
    .each((e) => [e.outV().alias("u").outV("follows").sample(2).alias("f"), e.inV().alias("i")])
    .alias("edges")
    .values().plan;
  expect(steps.map(({ alias, input }) => [alias, input])).toEqual([
    ["edges", undefined],
    ["u", 0],
    ["f", 1],
    ["i", 0],
  ]);
});

test("an undirected type is crossed from either end", () => {
  expect(g.V("shop").outV("visits").sample(1).alias("u").values().plan.steps[1].route.to).toBe("user");
  expect(g.V("user").inV("visits").sample(1).alias("s").values().plan.steps[1].route.to).toBe("shop");
});

test.each([
  [() => g.V("usr"), /Unknown vertex type "usr"\. Did you mean "user"\? Choose from "user", "item", "shop"/],
  [() => g.V("constructor"), /Unknown vertex type/],
  [() => g.V("user", { split: "val" }), /"train", "test"/],
  [() => g.V("item", { split: "train" }), /has no splits/],
  [() => g.V("user", { splitt: "train" }), /Did you mean "split"/],
  [() => g.V("user", { ids: [2 ** 60] }), /bigint/],
  [() => g.V("user").outV("bye"), /Did you mean "buy"/],
  [() => g.V("shop").inV("sells"), /from "shop" to "item"/],
  [() => g.V("user").batch(0), /whole number of 1 or more, got 0/],
  [() => g.V("user").batch(1).batch(2), /twice/],
  [() => g.V("user").sample(3), /applies to a hop/],
  [() => g.V("user").outV("buy").batch(3), /applies to the source/],
  [() => g.V("user").outV("buy").sample(1.5), /got 1.5/],
  [() => g.V("user").outV("buy").sample(2).by("randon"), /Did you mean "random"/],
  [() => g.V("user").outV("buy").alias("i").values(), /no fan-out/],
  [() => g.V("user").outV("buy").sample(0).alias("i").values(), /fan-out of 0/],
  [() => g.V("user").alias("u").outV("buy").alias("u"), /used twice/],
  [() => g.V("user").values(), /returns nothing/],
  [() => g.V("user").select("x"), /"age", "city"/],
  [() => g.V("user").outV("buy").sample(2).select("tags").aggregate("mean").alias("i").values(), /"tags" is tokens/],
  [() => g.V("user").subgraph("follows", []), /number of hops/],
  [() => g.V("user").subgraph("sells", [2]), /from "shop" to "item"/],
  [() => g.V("user").subgraph("follows", [2]).outV("buy"), /cannot follow subgraph/],
  [() => g.E("buy").outV("buy"), /one of their ends/],
  [() => g.E("buy").each(() => [g.V("user")]), /must continue the chain/],
])("refuses %s", (build, message) => {
  expect(build).toThrow(message);
  expect(build).toThrow(expect.objectContaining({ code: "INVALID_QUERY" }));
});

test("five hops of 100 from batches of 10,000 are refused with the size and the limit", () => {
  let chain = g.V("user").batch(10_000);
  for (let hop = 0; hop < 5; hop++) chain = chain.outV("follows").sample(100).alias(`h${hop}`);
  expect(() => chain.values()).toThrow(/100,000,000,000,000 slots.*limit is 2,147,483,647 bytes/);
});
