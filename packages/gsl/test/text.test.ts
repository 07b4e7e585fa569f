import { expect, test } from "vitest";
import { isExactText } from "../src/index.ts";
import { g, schema } from "./schema.ts";

const PAIRS = [
  [
    `g.V("user", {split: "train"}).batch(1_024).shuffle().alias("u").outV('buy').sample(10).by("full").alias("i").values();`,
    g.V("user", { split: "train" }).batch(1024).shuffle().alias("u").outV("buy").sample(10).by("full").alias("i"),
  ],
  [
    `V("user", {"ids": [7, 9007199254740993, 5n,],}) // a comment\n.select().alias("a\\"\\u00e9")`,
    g
      .V("user", { ids: [7, 9007199254740993n, 5] })
      .select()
      .alias('a"é'),
  ],
  [
    `g.E("buy", {reverse: true}).each((e) => [e.outV().alias("i"), e.inV().each(u => u.outV("knows").sample("all").alias("k"))])`,
    g
      .E("buy", { reverse: true })
      .each((e) => [e.outV().alias("i"), e.inV().each((u) => [u.outV("knows").sample("all").alias("k")])]),
  ],
  [
    `g.V("user").subgraph(["buy", {edge: "follows", direction: "both"}, "visits"], [15, -1]).select("x").alias("s")`,
    g
      .V("user")
      .subgraph(["buy", { edge: "follows", direction: "both" }, "visits"], [15, "all"])
      .select("x")
      .alias("s"),
  ],
  [
    `g.V("item").shuffle({traverse: false}).inV("buy").sample(3).aggregate("max").alias("m")`,
    g.V("item").shuffle({ traverse: false }).inV("buy").sample(3).aggregate("max").alias("m"),
  ],
];

test.each(PAIRS)("text and builder give one plan: %s", (text, chain) => {
  expect(g.parse(text).plan).toEqual(chain.values().plan);
  expect(g.parse(String(chain.values())).plan).toEqual(chain.values().plan);
});

test("a mistake has its line, column and a caret", () => {
  expect(() => g.parse('g.V("user")\n  .outv("buy")')).toThrow(
    /^GSL line 2, column 4: Unknown step "outv"\. Did you mean "outV"\?.*\n {4}\.outv\("buy"\)\n {5}\^$/,
  );
  expect(() => g.parse('g.E("buy").each(e => [e.inV().outV("by")])')).toThrow(/column 31: Unknown edge type "by"/);
});

test.each([
  ["", /Expected a name, found the end/],
  ['g.V("user"', /Expected "\)", found the end/],
  ['g.V("user).alias', /quote is never closed/],
  ["g.V(user)", /Put names in quotes/],
  ['g.V("user" "item")', /Expected "\)", found "\\"item/],
  ['g.V("user").alias', /Expected "\(" after alias/],
  ['g.V("user").alias(`a`)', /Unexpected character/],
  ['g.V("user").each(e => [x.alias("a")])', /starts with the function's parameter/],
  [`g.V(${"[".repeat(100_000)}`, /nests deeper/],
  [`g.V(${"e => ".repeat(100_000)}`, /nests deeper/],
])("syntax error %#", (text, message) => {
  expect(() => g.parse(text)).toThrow(message);
  expect(() => g.parse(text)).toThrow(expect.objectContaining({ code: "QUERY_SYNTAX" }));
});

test("text is never evaluated", () => {
  expect(() => g.parse('g.V("user").constructor("return process")')).toThrow(/Unknown step "constructor"/);
  expect(() => g.parse('g.V("user", {__proto__: {split: "train"}}).alias("u")')).toThrow(/Unknown option "__proto__"/);
});

test.each([
  ['g.V("user").alias("a").outV("buy").alias("b")', true],
  ['g.V("user").has("age", gt(30))', true],
  ['g.V("user").alias("a").count()', true],
  ['g.V("user").alias("a")', false],
  ['g.V("user").alias("a").outV("buy").values()', false],
  ['g.V("user").batch(8).alias("a").outV("buy")', false],
])("text that leaves out paths() is exact if it cannot be sampled: %s", (text, isExact) => {
  expect(isExactText(text, schema)).toBe(isExact);
});

test.each([".values(lambda x: x)", ".values().batch(2)", ".each(u => [u.values()])"])(
  "values() out of place is explained, not called unknown: %s",
  (rest) => expect(() => g.parse(`g.V("user").alias("a")${rest}`)).toThrow("values() only ends the whole chain"),
);
