import { describe, expect, test } from "vitest";
import { explain, parse, printPlan, temporalNotes } from "../src/index.ts";
import { schema as untimed } from "./schema.ts";

const { nodes, edges } = untimed;
const schema = {
  ...untimed,
  nodes: { ...nodes, item: { ...nodes.item, timed: true } },
  edges: {
    ...edges,
    buy: { ...edges.buy, timeRange: { first: 3, last: 1_700_000_000 } },
    knows: { ...edges.knows, timed: true },
  },
};
const USER = 'V("user", {ids: [1], times: [5]})';
const planOf = (text, own = schema) => parse(`${text}.alias("a")`, own).plan;

test("the options are kept only when set, and print as text that parses back", () => {
  const plain = planOf('V("item").temporal({nodes: false, ownEdges: false})');
  expect(plain.steps[0].temporal).toStrictEqual({ inclusive: false });
  const plan = planOf('V("item").temporal(nodes=True, ownEdges=True, window=2)');
  expect(printPlan(plan)).toContain("temporal({window: 2, nodes: true, ownEdges: true})");
  expect(parse(printPlan(plan), schema).plan).toEqual(plan);
});

test.each([
  ['E("buy").temporal({ownEdges: true})', /these seeds are edges/],
  ['V("item").temporal({ownEdges: true, inclusive: true})', /Remove one/],
  ['V("item").temporal({nodes: "yes"})', /"nodes"/],
  ['V("item").temporal({ownEdges: true}).inV("buy").sample(1).by("in_degree")', /"ownEdges".*cannot cross "buy"/],
  [`${USER}.temporal({ownEdges: true}).randomWalk("knows", {length: 2, q: 2})`, /"knows" takes no "q"/],
  ['V("user", {ids: [1], times: ["2024-05-31"]})', /is a date, but the times of "buy" are plain numbers from 3 to/],
  ['E("buy").has("time", gt("2024-05-31"))', /is a date, but the times of "buy"/],
])("refuses %s", (text, message) => {
  expect(() => planOf(text)).toThrow(message);
});

test("takes a date where the times are dates, and any number", () => {
  const dated = { ...schema, edges: { buy: { ...edges.buy, timeRange: { first: 0, last: 1.7e12 } } } };
  expect(planOf('V("user", {ids: [1], times: ["2024-05-31"]})', dated).steps[0].times).toEqual([Date.UTC(2024, 4, 31)]);
  expect(planOf('V("user", {ids: [1], times: [1e15]})').steps[0].times).toEqual([1e15]);
});

test("a store that cannot count past degrees refuses them over an untimed type with a timed end", () => {
  const text = (options) => `V("item").temporal(${options}).inNeg("sells").sample(1).by("in_degree")`;
  expect(planOf(text(""), { ...schema, store: "redis" }).steps).toHaveLength(2);
  expect(() => planOf(text("{nodes: true}"), { ...schema, store: "redis" })).toThrow(/does not work on Redis/);
});

describe("notes", () => {
  const LATER_ITEMS = /"item" vertices.*temporal\(\{nodes: true\}\)/;
  const untimedEdge = (edge) => new RegExp(`^"${edge}" has no times.*"time" column`);

  test.each([
    ['V("user").outV("buy").sample(1).inV("sells").sample(1)', []],
    [`${USER}.outV("knows").sample(1)`, []],
    [`${USER}.outV("buy").sample(1).inV("buy").sample(1).outV("buy").sample(1)`, [LATER_ITEMS]],
    [`${USER}.neg("item").sample(1)`, [LATER_ITEMS]],
    [`${USER}.randomWalk("follows", {length: 2})`, [untimedEdge("follows")]],
    ['V("item").temporal().subgraph({edge: "sells", direction: "both"}, [1, 1])', [LATER_ITEMS, untimedEdge("sells")]],
    ['V("item").temporal({nodes: true}).subgraph({edge: "sells", direction: "both"}, [1, 1])', [untimedEdge("sells")]],
    [`${USER}.temporal({nodes: true}).outV("follows").sample(1)`, [untimedEdge("follows")]],
  ])("of %s", (text, expected) => {
    expect(temporalNotes(planOf(text), schema)).toEqual(expected.map((note) => expect.stringMatching(note)));
  });

  test("leave out the key of a timed vertex, which nodes hides with it", () => {
    const key = { ...edges.sells, from: "item", to: edges.sells.from, maxDegree: { out: 1, in: 9 } };
    const own = { ...schema, edges: { ...schema.edges, sells: key } };
    expect(temporalNotes(planOf('V("item").temporal({nodes: true}).outV("sells").sample(1)', own), own)).toEqual([]);
  });

  test("are part of explain", () => {
    const plan = planOf(`${USER}.outV("buy").sample(1)`);
    expect(explain(plan, schema).split("\n").at(-1)).toMatch(LATER_ITEMS);
    expect(explain(plan, schema, "mermaid")).toMatch(/note0\["Note: temporal/);
  });
});
