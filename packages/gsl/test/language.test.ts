import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { and, between, explain, gt, not, or, within } from "../src/index.ts";
import { g, schema } from "./schema.ts";

const pick = (name, ...argLists) => argLists.map((args) => (chain) => chain[name](...[args].flat()));
const both = (edge) => ({ edge, direction: "both" });
const MOVES = [
  ...["outV", "inV", "outE", "inE"].flatMap((hop) =>
    ["buy", "follows", "visits", "knows"].map((edge) => (chain) => chain[hop](edge).sample(2)),
  ),
  ...["outNeg", "inNeg"].flatMap((hop) => ["buy", "visits"].map((edge) => (chain) => chain[hop](edge).sample(3))),
  (chain) => chain.neg("item").sample(1),
  (chain) => chain.outV("buy").sample("all"),
  ...["outV", "inV", "otherV"].flatMap((end) => pick(end, [])),
  ...pick(
    "by",
    "topk",
    "latest",
    "full",
    "in_degree",
    "edge_weight",
    "node_weight",
    "random_without_replacement",
    "labor",
    {
      custom: "mine",
    },
  ),
  ...pick(
    "has",
    ["age", or(gt(-1.5e-7), not(between(1, 2)))],
    ["city", 'O"s\\lo\n\u2028'],
    ["id", within([1, 2n ** 60n])],
    ["price", and(3)],
    ["time", new Date(5)],
  ),
  ...pick("filter", "a0", "a1"),
  ...pick("where", ["a1", { share: { age: 0.5, city: 0.25 }, unique: true }], ["a0"]),
  ...pick(
    "randomWalk",
    ["knows", { length: 3, p: 2 }],
    [["buy", both("buy")], { length: 4 }],
    ["visits", { length: 1 }],
  ),
  ...pick(
    "subgraph",
    [["buy", both("follows")], { buy: [1], follows: [2], rev_follows: [0] }, { induced: true }],
    [both("buy"), [2, "all"], { distances: true }],
    ["visits", [1]],
  ),
  ...[...pick("pad", "circular"), ...pick("select", [], "age"), ...pick("aggregate", "min")],
  ...[
    ...pick("shuffle", [], { traverse: false }),
    ...pick("batch", 7),
    ...pick("temporal", [], { window: 2.5, inclusive: true }),
  ],
];
const SOURCES = [
  () => g.V("user", { split: "train" }),
  () => g.V("user", { ids: [1, 2n ** 62n], times: [0.5, "2024-01-01"] }),
  () => g.V("item", { destinationsOf: "buy" }),
  () => g.E("buy", { reverse: true }),
  () => g.E("knows"),
];

/** What a move gives, or the chain as it was if the move does not fit there. */
function attempt(chain, move) {
  try {
    const next = move(chain);
    next.values();
    return next;
  } catch (error) {
    if (error.code !== "INVALID_QUERY") throw error;
    return chain;
  }
}

const queries = fc
  .tuple(
    fc.constantFrom(...SOURCES),
    fc.array(fc.tuple(fc.constantFrom(...MOVES), fc.nat(3)), { minLength: 20, maxLength: 60 }),
  )
  .map(([source, moves]) =>
    moves
      .reduce((chain, [move, mode], i) => {
        const named = (from) =>
          attempt(move(from), (next) => next.alias(`a${Math.min(i, next.values().plan.steps.length)}`));
        return attempt(
          chain,
          mode === 0 ? (from) => from.each((fork) => [move(fork).alias(`b${i}`)]) : mode === 1 ? move : named,
        );
      }, source().alias("a0"))
      .values(),
  );

test("any plan prints to text that parses back to it, and survives JSON", () => {
  const kinds = new Set();
  fc.assert(
    fc.property(queries, (query) => {
      expect(g.parse(String(query)).plan).toEqual(query.plan);
      expect(JSON.parse(JSON.stringify(query.plan))).toEqual(query.plan);
      for (const { kind } of query.plan.steps) kinds.add(kind);
    }),
    { numRuns: 300 },
  );
  expect(kinds.size).toBe(7);
});

test("any text gives a plan or one of our errors", () => {
  const texts = fc.sample(queries, 60).map(String);
  const pieces = [
    ...new Set(texts.flatMap((text) => text.match(/\w+|"[^"]*"|\S/g))),
    "lambda",
    "None",
    "1e999",
    "-0",
    "__proto__",
    "\\",
    "'",
    "feed=",
    "gl.Mask.TRAIN",
  ];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom(...pieces)), { minLength: 1, maxLength: 3 });
  const mutated = fc
    .tuple(fc.constantFrom(...texts), edits)
    .map(([text, changes]) =>
      changes
        .reduce(
          (tokens, [at, cut, piece]) => tokens.toSpliced(at % tokens.length, cut, piece),
          text.match(/[\w.]*\d[\w.-]*|\w+|"(?:[^"\\]|\\.)*"|=>|\S/g),
        )
        .join(" "),
    );
  const outcomes = new Set();
  fc.assert(
    fc.property(
      fc.oneof(
        mutated,
        fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join("")),
        fc.string({ unit: "binary" }),
      ),
      (text) => {
        try {
          outcomes.add(typeof g.parse(text).plan);
        } catch (error) {
          expect(error.name).toBe("HopgraphError");
          outcomes.add(error.code);
        }
      },
    ),
    { numRuns: 8000 },
  );
  expect([...outcomes]).toEqual(expect.arrayContaining(["object", "QUERY_SYNTAX", "INVALID_QUERY"]));
});

