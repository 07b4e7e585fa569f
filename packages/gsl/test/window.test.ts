import { expect, test } from "vitest";
import { explain, parse, printPlan, windowColumns } from "../src/index.ts";
import { schema as plain } from "./schema.ts";

const { nodes, edges } = plain;
const schema = {
  ...plain,
  nodes: { ...nodes, shop: { ...nodes.shop, timed: true } },
  edges: {
    ...edges,
    buy: { ...edges.buy, timeRange: { first: 1.6e12, last: 1.7e12 } },
    knows: { ...edges.knows, timed: true, timeRange: { first: 1, last: 9 } },
  },
};
const planOf = (text) => parse(`V("user").${text}.alias("x")`, schema).plan;

test("prints as text that parses back, names its columns and explains its size", () => {
  const plan = planOf(`temporal().windowAggregate(["buy", {edge: "buy", direction: "in"}], {
    windows: ["1.5d", 9, {latest: 2}],
    aggregates: ["count", {sum: "buy#2.price"}, {count: "city", equals: "Oslo"}, {recency: "*", as: "quiet"}],
  })`);
  expect(parse(printPlan(plan), schema).plan).toEqual(plan);
  expect(plan.steps[1].windows).toEqual([129_600_000, 9, { latest: 2 }]);
  expect(windowColumns(plan.steps[1]).slice(0, 5)).toEqual([
    "count(*) last 1.5d",
    "sum(buy#2.price) last 1.5d",
    "count(user.city=Oslo) last 1.5d",
    "quiet last 1.5d",
    "count(*) last 9",
  ]);
  expect(explain(plan, schema)).toContain("aggregates of user [512, 12]; 4 aggregates in 3 windows; 58 KiB");
});

test.each([
  ['windowAggregate(["follows", "follows", "buy"])', "one edge type, or a list of two"],
  ['windowAggregate("sells")', 'no out-edges at "user"'],
  ['windowAggregate("buy", {windows: []})', "at least one entry"],
  ['windowAggregate("buy", {windows: ["1 month"]})', 'a duration such as "30d"'],
  ['windowAggregate("buy", {windows: [0]})', "above 0"],
  ['windowAggregate("buy", {windows: [{latest: 0}]})', "1 or more"],
  ['windowAggregate("buy", {windows: ["all", "all"]})', '"count(*) all" twice'],
  ['windowAggregate("buy", {aggregates: ["sum"]})', 'Write {sum: "name"}'],
  ['windowAggregate("buy", {aggregates: [{avg: "price"}]})', 'Unknown option "avg"'],
  ['windowAggregate("buy", {aggregates: [{min: "price", max: "price"}]})', "names 2"],
  ['windowAggregate("buy", {aggregates: [{sum: "cost"}]})', '"buy.price"'],
  ['windowAggregate("buy", {aggregates: [{sum: "weight"}]})', 'Write "buy.weight" or "item.weight"'],
  ['windowAggregate("buy", {aggregates: [{mean: "x"}]})', "several values"],
  ['windowAggregate("buy", {aggregates: [{mean: "id"}]})', "holds no amounts"],
  ['windowAggregate("buy", {aggregates: [{sum: "price", equals: 1}]})', "for count and recency"],
  ['windowAggregate("buy", {aggregates: [{count: "price", equals: "high"}]})', "holds numbers"],
  ['windowAggregate("buy", {windows: [5]})', "Add temporal()"],
  ['windowAggregate("buy", {aggregates: ["recency"]})', "Add temporal()"],
  ['temporal({window: 3}).windowAggregate("buy")', "takes no temporal({window})"],
  ['temporal({ownEdges: true}).windowAggregate("buy")', '"ownEdges"'],
  ['temporal().windowAggregate("follows", {windows: [{latest: 1}]})', 'only the window "all"'],
  ['temporal().windowAggregate("visits", {windows: [5]})', "temporal({nodes: true})"],
  ['temporal().windowAggregate("knows", {windows: ["7d"]})', "plain numbers"],
  ['windowAggregate("buy").outV("buy")', "ends its branch"],
  ['windowAggregate("buy").select()', "no attributes"],
  ['outE("buy").sample(1).windowAggregate("buy")', "starts from vertices"],
  ['batch(1000000).outV("follows").sample(100).windowAggregate("buy")', "the limit is"],
  ['subgraph(["follows", "visits"], [2]).by("latest")', "needs times"],
])("refuses %s", (text, message) => expect(() => planOf(text)).toThrow(message));