test.each([
  [
    `g.V("user", mask=gl.Mask.TRAIN).batch(batch_size=64).shuffle(traverse=True).alias('u') \\
      .random_walk("knows", walk_len=5, p=0.5, q=2.0).alias('w') \\
      .values()`,
    g
      .V("user", { split: "train" })
      .batch(64)
      .shuffle()
      .alias("u")
      .randomWalk("knows", { length: 5, p: 0.5, q: 2 })
      .alias("w"),
  ],
  [
    `graph.E("buy").shuffle(False).each(lambda e: (
       e.outV().alias('src'),  # the buyer
       e.inV().Neg("user").sample(count=4).by("random").where("src", condition={"str_cols": [0], "str_props": [0.5], "unique": True}).alias('neg')))`,
    g
      .E("buy")
      .shuffle({ traverse: false })
      .each((e) => [
        e.outV().alias("src"),
        e
          .inV()
          .neg("user")
          .sample(4)
          .where("src", { share: { city: 0.5 }, unique: true })
          .alias("neg"),
      ]),
  ],
  [
    `g.E("knows").SubGraph("knows", num_nbrs=[5], need_dist=True).alias("s")`,
    g.E("knows").subgraph("knows", [5], { distances: true }).alias("s"),
  ],
  [
    `g.V("user", feed=[1, 2]).remove_property().alias("u")`,
    g
      .V("user", { ids: [1, 2] })
      .select()
      .alias("u"),
  ],
  [
    `g.V("user").has("age", P.not_(P.within(1, 2))).alias("u")`,
    g
      .V("user")
      .has("age", not(within([1, 2])))
      .alias("u"),
  ],
])("GraphLearn's spelling: %s", (text, chain) => {
  expect(g.parse(text).plan).toEqual(chain.values().plan);
});

test.each([
  ['V("shop").inV("sells")', /from "shop" to "item"/],
  ['V("user").outV("follows").by("edge_weight")', /"follows" has none.*"weight" column/],
  ['V("user").outV("follows").by("latest")', /needs times/],
  ['V("user").outV("buy").by({custom: "theirs"})', /Choose from "mine"/],
  ['V("user").outV("buy").sample("all").pad("circular").alias("a")', /nothing to pad/],
  ['V("user").alias("u").outV("buy").sample(1).filter("u")', /needs "item" vertices.*holds "user"/],
  ['V("user").outV("follows").sample(1).filter("later").outV("follows").sample(1).alias("later")', /earlier step/],
  ['V("user").has("age", gt("x"))', /holds numbers/],
  ['V("user").has("age", between(1))', /cannot take 1 argument/],
  ['V("user").has("age", gtt(1))', /Did you mean "gt"/],
  ['V("item").has("x", 1)', /is a vector/],
  ['V("user", {ids: [1], times: []})', /0 times for 1 ids/],
  ['V("user").outNeg("buy").alias("n")', /no count/],
  ['V("user").neg("item").by("in_degree")', /needs an edge type/],
  ['V("user").neg("user").where("u", {share: {age: 0.7, city: 0.7}})', /add up to 1.4/],
  [
    'V("user").each(u => [u.outV("knows").sample(2).alias("p"), u.neg("user").sample(1).where("p")])',
    /one positive for each row/,
  ],
  ['V("user").randomWalk("buy", {length: 2})', /List the way back/],
  ['V("user").randomWalk("knows", {length: 2, p: 0})', /above 0/],
  ['V("user").subgraph(["buy", "knows"], {buy: [1], knows: [1, 1]})', /same number of fan-outs/],
])("refuses %s", (text, message) => {
  expect(() => g.parse(text)).toThrow(message);
});

test.each([
  `V("user").batch(${2 ** 24 + 1})`,
  `V("user")${'.outV("knows").sample(1)'.repeat(256)}`,
  `V("user").randomWalk("knows", {length: 70000})`,
  " ".repeat(4_000_001),
])("a limit is refused as one %#", (text) => {
  expect(() => g.parse(text)).toThrow(expect.objectContaining({ code: "LIMIT_EXCEEDED" }));
});

test("steps that no alias needs are dropped", () => {
  const rest = (chain) => chain.outV("buy").sample(2).inV("buy").sample(2).alias("p");
  const cluttered = rest(g.V("user").each((u) => [u.outV("knows").sample(99).subgraph("knows", [9])]))
    .outV("knows")
    .sample(5);
  expect(cluttered.values().plan).toEqual(rest(g.V("user")).values().plan);
});

describe("explain", () => {
  const { plan } = g.parse(
    'V("user").batch(10).outV("buy").sample(4).aggregate("mean").alias("<b>\\"").inV("buy").sample("all").select().alias("p")',
  );

  test("gives each step's shape and the worst case", () => {
    expect(
      explain(plan, schema)
        .split("\n")
        .filter((line) => !/^\d/.test(line)),
    ).toEqual([
      "     user [10]; not returned; 40 B",
      "     item [10, 4]; mean of x, fused into the gather; 4.4 KiB",
      "     user [up to 40000]; fetches no attribute; 468.8 KiB",
      "Worst-case batch: 473.2 KiB (the limit is 2 GiB)",
    ]);
  });

  test("as Mermaid, keeps users' names as text", () => {
    const lines = explain(plan, schema, "mermaid").split("\n");
    expect(lines.filter((line) => line.includes("-->"))).toEqual(["  s0 --> s1", "  s1 --> s2"]);
    for (const line of lines.slice(1)) expect(line).toMatch(/^ {2}(?:\w+\["[^"<>]*(?:<br>[^"<>]*)?"\]|s\d --> s\d)$/);
  });
});
